// The posterior that options ask for.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "job/setup/chosen_model.hpp"
#include "job/setup/inputs.hpp"
#include "job/store/folder_claim.hpp"
#include "job/store/stored_job.hpp"

namespace genetide {

struct ProblemOptions {
    InputOptions input;
    ModelOptions model = inference_model();
    std::string tree;
    std::string start_tree;
    std::string constraint;
    std::optional<double> free_below;
    std::vector<std::string> tree_sample;
    std::string burn_in;
    std::vector<std::string> outgroup;  ///< For trees without a root.
    std::string traits;                 ///< A file, for the clades of --clade-rates.
    std::string priors = "default";
    std::optional<std::uint64_t> seed;
    std::optional<int> runs;
    std::optional<double> search_effort;
    int threads = 0;
    bool prior_only = false;
    bool takes_first_tree = false;  ///< Of several in `tree`, which are otherwise refused.
    bool may_choose = false;        ///< The command chooses the model, unless one is named.
    bool maximises = false;  ///< Without priors, a clade's factor cannot be told from its branches' own.
    bool is_auto = false;    ///< --auto, which insists on that.
    /// The job that goes on, if any. What the options leave open is taken from it, and nothing is guessed
    /// anew.
    std::optional<StoredJob> resumed;

    /// All that may name a file.
    [[nodiscard]] std::vector<std::string> input_files() const {
        std::vector files{input.counts, input.completeness, tree,     start_tree, constraint,
                          priors,       model.rate_tree,    model.wgd};
        files.insert(files.end(), tree_sample.begin(), tree_sample.end());
        return files;
    }
};

/// Reads the files, and tells what was read and which model was chosen. Without --seed the seed is random.
/// `loaded` is what load_inputs gave for the first of the options' trees, if the caller has that already.
StoredJob load_problem(ProblemOptions options, std::optional<Inputs> loaded = {});

/// Throws InputError if both are asked for.
IfUsed if_used(bool resume, bool force);

}  // namespace genetide
