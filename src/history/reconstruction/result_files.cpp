#include "history/reconstruction/result_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/files.hpp"
#include "history/ancestry/node_names.hpp"
#include "history/ancestry/tidy_table.hpp"
#include "history/reconstruction/node_results.hpp"
#include "inference/trace/nexus_text.hpp"
#include "input/newick.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

constexpr int ancestors_tree_format = 3;

void add_interval_columns(std::vector<std::string>& columns, const std::string& name) {
    columns.insert(columns.end(), {name, name + "_low", name + "_high"});
}

TidyTable& write_interval(TidyTable& out, const MeanAndInterval& value) {
    return out.number(value.mean).number(value.low).number(value.high);
}

void write_nodes(const std::filesystem::path& path, const AncestryResults& results) {
    std::vector<std::string> columns{"node", "parent", "kind", "length", "support", "samples"};
    for (const std::string name : {"genes", "families"}) {
        add_interval_columns(columns, name);
        columns.push_back(name + "_in_table");
    }
    for (const char* name : {"duplication_factor", "loss_factor", "transfer_factor"}) {
        add_interval_columns(columns, name);
    }
    columns.emplace_back("unusual");
    columns.insert(columns.end(), {"range_low", "range_high", "genes_in_table_low", "genes_in_table_high"});
    if (results.compares_models())
        columns.insert(columns.end(), {"genes_in_table_least_of_models", "genes_in_table_most_of_models"});
    if (results.averages_trees) columns.emplace_back("share_from_tree");
    columns.emplace_back("genomes");
    const Tree& tree = results.tree;
    write_tidy_table(path, columns, [&](TidyTable& out) {
        for (const int node : reading_order(tree)) {
            const NodeResult& at = results.nodes[node];
            out.text(at.name);
            if (node == tree.root) {
                out.number(no_value).text("root").number(no_value);
            } else {
                out.text(results.nodes[tree[node].parent].name)
                    .text(tree.is_leaf(node) ? "genome" : "ancestor");
                out.number(tree[node].length);
            }
            out.number(at.support).number(at.samples);
            write_interval(out, at.genes).number(at.genes_in_table);
            write_interval(out, at.families).number(at.families_in_table);
            for (const auto& factor : {at.duplication_factor, at.loss_factor, at.transfer_factor}) {
                write_interval(out, factor);
            }
            std::string unusual = at.unusual;
            if (lacks_totals(results, node))
                unusual.append(unusual.empty() ? "" : ", ").append(no_totals_cell);
            out.text(unusual);
            for (const Extent& extent : {at.genes_range, at.genes_in_table_95})
                out.number(extent.low).number(extent.high);
            if (results.compares_models()) out.number(at.genes_by_model.low).number(at.genes_by_model.high);
            if (results.averages_trees) out.number(at.share_from_tree);
            std::vector<std::string> genomes;
            for (const int genome : genomes_below(tree, node)) genomes.push_back(results.nodes[genome].name);
            out.text(name_list(genomes)).end_row();
        }
    });
}

void write_branches(const std::filesystem::path& path, const AncestryResults& results) {
    std::vector<std::string> columns{"node", "change"};
    add_interval_columns(columns, "families");
    columns.insert(columns.end(), {"in_table", "expected", "listed", "range_low", "range_high"});
    write_tidy_table(path, columns, [&](TidyTable& out) {
        for (const int node : reading_order(results.tree)) {
            for (int kind = 0; kind < change_kinds.size() && node != results.tree.root; ++kind) {
                const ChangeTotal& total = results.nodes[node].*change_totals[kind];
                out.text(results.nodes[node].name).text(change_kinds[kind].name);
                write_interval(out, total.all).number(total.in_table).number(total.expected);
                out.number(total.listed).number(total.range.low).number(total.range.high).end_row();
            }
        }
    });
}

void write_families(const std::filesystem::path& path, const AncestryResults& results) {
    std::vector<std::string> columns{"family", "genes",  "genomes",    "root_mean",    "root_present",
                                     "gains",  "losses", "expansions", "contractions", "relative_rate",
                                     "p_fast", "p_slow", "p_fit",      "unusual"};
    for (std::string name : results.annotation_names) {
        while (std::ranges::find(columns, name) != columns.end()) name += "_annotation";
        columns.push_back(name);
    }
    write_tidy_table(path, columns, [&](TidyTable& out) {
        for (const FamilyResult& family : results.families) {
            out.text(family.name).number(family.genes).number(family.genomes);
            for (const double value : {family.root_mean, family.root_present, family.gains, family.losses,
                                       family.expansions, family.contractions, family.relative_rate}) {
                out.decimal(value);
            }
            out.number(family.p_fast).number(family.p_slow).number(family.p_fit).text(family.unusual);
            out.texts(family.annotations).end_row();
        }
    });
}

void write_checks(const std::filesystem::path& path, const AncestryResults& results) {
    std::vector<std::string> columns{"check", "bin", "observed"};
    add_interval_columns(columns, "simulated");
    columns.emplace_back("p_check");
    write_tidy_table(path, columns, [&](TidyTable& out) {
        for (const PredictiveCheck& check : results.checks) {
            for (const PredictiveBin& bin : check.bins) {
                out.text(check.name).text(bin.label).number(bin.observed);
                write_interval(out, bin.simulated).number(check.p_value).end_row();
            }
        }
    });
}

/// Readers of NEXUS comments split at these characters even within quotes.
std::string as_comment_value(std::string name) {
    constexpr std::string_view breaking = "\"'[]{}(),:;=\t\r\n";
    std::ranges::replace_if(
        name, [&](char c) { return breaking.find(c) != std::string_view::npos; }, '_');
    return '"' + name + '"';
}

void write_labelled_trees(const std::filesystem::path& folder, const AncestryResults& results) {
    const Tree& tree = results.tree;
    std::vector<std::string> names;
    for (const NodeResult& node : results.nodes) names.push_back(node.name);
    replace_file(folder / "ancestors.nwk", to_newick(tree, names) + '\n');

    const auto notes = [&](int node, std::string& text) {
        const NodeResult& at = results.nodes[node];
        // treeio has a column `label` of its own.
        text += fmt::format("name={},support={:.3f},genes={:.1f},genes_95={{{:.0f},{:.0f}}},families={:.1f}",
                            as_comment_value(at.name), at.support, at.genes_in_table, at.genes_of_table().low,
                            at.genes_of_table().high, at.families_in_table);
        for (int kind = 0; kind < change_kinds.size() && node != tree.root; ++kind) {
            text += fmt::format(",{}={:.1f}", change_kinds[kind].plural, (at.*change_totals[kind]).in_table);
        }
    };
    const std::vector<std::string> comments{results.root_note,
                                            fmt::format("{}{}", nexus_format_words, ancestors_tree_format)};
    names.resize(tree.leaf_count);
    replace_file(folder / "ancestors.tree",
                 fmt::format("{}tree ancestors = {}\n{}", nexus_head(comments, names),
                             nexus_tree(tree, true, notes), nexus_end));
}

/// Data sets that iTOL draws on ancestors.nwk.
void write_itol(const std::filesystem::path& folder, const AncestryResults& results) {
    const auto head = [](const char* kind, const char* label, const char* more) {
        return fmt::format("DATASET_{}\nSEPARATOR TAB\nDATASET_LABEL\t{}\nCOLOR\t#5f6b78\n{}DATA\n", kind,
                           label, more);
    };
    std::string sizes = head("SIMPLEBAR", "Genes", "");
    std::string pies = head("PIECHART", "Families that changed",
                            "FIELD_COLORS\t#0072b2\t#a9d3ee\t#d55e00\t#f2b880\nFIELD_"
                            "LABELS\tgained\texpanded\tlost\tcontracted\n");
    std::string labels = head("TEXT", "Families that grew and shrank", "");
    for (const int node : reading_order(results.tree)) {
        const NodeResult& at = results.nodes[node];
        if (results.tree.is_leaf(node)) sizes += fmt::format("{}\t{:.0f}\n", at.name, at.genes_in_table);
        if (node == results.tree.root) continue;
        const double grown = at.gains.in_table + at.expansions.in_table;
        const double shrunk = at.losses.in_table + at.contractions.in_table;
        pies += fmt::format("{}\t0.5\t{:.1f}\t{:.1f}\t{:.1f}\t{:.1f}\t{:.1f}\n", at.name,
                            std::sqrt(grown + shrunk), at.gains.in_table, at.expansions.in_table,
                            at.losses.in_table, at.contractions.in_table);
        labels += fmt::format("{}\t+{:.0f} -{:.0f}\t0\t#1c2733\tnormal\t1\t0\n", at.name, grown, shrunk);
    }
    std::filesystem::create_directories(folder);
    replace_file(folder / "genome_sizes.txt", sizes);
    replace_file(folder / "change_pies.txt", pies);
    replace_file(folder / "change_labels.txt", labels);
}

}  // namespace

void write_result_files(const std::filesystem::path& folder, const AncestryResults& results) {
    write_nodes(folder / "nodes.tsv", results);
    write_branches(folder / "branches.tsv", results);
    write_families(folder / "families.tsv", results);
    write_checks(folder / "predictive_checks.tsv", results);
    write_labelled_trees(folder, results);
    write_itol(folder / "itol", results);
}

}  // namespace genetide
