#pragma once

#include <optional>
#include <string>

#include "genetide/genetide.hpp"
#include "job/stored_job.hpp"
#include "setup/inputs.hpp"

namespace genetide {

struct Dataset::Content {
    InputOptions options;
    std::string tree_file;
    Inputs inputs;
    std::filesystem::path from;
    StoredJob job;  ///< Of that folder, if there is one.
};

/// The check that the command line's parser makes for the program. Throws InputError.
void require_in_range(const char* option, std::optional<double> value, double lowest, double highest = 1e300);
/// Likewise for all given rates.
void require_in_range(const GivenRates& rates);

/// Checks these options, and sets them.
void set_filter(InputOptions& options, std::optional<int> min_genes, std::optional<int> min_genomes,
                const std::map<std::string, double>& shares);

}  // namespace genetide
