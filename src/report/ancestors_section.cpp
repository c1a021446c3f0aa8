#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/chart.hpp"
#include "report/sections.hpp"
#include "report/text.hpp"
#include "report/tree_layout.hpp"

namespace genetide::report {
namespace {

std::string whole_count(double value) { return std::isfinite(value) ? count_text(std::round(value)) : "NA"; }

std::string with_interval(const MeanAndInterval& value) {
    if (!std::isfinite(value.mean)) return "NA";
    if (std::isnan(value.low) || (value.low == value.high && value.low == value.mean))
        return whole_count(value.mean);
    return fmt::format("{} ({}–{})", whole_count(value.mean), whole_count(value.low),
                       whole_count(value.high));
}

/// A tree with a row for every node, and beside it bars for the node's changes and its size.
class AncestorFigure {
public:
    explicit AncestorFigure(const Results& results)
        : ancestry_(*results.ancestry),
          row_height_(ancestry_.tree.leaf_count <= 20 ? 22 : 14),
          tree_right_(std::max(tree_room, 220 + widest_label())),
          layout_(ancestry_.tree, {10, top}, tree_right_ - widest_label() - 24,
                  [this](int) { return row_height_; }),
          svg_(tree_right_ + figure_width - tree_room, layout_.bottom() + 6) {
        for (const NodeResult& node : ancestry_.nodes) {
            for (const double value : {node.gains.in_table, node.gains.of_table().high, node.losses.in_table,
                                       node.losses.of_table().high})
                changes_.include(value);
            for (const double value : {node.genes_in_table, node.genes_of_table().high})
                sizes_.include(value);
        }
        bool striped = false;
        for (const int node : layout_.rows()) {
            const double y = layout_.at(node).y;
            striped = !striped;
            if (striped)
                svg_.box({0, y - row_height_ / 2}, {size_end() + 4, y + row_height_ / 2}, colour::stripe);
        }
        layout_.draw_scale(svg_, {10, 32}, results.length_unit());
        layout_.draw_branches(svg_);
        draw_headings();
        for (const int node : layout_.rows()) draw_row(node);
    }

    [[nodiscard]] const Svg& svg() const { return svg_; }

private:
    static constexpr double top = 44;
    static constexpr double tree_room = 540;
    static constexpr double change_width = 55;
    static constexpr double size_width = 90;

    [[nodiscard]] double change_centre() const { return tree_right_ + 105; }
    [[nodiscard]] double size_start() const { return tree_right_ + 228; }
    [[nodiscard]] double size_end() const { return tree_right_ + figure_width - tree_room - 4; }

    [[nodiscard]] std::string label(int node) const {
        const NodeResult& result = ancestry_.nodes[node];
        return figure_label(result.name) + (result.unusual.empty() ? "" : " ★");
    }

    [[nodiscard]] double widest_label() const {
        double widest = 0;
        for (int node = 0; node < ancestry_.tree.size(); ++node)
            widest = std::max(widest, text_width(label(node), 11));
        return widest;
    }

    void draw_headings() {
        const double middle = change_centre();
        svg_.text({middle, 14}, "Families on the branch", {.anchor = Anchor::middle, .bold = true});
        svg_.text({middle - 6, 32}, "lost", {.colour = colour::vermilion, .anchor = Anchor::end});
        svg_.text({middle + 6, 32}, "gained", {.colour = colour::blue});
        svg_.text({size_start(), 14}, "Genes in the genome", {.bold = true});
        svg_.line({{middle, top}, {middle, layout_.bottom()}}, {colour::grey, 0.6});
    }

    /// `scale` is in pixels per unit, and negative for a bar to the left.
    void draw_bar(Point start, double scale, const MeanAndInterval& value, std::string_view fill) {
        const double half = row_height_ * 0.3;
        svg_.box({start.x, start.y - half}, {start.x + scale * value.mean, start.y + half}, fill);
        if (std::isfinite(value.low))
            svg_.line({{start.x + scale * value.low, start.y}, {start.x + scale * value.high, start.y}});
    }

    void draw_row(int node) {
        const NodeResult& result = ancestry_.nodes[node];
        const bool is_genome = ancestry_.tree.is_leaf(node);
        const std::string_view ink = is_genome ? colour::ink : colour::grey;
        const Point at = layout_.at(node);
        if (!is_genome)
            svg_.marker(at, 2.6, {}, colour::white, 0,
                        result.name + ": " + with_interval(result.genes_of_table()) + " genes");
        svg_.text({at.x + 7, at.y}, label(node), {11, ink});
        const double per_gene = size_width / sizes_.high;
        draw_bar({size_start(), at.y}, per_gene, result.genes_of_table(), colour::pale_grey);
        svg_.text({size_end(), at.y}, whole_count(result.genes_in_table), {11, ink, Anchor::end});
        if (node == ancestry_.tree.root) return;
        const double scale = change_width / changes_.high;
        const Point middle{change_centre(), at.y};
        const auto draw = [&](const MeanAndInterval& total, int side, const char* sign,
                              std::string_view fill) {
            draw_bar(middle, side * scale, total, fill);
            svg_.text({middle.x + side * (4 + scale * std::fmax(total.high, total.mean)), at.y},
                      sign + whole_count(total.mean), {11, fill, side < 0 ? Anchor::end : Anchor::start});
        };
        draw(result.losses.of_table(), -1, "−", colour::vermilion);
        draw(result.gains.of_table(), 1, "+", colour::blue);
    }

    const AncestryResults& ancestry_;
    double row_height_;
    double tree_right_;
    TreeLayout layout_;
    Svg svg_;
    Range changes_{0, 1};
    Range sizes_{0, 1};
};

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
    TextTable table{{{"Node", CellKind::text},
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
        TableRow row{result.name, with_interval(result.genes_of_table())};
        if (const auto [low, high] = result.genes_by_model; ancestry.compares_models())
            row.push_back(std::isnan(low) ? "" : whole_count(low) + "–" + whole_count(high));
        row.push_back(with_interval(result.families_of_table()));
        for (const ChangeTotal& change :
             {result.gains, result.losses, result.expansions, result.contractions})
            row.push_back(*node == ancestry.tree.root ? "" : with_interval(change.of_table()));
        row.push_back(with_interval(result.genes));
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
        if (results.fit != nullptr || (summary.has_posterior() && !summary.status.prior_only)) {
            page.note(
                "Ancestors, model checks and the table of families are not in this folder yet. To add them, "
                "run "
                "“genetide ancestors” on it.");
        }
        return;
    }
    const AncestryResults& ancestry = *results.ancestry;
    page.section("Ancestors");
    page.paragraph(root_size_in_words(ancestry));
    page.paragraph(ancestry.root_note);
    page.list(ancestry.notes);
    page.figure("ancestors", AncestorFigure(results).svg(), "Gains, losses and ancestral genome sizes",
                fmt::format("Each row is a genome or an ancestor, with the changes on the branch that leads "
                            "to it. Bars are {}, and lines are 95% ranges that allow for the model being "
                            "wrong. All figures count the table's families only; "
                            "nodes.tsv and branches.tsv also extrapolate to the others. ★ marks a branch on "
                            "which the genome grew or shrank much.",
                            results.fit != nullptr ? "means at the fitted rates" : "posterior means"));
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
