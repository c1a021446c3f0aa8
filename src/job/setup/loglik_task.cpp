#include "job/setup/tasks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "job/setup/given_state.hpp"
#include "job/store/stored_states.hpp"
#include "likelihood/exact.hpp"

namespace genetide {
namespace {

LogLikelihoods likelihoods_of_states(const Table& table, const Model& model,
                                     const std::vector<State>& states) {
    const Rows rows(table);
    ExactKernel kernel(rows, model.observation, model.classes);
    LogLikelihoods result{
        {}, std::vector<double>(table.families.size(), -HUGE_VAL), static_cast<int>(states.size())};
    for (const State& state : states) {
        result.totals.push_back(kernel.accept(model, state));
        for (int family = 0; const int row : rows.of_family()) {
            double& sum = result.per_family[family++];
            const auto [high, low] = std::minmax({sum, kernel.log_likelihood(row)}, std::greater());
            sum = std::isinf(low) ? high : high + std::log1p(std::exp(low - high));
        }
    }
    for (double& sum : result.per_family) sum -= std::log(result.samples);
    return result;
}

/// By the job's own table, so that all tables that are held out from it get the same samples.
int default_likelihood_samples(const StoredJob& job) {
    return static_cast<int>(std::clamp<std::size_t>(50'000'000 / job.table.counts.size(), 50, 1000));
}

}  // namespace

LogLikelihoods likelihoods_at_rates(const Inputs& inputs, const GivenRates& given,
                                    std::span<const NamedTree> trees, const std::string& source) {
    const Model model = given_model(given, inputs.table.genomes, inputs.observation);
    std::vector<State> states;
    for (const NamedTree& tree : trees) states.push_back(given_state(given, model, tree, source));
    return likelihoods_of_states(inputs.table, model, states);
}

LogLikelihoods likelihoods_from_job(const Table& table, const RunFolder& folder, const StoredJob& job,
                                    std::optional<int> samples, const InputOptions& options) {
    const StoredStates stored(folder, job);
    const std::vector<State> states = stored.spread(samples.value_or(default_likelihood_samples(job)));
    const Model& model = job.spec.problem.model;
    options.tell(
        {"Model: " + describe(model) + ".",
         stored.is_fit() ? fmt::format("Using the estimates of the fit in {}.", folder.path().string())
         : stored.is_preliminary()
             ? fmt::format("{} has no samples yet, so its preliminary mode is used.", folder.path().string())
             : fmt::format("Each family's likelihood is its mean over {} of the {}{} in {}, evenly spaced.",
                           states.size(), counted(stored.count(), "sample"),
                           job.spec.prior_only ? " of the prior" : "", folder.path().string())});
    LogLikelihoods result = likelihoods_of_states(table, model, states);
    if (states.size() > 1)
        result.totals = {std::accumulate(result.per_family.begin(), result.per_family.end(), 0.0)};
    return result;
}

}  // namespace genetide
