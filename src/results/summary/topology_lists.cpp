#include "results/summary/topology_lists.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "core/files.hpp"
#include "core/random.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "input/names.hpp"
#include "input/newick.hpp"
#include "input/tree_edit.hpp"
#include "input/tree_file.hpp"

namespace genetide {
namespace {

constexpr std::size_t leading_tree_count = 4;

/// The root's split of the genomes, whichever side comes first.
SplitKey root_key(const Tree& tree, const std::vector<SplitKey>& keys) {
    SplitKey sum = 0;
    for (const int child : tree[tree.root].children) sum += mix_bits(keys[child]);
    return sum;
}

template <class Row>
auto list_rows(const KeyCounts& counts, const std::vector<KeyCount>& ranked, std::size_t most,
               std::vector<Row>& rows) {
    std::unordered_map<SplitKey, int> wanted;
    rows.resize(std::min(ranked.size(), most));
    for (int row = 0; row < rows.size(); ++row) {
        rows[row].frequency = counts.frequency(ranked[row].key);
        wanted[ranked[row].key] = row;
    }
    return wanted;
}

int credible_set_size(const std::vector<KeyCount>& ranked) {
    std::int64_t total = 0;
    for (const KeyCount& topology : ranked) total += topology.count;
    int size = 0;
    for (std::int64_t held = 0; 100 * held < 95 * total; ++size) held += ranked[size].count;
    return size;
}

std::vector<std::string> names_in_clade(const std::string& clade) {
    std::error_code no_file;
    const bool is_file = std::filesystem::is_regular_file(clade, no_file);
    std::string text = is_file ? read_file(clade) : clade;
    std::ranges::replace(text, is_file ? '\r' : ',', '\n');
    std::istringstream lines(text);
    std::vector<std::string> names;
    for (std::string line; std::getline(lines, line);) {
        if (!trim(line).empty()) names.emplace_back(trim(line));
    }
    return names;
}

/// The tree whose only inner branch is the clade's.
Tree tree_of_clade(const std::string& clade, const std::vector<std::string>& genomes) {
    const std::vector<std::string> names = names_in_clade(clade);
    const std::vector<int> members = match_names(names, genomes);
    const std::string option = "--clade " + in_quotes(clade);
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (std::ranges::count(names, names[i]) > 1)
            throw input_error("{}: names {} twice", option, in_quotes(names[i]));
        if (members[i] == no_genome) {
            throw input_error("{}: the job has no genome {}{}", option, in_quotes(names[i]),
                              did_you_mean(names[i], genomes));
        }
    }
    if (names.size() < 2 || names.size() == genomes.size()) {
        throw InputError(option + ": a clade needs at least two genomes, and not all of them");
    }
    return tree_of_clades(static_cast<int>(genomes.size()), {members});
}

}  // namespace

void TopologyLister::count(int run, const Tree& tree) {
    topology_counts_.add_sample(run, {topology_key(tree, status_.rooted)});
    if (status_.rooted && !status_.fixed_topology)
        root_counts_.add_sample(run, {root_key(tree, split_keys(tree, true))});
}

void TopologyLister::choose(const KeyCounts& splits, const std::vector<SplitConflict>& conflicts,
                            int max_rows) {
    const std::vector<KeyCount> ranked_splits = splits.ranked();
    // Fewer than twice as many splits as genomes can have a majority, and the majority tree needs them all.
    splits_ = list_rows(splits, ranked_splits, std::max<std::size_t>(max_rows, 2 * status_.genomes.size()),
                        result_.splits);
    result_.all_splits_listed = result_.splits.size() == ranked_splits.size();
    for (const SplitConflict& conflict : conflicts) {
        conflicts_[conflict.key] = static_cast<int>(result_.conflicts.size());
        result_.conflicts.push_back({{}, {splits.frequency(conflict.key).overall, conflict.shares}});
    }
    roots_ = list_rows(root_counts_, root_counts_.ranked(), max_rows, result_.roots);

    const std::vector<KeyCount> ranked = topology_counts_.ranked();
    topologies_ = list_rows(topology_counts_, ranked, max_rows, result_.topologies);
    result_.distinct = static_cast<int>(ranked.size());
    result_.credible = credible_set_size(ranked);
    result_.leading_trees.resize(std::min(result_.topologies.size(), leading_tree_count));
    double cumulative = 0;
    for (TopologyFrequency& row : result_.topologies) row.cumulative = cumulative += row.frequency.overall;
}

void TopologyLister::name(const Tree& tree, const std::vector<SplitKey>& keys) {
    for (int node = tree.leaf_count; node < tree.size(); ++node) {
        const auto fill = [&](Wanted& wanted, std::vector<GroupFrequency>& groups) {
            const auto split = wanted.extract(keys[node]);
            if (!split) return;
            const std::vector<int> below = genomes_below(tree, node);
            groups[split.mapped()].genomes = status_.rooted ? below : smaller_side(below, tree.leaf_count);
        };
        fill(splits_, result_.splits);
        fill(conflicts_, result_.conflicts);
    }
    if (const auto root = roots_.extract(root_key(tree, keys))) {
        result_.roots[root.mapped()].genomes =
            smaller_side(genomes_below(tree, tree[tree.root].children.front()), tree.leaf_count);
    }
    if (const auto topology = topologies_.extract(topology_key(tree, status_.rooted))) {
        const Tree ordered = in_standard_order(tree);
        result_.topologies[topology.mapped()].newick =
            to_newick(ordered, status_.genomes, {.lengths = false});
        if (topology.mapped() < result_.leading_trees.size())
            result_.leading_trees[topology.mapped()] = ordered;
    }
}

Questions::Questions(const JobStatus& status, const SummaryOptions& options) : yeses_(status.runs) {
    for (const std::string& clade : options.clades) {
        questions_.push_back({(status.rooted ? "clade " : "split ") + clade, status.rooted,
                              inner_keys(tree_of_clade(clade, status.genomes), status.rooted)});
    }
    for (const std::string& file : options.tree_files) {
        int number = 0;
        for (const NamedTree& named : read_trees(file)) {
            const Tree tree = match_tree(named, status.genomes, file).tree;
            const bool rooted = status.rooted && named.claims_root();
            questions_.push_back(
                {fmt::format("{} tree {} of {}", rooted ? "rooted" : "unrooted", ++number, file), rooted,
                 inner_keys(tree, rooted)});
        }
    }
}

void Questions::add(int run, const Tree& tree) {
    if (questions_.empty()) return;
    const std::vector<SplitKey> splits = inner_keys(tree, false);
    const std::vector<SplitKey> clades = inner_keys(tree, true);
    std::vector<SplitKey> yes;
    for (std::size_t i = 0; i < questions_.size(); ++i) {
        if (std::ranges::includes(questions_[i].rooted ? clades : splits, questions_[i].keys))
            yes.push_back(i);
    }
    yeses_.add_sample(run, yes);
}

std::vector<Answer> Questions::answers() const {
    std::vector<Answer> result;
    for (std::size_t i = 0; i < questions_.size(); ++i)
        result.push_back({questions_[i].words, yeses_.frequency(i)});
    return result;
}

}  // namespace genetide
