// Ancestral content, changes, what is unusual and predictive checks, from states of a model.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/parallel.hpp"
#include "history/ancestry/node_names.hpp"
#include "history/ancestry/results.hpp"
#include "history/ancestry/rooting.hpp"
#include "input/terms.hpp"
#include "model/process/model.hpp"

namespace genetide {

struct AncestryOptions {
    std::vector<std::string> outgroup;  ///< Genomes' names; see match_outgroup.
    std::optional<int> samples;         ///< To average over. By default it follows from the problem's size.
    double min_probability = 0.9;       ///< Of a change that is listed.
    double fdr = significant_q_value;   ///< Of the significant changes and the enriched terms.
    std::vector<std::string> by;        ///< Annotation columns for totals; see categories_of.
    TermSources terms;
    std::string traits;      ///< A file.
    std::uint64_t seed = 1;  ///< Of the simulated tables.
    /// The time allowed. If it is short, fewer samples are averaged and tables simulated, and a note says so.
    std::optional<double> seconds;
    StopSignal stop{};                                 ///< Makes the reconstruction throw Cancelled.
    std::function<void(const std::string&)> progress;  ///< Gets a line now and then. May be empty.

    /// The files that the options name, and the `others`.
    [[nodiscard]] std::vector<std::string> files(std::vector<std::string> others = {}) const {
        others.push_back(traits);
        return terms.paths(std::move(others));
    }
};

struct ModelAtMode {
    Model model;
    State state;
    bool is_other_model = true;  ///< Or else this is another peak of the job's own.
};

/// What is known of the tree and the rates.
struct AncestrySource {
    std::vector<State> states;  ///< Spread evenly over the posterior, or a single one.
    Tree summary;               ///< The tree whose clades are reported.
    TreeOrigin origin = TreeOrigin::sampled;
    std::optional<NamedTree> user_tree;  ///< For its root and its names. Matched with the table.
    std::vector<std::string> notes{};    ///< What the reader should know of the states.
    bool has_family_rates = false;       ///< The folder holds these files already, and keeps them.
    std::vector<ModelAtMode> rivals{};   ///< Other good models and peaks, which the ranges cover.
    bool is_preliminary = false;         ///< The one state is a mode, until there are samples.
    NodeNumbers node_numbers = NodeNumbers::by_genomes;
    /// The rates were not given but estimated from this table. Changes are then tested against its
    /// genome-wide rates, and a family with a significant change gets the history with its jumps.
    bool is_estimated = false;
    std::string made_from{};  ///< For the results.
};

/// Throws InputError if the options name genomes, columns or terms that the table lacks. A job calls it at
/// its start, so as not to fail at its end.
void check_ancestry_options(const AncestryOptions& options, const Table& table);

/// Roughly the seconds that a reconstruction takes on one core, for a job that must leave time for it.
double ancestry_seconds(const Model& model, const Table& table);

/// Writes all files of docs/ancestors.md in the folder, which must be empty. Unless time runs short, they do
/// not depend on the number of threads.
AncestryResults reconstruct_ancestors(const Model& model, const Table& table, const AncestrySource& source,
                                      const AncestryOptions& options, const std::filesystem::path& folder);

}  // namespace genetide
