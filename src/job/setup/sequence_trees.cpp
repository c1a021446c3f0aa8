#include "job/setup/sequence_trees.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>

#include "core/text.hpp"
#include "history/ancestry/rooting.hpp"
#include "input/names.hpp"
#include "input/newick.hpp"
#include "input/split_keys.hpp"
#include "input/tree_edit.hpp"
#include "job/setup/inputs.hpp"

namespace genetide {
namespace {

/// Shares that a file gives in place of repeated trees become counts out of so many.
constexpr int weighted_total = 100'000;

std::size_t burn_in_of(const std::string& given, std::size_t trees, const std::string& file) {
    if (given.empty()) return 0;
    const bool is_percentage = given.ends_with('%');
    const double number = parse_number(given.substr(0, given.size() - (is_percentage ? 1 : 0))).value_or(-1);
    if (number < 0 || (!is_percentage && number > 1 && number != std::floor(number))) {
        throw InputError("--burn-in " + in_quotes(given) +
                         ": give a number of trees, or a share such as 0.25 or 25%");
    }
    const double scale = is_percentage ? static_cast<double>(trees) / 100
                         : number < 1  ? static_cast<double>(trees)
                                       : 1;
    const double dropped = std::floor(number * scale + 1e-9);
    if (dropped >= static_cast<double>(trees))
        throw input_error("--burn-in {} leaves none of the {} in {}", given, counted(trees, "tree"), file);
    return static_cast<std::size_t>(dropped);
}

/// Inner nodes keep their labels where they keep their genomes.
void take_root(NamedTree& named, Tree rooted) {
    std::unordered_map<SplitKey, std::string> labels;
    for (int node = 0; const SplitKey key : clade_keys(named.tree)) labels[key] = named.labels[node++];
    named.tree = std::move(rooted);
    named.labels.clear();
    for (const SplitKey key : clade_keys(named.tree)) named.labels.push_back(labels[key]);
}

/// The trees that differ, each with the place of its first copy, and the most frequent first.
std::vector<std::pair<int, std::size_t>> counted_trees(const std::vector<NamedTree>& trees, bool dated,
                                                       const std::string& file) {
    const bool has_weights = std::ranges::any_of(
        trees, [&](const NamedTree& named) { return named.weight != trees.front().weight; });
    std::map<std::string, std::pair<double, std::size_t>> by_text;
    double total = 0;
    for (std::size_t i = 0; i < trees.size(); ++i) {
        const double weight = has_weights ? trees[i].weight.value_or(NAN) : 1;
        if (!(weight >= 0 && std::isfinite(weight)))
            throw input_error("{}, tree {}: has no weight [&W X] from 0 up, as others have", file, i + 1);
        const Tree& tree = trees[i].tree;
        const auto text = to_newick(in_standard_order(tree),
                                    std::span(trees[i].labels).first(tree.leaf_count), {.lengths = dated});
        by_text.try_emplace(text, 0, i).first->second.first += weight;
        total += weight;
    }
    std::vector<std::pair<int, std::size_t>> result;
    for (const auto& [text, found] : by_text) {
        const double count = has_weights ? found.first / total * weighted_total : found.first;
        if (count > 0) result.emplace_back(std::max(std::lround(count), 1L), found.second);
    }
    std::ranges::sort(result, {}, [](const auto& each) { return std::pair(-each.first, each.second); });
    return result;
}

/// That with the most frequent splits, and of equal dated ones that of the most usual length.
std::size_t central_tree(const WeightedTrees& sample, bool dated) {
    std::unordered_map<SplitKey, double> counts;
    double length = 0;
    const double total = sample.total();
    for (std::size_t i = 0; const Tree& tree : sample.trees) {
        for (const SplitKey key : inner_keys(tree, true)) counts[key] += sample.counts[i];
        length += dated ? tree.total_length() * sample.counts[i] / total : 0;
        ++i;
    }
    std::vector<std::pair<double, double>> scores;
    for (const Tree& tree : sample.trees) {
        auto& [agreement, nearness] =
            scores.emplace_back(0, dated ? -std::abs(tree.total_length() - length) : 0);
        for (const SplitKey key : inner_keys(tree, true)) agreement += 2 * counts[key] - total;
    }
    return std::ranges::max_element(scores) - scores.begin();
}

void check_sampled_tree(const ProblemOptions& options, const StoredJob& job, const NamedTree& named,
                        const std::string& source) {
    const Model& model = job.spec.problem.model;
    if (model.dated) {
        require_lengths(named, source);
        if (!options.prior_only && !model.spec.annotation_error)
            require_distance_between_genomes(named.tree, job.table, model.observation, source);
    }
    if (options.input.both_sides && one_side_of(named, source) != model.observation.one_side)
        throw InputError(source + ": --both-sides needs the same root in all trees");
    try {
        if (!model.spec.clades.empty()) static_cast<void>(model.evolution(model.typical_state(named.tree)));
    } catch (const InputError& error) {
        throw InputError(source + ": " + error.what());
    }
}

/// Of several in one label, as IQ-TREE writes them, the last.
std::optional<double> support_of(const NamedTree& named, int node) {
    for (const char* key : {"posterior", "prob", "label"}) {
        if (!named.annotations.empty() && named.annotations[node].contains(key))
            return parse_number(named.annotations[node].at(key));
    }
    std::string label = named.labels[node].substr(0, named.labels[node].find(':'));
    if (!is_support(label)) return std::nullopt;
    std::erase(label, '%');
    return parse_number(trim(std::string_view(label).substr(label.rfind('/') + 1)));
}

}  // namespace

std::vector<NamedTree> sampled_trees(const ProblemOptions& options, const Table& table,
                                     std::vector<NamedTree> first) {
    std::vector<NamedTree> all;
    for (const std::string& file : options.tree_sample) {
        auto trees = first.empty() ? load_trees(options.input, table, file) : std::exchange(first, {});
        const std::size_t dropped = burn_in_of(options.burn_in, trees.size(), file);
        if (dropped > 0)
            options.input.tell({fmt::format("Burn-in: the first {} of {}.", counted(dropped, "tree"), file)});
        std::move(trees.begin() + static_cast<std::ptrdiff_t>(dropped), trees.end(), std::back_inserter(all));
    }
    const RootEvidence outgroup{TreeOrigin::sampled, {}, match_outgroup(options.outgroup, table.genomes)};
    int scattered = 0;
    for (NamedTree& named : all) {
        if (named.claims_root() || options.model.dated) continue;
        if (!outgroup.outgroup.empty()) {
            take_root(named, choose_root(Model(), named.tree, outgroup, table.genomes).tree);
            named.rooted = true;
            scattered += is_rooted_on(named.tree, outgroup.outgroup) ? 0 : 1;
        } else if (&named != all.data()) {
            take_root(named, rooted_like(named.tree, all.front().tree, 0.5));
        }
    }
    if (scattered > 0) {
        options.input.tell(
            {fmt::format("Warning: the outgroup is no clade in {} of the {}. Their roots were put as near to "
                         "it as possible.",
                         scattered, counted(all.size(), "tree"))});
    }
    return all;
}

void set_tree_sample(const ProblemOptions& options, const std::vector<NamedTree>& trees, StoredJob& job) {
    const std::string files = join(options.tree_sample, " and ");
    const bool dated = options.model.dated;
    const auto& genomes = job.table.genomes;
    const auto distinct = counted_trees(trees, dated, files);
    WeightedTrees sample;
    for (const auto& [count, first] : distinct) {
        const std::string source = fmt::format("{}, tree {}{}", files, first + 1,
                                               options.burn_in.empty() ? "" : " after the burn-in");
        check_sampled_tree(options, job, trees[first], source);
        // As it will be read from job.json, since the samples depend on the numbers of the nodes.
        const std::string text = to_newick(trees[first].tree, genomes, {.lengths = dated});
        sample.trees.push_back(parse_matched_tree(text, genomes, source).tree);
        sample.counts.push_back(count);
    }
    job.user_tree = trees[distinct[central_tree(sample, dated)].second];
    job.spec.problem.tree = job.user_tree->tree;
    options.input.tell(
        {fmt::format("Averaging over {}, of which {} different, each with its weight in the file.",
                     counted(trees.size(), "tree"), counted(distinct.size(), "is", "are"))});
    job.spec.problem.tree_sample = std::make_shared<const WeightedTrees>(std::move(sample));
}

Tree firm_part(const ProblemOptions& options, const NamedTree& named, const std::string& file) {
    const Tree& tree = named.tree;
    std::map<int, double> supports;
    for (int node = tree.leaf_count; node < tree.size(); ++node) {
        if (const auto support = support_of(named, node); support && node != tree.root)
            supports[node] = *support;
    }
    if (supports.empty()) throw InputError(file + ": no branch has a support, which --free-below needs");
    // The two branches at a root are one split, whose support is often written once.
    const std::vector<int>& sides = tree[tree.root].children;
    for (std::size_t i = 0; i < 2 && sides.size() == 2; ++i) {
        if (!tree.is_leaf(sides[i]) && supports.contains(sides[1 - i]))
            supports.emplace(sides[i], supports.at(sides[1 - i]));
    }
    const bool in_percent = std::ranges::any_of(supports, [](const auto& each) { return each.second > 1; });
    const double given = options.free_below.value_or(0);
    const double threshold = given * (in_percent ? 100 : 1) / (given > 1 ? 100 : 1);
    std::vector<int> weak;
    for (const auto& [node, support] : supports) {
        if (support < threshold - 1e-9) weak.push_back(node);
    }
    const std::size_t unknown = tree.size() - tree.leaf_count - 1 - supports.size();
    options.input.tell(
        {fmt::format("Freed {} of {} with a support below {:g}{}; {} fixed{}.",
                     counted(weak.size(), "branch", "branches"), file, threshold, in_percent ? "%" : "",
                     counted(supports.size() + unknown - weak.size(), "stays", "stay"),
                     unknown == 0 ? "" : fmt::format(", {} of them without a support", unknown))});
    return collapsed(tree, weak);
}

}  // namespace genetide
