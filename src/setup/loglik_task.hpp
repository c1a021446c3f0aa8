// The work of `loglik`.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "genetide/options.hpp"
#include "setup/inputs.hpp"
#include "store/stored_job.hpp"

namespace genetide {

struct LogLikelihoods {
    std::vector<double> totals;      ///< Per given tree, or one for a job.
    std::vector<double> per_family;  ///< Of the mean likelihood over the trees or the samples.
    int samples = 1;
};

/// `trees` are matched with the table, and `source` names their file.
LogLikelihoods likelihoods_at_rates(const Inputs& inputs, const GivenRates& given,
                                    std::span<const NamedTree> trees, const std::string& source);

/// `table` is from load_inputs_for_job. Averages over at most `samples` of a run, and tells how many.
LogLikelihoods likelihoods_from_job(const Table& table, const RunFolder& folder, const StoredJob& job,
                                    std::optional<int> samples, const InputOptions& options);

}  // namespace genetide
