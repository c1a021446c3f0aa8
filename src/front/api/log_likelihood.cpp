#include "core/parallel.hpp"
#include "front/api/dataset.hpp"
#include "job/setup/tasks.hpp"

namespace genetide {
namespace {

LogLikelihood public_likelihood(int threads, const std::function<LogLikelihoods()>& evaluate) {
    require_in_range("--threads", threads, 0, 4096);
    LogLikelihoods result;
    with_threads(threads, [&] { result = evaluate(); });
    return {result.totals.front(), std::move(result.per_family), result.samples};
}

}  // namespace

LogLikelihood log_likelihood(const Dataset& data, const GivenRates& rates, const std::string& newick,
                             int threads) {
    require_in_range(rates);
    const Dataset::Content& content = data.content();
    if (newick.empty() && content.tree_file.empty()) throw InputError("the likelihood needs a tree");
    InputOptions options = content.options;
    options.newick = newick;
    const std::string source = newick.empty() ? content.tree_file : tree_in_memory;
    const auto trees =
        newick.empty() ? content.inputs.trees : load_trees(options, content.inputs.table, source);
    only_tree(trees, source);
    const Inputs inputs = suited_to(rates.model.process, content.inputs, options);
    if (inputs.table.family_count() < content.inputs.table.family_count())
        throw InputError("as presence and absence, some families fail the filter; give a table of 0 and 1");
    return public_likelihood(threads, [&] { return likelihoods_at_rates(inputs, rates, trees, source); });
}

LogLikelihood log_likelihood_from(const Dataset& data, std::optional<int> samples, int threads) {
    require_in_range("--samples", samples, 1, 1e6);
    const Dataset::Content& content = data.content();
    if (content.from.empty()) throw InputError("the dataset needs `from`, the folder of a run or a fit");
    return public_likelihood(threads, [&] {
        return likelihoods_from_job(content.inputs.table, RunFolder(content.from), content.job, samples,
                                    content.options);
    });
}

}  // namespace genetide
