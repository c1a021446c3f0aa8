#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "results/report/change_figures.hpp"
#include "results/report/text.hpp"

namespace genetide::report {
namespace {

std::string listing_sentence(const ChangeListing& listing) {
    if (listing.count == 0)
        return fmt::format("No change of a single family reaches a probability of {:g}.",
                           listing.min_probability);
    return fmt::format(
        "Changes of single families with a probability of {:g} or more are in listed_changes.tsv: {} in all, "
        "of which {:.1f}% are expected to be false.",
        listing.min_probability, count_text(static_cast<double>(listing.count)),
        100 * listing.false_discovery_rate);
}

TextTable node_table(const Results& results) {
    const AncestryResults& ancestry = *results.ancestry;
    TextTable table{{{"Node", CellKind::branch},
                     {"Genes"},
                     {"Families"},
                     {"Gained"},
                     {"Lost"},
                     {"Expanded"},
                     {"Contracted"},
                     {"Genes, extrapolated"},
                     {"Unusual", CellKind::text}}};
    if (ancestry.compares_models()) table.columns.insert(table.columns.begin() + 2, {"By other models"});
    const std::vector<int> order = ancestry.tree.postorder();
    for (auto node = order.rbegin(); node != order.rend(); ++node) {
        const NodeResult& result = ancestry.nodes[*node];
        TableRow row{result.name, range_text(result.genes_of_table())};
        if (const auto [low, high] = result.genes_by_model; ancestry.compares_models())
            row.push_back(std::isnan(low) ? ""
                                          : count_text(std::round(low)) + "–" + count_text(std::round(high)));
        row.push_back(range_text(result.families_of_table()));
        for (const ChangeTotal& change :
             {result.gains, result.losses, result.expansions, result.contractions})
            row.push_back(*node == ancestry.tree.root ? "" : range_text(change.of_table()));
        row.push_back(range_text(result.genes));
        row.push_back(result.unusual);
        table.rows.push_back(row);
    }
    return table;
}

/// Without rows unless rates vary by branch.
TextTable factor_table(const AncestryResults& ancestry) {
    const auto cell = [](const MeanAndInterval& factor) {
        if (factor.low == factor.high) return fmt::format("{:.3g}", factor.mean);
        return std::isfinite(factor.mean)
                   ? fmt::format("{:.3g} ({:.3g}–{:.3g})", factor.mean, factor.low, factor.high)
                   : "";
    };
    TextTable table{{{"Branch to", CellKind::text}, {"Duplication"}, {"Transfer"}, {"Loss"}}};
    const std::vector<int> order = ancestry.tree.postorder();
    for (auto node = order.rbegin(); node != order.rend(); ++node) {
        const NodeResult& result = ancestry.nodes[*node];
        const TableRow row{result.name, cell(result.duplication_factor), cell(result.transfer_factor),
                           cell(result.loss_factor)};
        if (!(row[1] + row[2] + row[3]).empty()) table.rows.push_back(row);
    }
    return table;
}

}  // namespace

void add_ancestors(Page& page, const Results& results) {
    const Summary& summary = results.summary;
    if (!results.ancestry) {
        if (results.inputs.fit != nullptr || (summary.has_posterior() && !summary.status.prior_only)) {
            page.note(
                "Ancestors, changes and model checks are not in this folder yet. “genetide ancestors” adds "
                "them.");
        }
        return;
    }
    const AncestryResults& ancestry = *results.ancestry;
    page.section("Ancestors");
    page.paragraph(root_size_in_words(ancestry));
    page.paragraph(ancestry.root_note);
    page.list(ancestry.notes);
    page.figure("ancestors", ancestors_figure(results), "Gains, losses and ancestral genome sizes",
                "Each node has its genes, with a 95% range that allows for the model being wrong, and the "
                "changes on the branch that leads to it. All count the table's families only; nodes.tsv and "
                "branches.tsv also extrapolate to the others.");
    page.paragraph(listing_sentence(ancestry.listing));
    page.open_fold("All nodes and branches, with their ranges");
    page.table(node_table(results));
    page.close();
    if (const TextTable factors = factor_table(ancestry); !factors.rows.empty()) {
        page.open_fold("Each branch's factors on the rates");
        page.table(factors);
        page.close();
    }
}

}  // namespace genetide::report
