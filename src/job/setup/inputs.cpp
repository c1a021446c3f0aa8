#include "job/setup/inputs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "input/tree_edit.hpp"
#include "input/tree_file.hpp"
#include "job/store/stored_job.hpp"
#include "model/process/family_filter.hpp"
#include "model/process/simulator.hpp"

namespace genetide {
namespace {

using Phrases = std::vector<std::string>;

constexpr const char* no_copies_warning =
    "Warning: no count is above 1, so this looks like a presence/absence table, or one whose paralogs were "
    "split into families of their own. Read as counts, it puts duplication near 0 and biases the other rates "
    "and the ancestors. Use a table with copies if there is one, or give --model presence.";

std::vector<std::string> leaf_names(const NamedTree& named) {
    return {named.labels.begin(), named.labels.begin() + named.tree.leaf_count};
}

std::string branch_above(const NamedTree& named, int node) {
    const auto leaf = [&](bool first) {
        int below = node;
        while (!named.tree.is_leaf(below))
            below = first ? named.tree[below].children.front() : named.tree[below].children.back();
        return in_quotes(named.labels[below]);
    };
    return named.tree.is_leaf(node) ? "the branch to " + leaf(true)
                                    : "the branch to the ancestor of " + leaf(true) + " and " + leaf(false);
}

void note_loose_matches(const std::vector<std::string>& names, const Table& table,
                        const std::vector<int>& matches, Phrases& notes) {
    std::size_t loose = 0;
    std::string example;
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (matches[i] == no_genome || names[i] == table.genomes[matches[i]]) continue;
        if (loose++ == 0) example = in_quotes(names[i]) + " as " + in_quotes(table.genomes[matches[i]]);
    }
    if (loose > 0) notes.push_back("matched " + counted(loose, "name") + " loosely, such as " + example);
}

void keep_common_genomes(Table& table, const std::vector<std::string>& names, const std::string& source,
                         Phrases& notes) {
    const std::vector<int> matches = match_names(names, table.genomes);
    const auto kept =
        numbers_where(table.genomes.size(), [&](int genome) { return contains(matches, genome); });
    const auto dropped = picked(table.genomes, other_genomes(kept, table.genome_count()));
    if (dropped.empty()) return;
    if (kept.size() < 2)
        throw InputError(source + ": fewer than two genomes are also in the table" +
                         describe_leftovers(names, table.genomes, matches, source));
    notes.push_back(fmt::format("set aside {} not in {}: {}", counted(dropped.size(), "genome"), source,
                                list_some(dropped)));
    table = select_genomes(table, kept);
}

/// Rounding in the program that dated the tree can leave lengths a hair below 0.
std::size_t zero_negative_lengths(NamedTree& named, bool allowed, const std::string& source) {
    constexpr double rounding = 1e-12;
    std::size_t zeroed = 0;
    for (int node = 0; node < named.tree.size(); ++node) {
        double& length = named.tree[node].length;
        if (length < -rounding && !allowed) {
            throw input_error("{}: {} has the negative length {}; --zero-negative-lengths reads it as 0",
                              source, branch_above(named, node), length);
        }
        zeroed += length < 0 ? 1 : 0;
        if (length < 0) length = 0;
    }
    return zeroed;
}

/// Matches the trees in place, and says so in a line.
std::string match_trees(TreeFile& file, const std::string& name, const Table& table,
                        const InputOptions& options) {
    Phrases notes{describe_trees(name, file)};
    const std::vector<std::string> leaves = leaf_names(file.trees[0]);
    note_loose_matches(leaves, table, match_names(leaves, table.genomes), notes);
    std::size_t zeroed = 0;
    for (std::size_t i = 0; i < file.trees.size(); ++i) {
        const std::string source = file.trees.size() == 1 ? name : fmt::format("{}, tree {}", name, i + 1);
        file.trees[i] = match_tree(file.trees[i], table.genomes, source,
                                   options.common_genomes ? ExtraLeaves::prune : ExtraLeaves::refuse,
                                   options.missing_genomes);
        zeroed += zero_negative_lengths(file.trees[i], options.zero_negative_lengths, source);
    }
    if (leaves.size() > table.genomes.size())
        notes.push_back("pruned " + counted(leaves.size() - table.genomes.size(), "leaf", "leaves") +
                        " not in the table");
    const auto is_unplaced = [&](int genome) { return file.trees[0].tree[genome].parent == no_node; };
    const auto unplaced = picked(table.genomes, numbers_where(table.genomes.size(), is_unplaced));
    if (!unplaced.empty()) {
        if (options.both_sides)
            throw InputError("--both-sides needs a tree of all genomes, and " + name + " lacks " +
                             list_some(unplaced));
        notes.push_back("it leaves " + counted(unplaced.size(), "genome") + " free: " + list_some(unplaced));
    }
    if (zeroed > 0) notes.push_back("read " + counted(zeroed, "negative length") + " as 0");
    return join(notes, "; ") + ".";
}

/// The file may list only the incomplete genomes, or more genomes than the table. If both sides have names
/// left over, one is probably misspelt.
std::string match_completeness(const Completeness& file, const std::string& name, const Table& table,
                               std::vector<double>& shares) {
    const std::vector<int> matches = match_names(file.genomes, table.genomes);
    const std::size_t spare = std::ranges::count(matches, no_genome);
    const std::size_t unlisted = table.genomes.size() - (matches.size() - spare);
    if (spare > 0 && unlisted > 0) {
        throw InputError(name + ": the completeness file and the table do not have the same genomes" +
                         describe_leftovers(file.genomes, table.genomes, matches, "the completeness file") +
                         "\nCorrect the names, or keep only the genomes in both with --common-genomes.");
    }
    shares.assign(table.genomes.size(), 1);
    for (std::size_t i = 0; i < matches.size(); ++i) {
        if (matches[i] == no_genome) continue;
        if (file.shares[i] == 0)
            throw InputError(
                name + ": genome " + in_quotes(file.genomes[i]) +
                ": a completeness of 0 leaves no gene to be found; take the genome out of the table");
        shares[matches[i]] = file.shares[i];
    }
    const auto [least, most] = std::minmax_element(shares.begin(), shares.end());
    Phrases notes{fmt::format("Read {}: completeness from {:.3g} to {:.3g}, given as {}", name, *least, *most,
                              file.from_percentages ? "percentages" : "shares")};
    note_loose_matches(file.genomes, table, matches, notes);
    if (spare > 0) notes.push_back("left out " + counted(spare, "genome") + " not in the table");
    if (unlisted > 0)
        notes.push_back("assuming completeness 1 for " + counted(unlisted, "genome") + " not listed");
    return join(notes, "; ") + ".";
}

TableFile read_table_file(const InputOptions& options, const Phrases& known_genomes, std::string& name) {
    TableOptions table_options = options.table;
    table_options.known_genomes = known_genomes;
    table_options.keeps_genes = options.keeps_genes;
    TextInput input(options.counts);
    name = input.name();
    if (holds_trees(input) && table_options.header_line == 0)
        throw input.error(0, "holds a tree, where a table of counts is expected");
    return read_table(input, table_options);
}

Table load_table(const InputOptions& options, const Phrases& known_genomes, Phrases& lines) {
    std::string name = options.counts;
    TableFile file = options.table_in_memory ? TableFile{*options.table_in_memory, "counts in memory", {}}
                                             : read_table_file(options, known_genomes, name);
    lines = describe_table(name, file);
    options.tell(lines);
    if (file.table.genome_count() < 2)
        throw InputError(name + ": the table has only one genome, " + in_quotes(file.table.genomes[0]));
    return std::move(file.table);
}

TreeFile read_tree_file(const InputOptions& options, const std::string& path) {
    TextInput input = path == tree_in_memory ? TextInput(path, options.newick) : TextInput(path);
    if (holds_node_ages(input) == options.tree_of_ages.empty()) {
        throw input.error(
            0, options.tree_of_ages.empty()
                   ? "holds MCMCtree's ages; give it as --tree-sample, with its FigTree.tre as --tree"
                   : "holds trees of its own, so --tree has no meaning with it");
    }
    if (options.tree_of_ages.empty()) return read_trees(input, {.annotations = options.keeps_annotations});
    return read_node_ages(input, only_tree(read_trees(options.tree_of_ages), options.tree_of_ages));
}

std::optional<Completeness> read_completeness_file(const InputOptions& options) {
    if (options.shares_in_memory || options.completeness.empty()) return options.shares_in_memory;
    TextInput input(options.completeness);
    return read_completeness(input, options.completeness_unit);
}

void note_set_aside(const Table& table, const FamilySelection& selection, SetAside& set_aside) {
    const Observation& seen = selection.observation;
    for (int family = 0; family < table.family_count(); ++family) {
        if (std::ranges::binary_search(selection.families, family)) continue;
        const std::string reason = table.total(family) == 0 ? "no genes"
                                   : table.total(family) < seen.min_genes
                                       ? fmt::format("fewer than {} genes", seen.min_genes)
                                   : passes_filter(seen, table.row(family)) ? "more genes than --max-genes"
                                   : seen.one_side.empty()                  ? "genes in only one genome"
                                                           : "genes on only one side of the root";
        set_aside[reason].push_back(table.families[family]);
    }
}

}  // namespace

Inputs load_inputs(const InputOptions& options, const std::string& tree_file) {
    const Phrases paths{options.counts, tree_file, options.completeness};
    if (std::ranges::count(paths, "-") > 1) throw InputError("only one file can be standard input");
    TreeFile trees = tree_file.empty() ? TreeFile() : read_tree_file(options, tree_file);
    Inputs inputs;
    Table& table = inputs.table =
        load_table(options, tree_file.empty() ? Phrases() : leaf_names(trees.trees[0]), inputs.notes);
    const auto say = [&](const std::string& line) { options.tell({inputs.notes.emplace_back(line)}); };

    const FilterGuess guess = options.min_genes ? FilterGuess() : guess_filter(table, options.min_genomes);
    Phrases choices;
    const std::optional<Completeness> completeness = read_completeness_file(options);
    if (completeness && options.common_genomes)
        keep_common_genomes(table, completeness->genomes, options.completeness, choices);
    if (!tree_file.empty()) {
        if (options.common_genomes)
            keep_common_genomes(table, leaf_names(trees.trees[0]), tree_file, choices);
        say(match_trees(trees, tree_file, table, options));
        inputs.trees = std::move(trees.trees);
    }
    FamilyFilter filter{options.min_genes, options.min_genomes, options.max_genes};
    if (options.both_sides) {
        if (tree_file.empty()) throw InputError("--both-sides needs --tree, whose root divides the sides");
        filter.one_side = one_side_of(inputs.trees.front(), tree_file);
    }
    const FamilySelection selection = filter_families(table, filter, guess, options.counts, choices);
    inputs.observation = selection.observation;
    note_set_aside(table, selection, inputs.set_aside);
    if (selection.families.size() < table.families.size()) {
        Table unfiltered = std::exchange(table, select_families(table, selection.families));
        if (selection.has_strays) inputs.unfiltered = std::move(unfiltered);
    }
    if (completeness)
        say(match_completeness(*completeness, options.completeness, table, inputs.observation.completeness));
    say("Using " + counted_families(table.families.size()) + ": " + join(choices, "; ") + ".");
    for (const std::string& warning : guess.warnings) say(warning);
    return inputs;
}

// A family that is in as many genomes as the filter asks for genes has passed it, whatever its copies.
Inputs suited_to(const std::string& process, Inputs inputs, const InputOptions& options) {
    const bool has_copies = std::ranges::max(inputs.table.counts) > 1;
    if (lower_case(process) != "presence") {
        if (!has_copies) options.tell({inputs.notes.emplace_back(no_copies_warning)});
        return inputs;
    }
    Observation& seen = inputs.observation;
    if (seen.one_side.empty()) seen.min_genes = std::max(seen.min_genes, std::exchange(seen.min_genomes, 0));
    if (!has_copies) return inputs;
    for (int& count : inputs.table.counts) count = std::min(count, 1);
    Phrases choices;
    const FamilyFilter filter{seen.min_genes, seen.min_genomes, {}, seen.one_side};
    const FamilySelection selection = filter_families(inputs.table, filter, {}, options.counts, choices);
    note_set_aside(inputs.table, selection, inputs.set_aside);
    inputs.table = select_families(inputs.table, selection.families);
    options.tell({inputs.notes.emplace_back(
        fmt::format("As presence and absence, with each genome counted as one gene, using {}: {}.",
                    counted_families(inputs.table.families.size()), join(choices, "; ")))});
    return inputs;
}

std::vector<int> one_side_of(const NamedTree& named, const std::string& file) {
    const Tree& tree = named.tree;
    const std::vector<int>& sides = tree[tree.root].children;
    if (sides.size() != 2) {
        throw input_error(
            "--both-sides: the root of {} has {} children, where it needs two; root the tree first", file,
            sides.size());
    }
    return genomes_below(tree, is_within(tree, 0, sides[0]) ? sides[0] : sides[1]);
}

void require_no_filter(const InputOptions& options, const std::string& folder) {
    if (!options.min_genes && !options.min_genomes && !options.both_sides && options.completeness.empty())
        return;
    throw input_error("--from takes the filter of {}; leave out {}", folder,
                      options.min_genes     ? "--min-genes"
                      : options.min_genomes ? "--min-genomes"
                      : options.both_sides  ? "--both-sides"
                                            : "--completeness");
}

Inputs load_inputs_for_job(const InputOptions& options, const StoredJob& job, const std::string& folder) {
    require_no_filter(options, folder);
    const Phrases& genomes = job.table.genomes;
    Inputs inputs;
    Table& table = inputs.table = load_table(options, genomes, inputs.notes);
    Phrases choices;
    if (options.common_genomes) keep_common_genomes(table, genomes, folder, choices);
    const std::vector<int> matches = match_names(genomes, table.genomes);
    const bool has_all = std::ranges::count(matches, no_genome) == 0;
    if (!has_all || table.genomes.size() > genomes.size()) {
        throw input_error("{}: the table and the job in {} do not have the same genomes{}\n{}",
                          options.counts, folder,
                          describe_leftovers(genomes, table.genomes, matches, "the job"),
                          has_all ? "--common-genomes keeps only those of the job."
                                  : "Correct the names, or give a genome without counts a column of ?.");
    }
    note_loose_matches(genomes, table, matches, choices);
    table = select_genomes(table, matches);
    table.genomes = genomes;
    const Observation& seen = inputs.observation = job.spec.problem.model.observation;
    const FamilyFilter filter{seen.min_genes, seen.min_genomes,
                              options.max_genes ? options.max_genes : job.max_genes, seen.one_side};
    table = select_families(table, filter_families(table, filter, {}, options.counts, choices).families);
    options.tell({inputs.notes.emplace_back(fmt::format("Using {}, by the filter of {}: {}.",
                                                        counted_families(table.families.size()), folder,
                                                        join(choices, "; ")))});
    return suited_to(job.spec.problem.model.spec.process, std::move(inputs), options);
}

void keep_stored_filter(Inputs& inputs, const InputOptions& options, const Observation& stored) {
    Observation& observation = inputs.observation;
    const int min_genomes = options.min_genomes.value_or(stored.min_genomes);
    if (options.min_genes || observation.one_side != stored.one_side ||
        (observation.min_genes == stored.min_genes && observation.min_genomes == stored.min_genomes))
        return;
    const Table& table = inputs.unfiltered ? *inputs.unfiltered : inputs.table;
    Phrases choices;
    const FamilySelection selection =
        filter_families(table, {stored.min_genes, min_genomes, options.max_genes, observation.one_side}, {},
                        options.counts, choices);
    inputs.table = select_families(table, selection.families);
    observation.min_genes = selection.observation.min_genes;
    observation.min_genomes = selection.observation.min_genomes;
    options.tell(
        {fmt::format("The job keeps the filter that it was started with, --min-genes {} --min-genomes {}, "
                     "and so uses {}. For the filter above, start a new job.",
                     stored.min_genes, stored.min_genomes, counted_families(selection.families.size()))});
}

std::vector<NamedTree> load_trees(const InputOptions& options, const Table& table, const std::string& file) {
    TreeFile trees = read_tree_file(options, file);
    options.tell({match_trees(trees, file, table, options)});
    return std::move(trees.trees);
}

NamedTree load_tree_alone(const InputOptions& options, const std::string& file, Table& table) {
    TreeFile trees = read_tree_file(options, file);
    table.genomes = leaf_names(only_tree(trees.trees, file));
    if (table.genome_count() < 2) throw InputError(file + ": the tree has only one genome");
    options.tell({match_trees(trees, file, table, options)});
    return std::move(trees.trees[0]);
}

std::vector<double> load_completeness(const InputOptions& options, const Table& table) {
    std::vector<double> shares;
    if (const std::optional<Completeness> file = read_completeness_file(options))
        options.tell({match_completeness(*file, options.completeness, table, shares)});
    return shares;
}

const NamedTree& only_tree(const std::vector<NamedTree>& trees, const std::string& file) {
    if (trees.size() != 1)
        throw InputError(file + ": holds " + counted(trees.size(), "tree") + ", where one is needed");
    return trees[0];
}

void require_lengths(const NamedTree& tree, const std::string& file) {
    for (int node = 0; node < tree.tree.size(); ++node) {
        if (std::isnan(tree.tree[node].length))
            throw InputError(file + ": " + branch_above(tree, node) + " has no length");
    }
}

}  // namespace genetide
