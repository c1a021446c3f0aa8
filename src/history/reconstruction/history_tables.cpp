#include "history/reconstruction/history_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "history/ancestry/node_names.hpp"
#include "history/reconstruction/node_results.hpp"
#include "history/reconstruction/sure_changes.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

/// Beyond so many pairs of a family and a node, most of two large tables would be zeros.
constexpr double most_full_rows = 1e6;
constexpr float negligible_probability = 0.001F;

class HistoryWriter {
public:
    HistoryWriter(const Table& table, const SamplePlan& plan, std::span<const Categories> categories,
                  AncestryResults& results)
        : table_(table),
          plan_(plan),
          categories_(categories),
          results_(results),
          order_(reading_order(results.tree)),
          sparse_(1.0 * table.family_count() * results.tree.size() > most_full_rows) {
        for (const Categories& by : categories) sums_.emplace_back(by.values.size() * order_.size());
        if (!sparse_) return;
        results.notes.push_back(
            fmt::format("To keep them to a usable size, ancestors.tsv and changes.tsv leave out the rows in "
                        "which every probability is below {}. Totals include them.",
                        negligible_probability));
    }

    void write_content(int family, std::span<const NodeAverages> nodes, TidyTable& out) const {
        for (const int node : order_) {
            const NodeAverages& at = nodes[node];
            if (sparse_ && at[quantity::present] < negligible_probability) continue;
            out.text(table_.families[family]).text(results_.nodes[node].name).decimal(at[quantity::genes]);
            out.decimal(printed_probability(at, quantity::present))
                .decimal(printed_probability(at, quantity::several))
                .end_row();
        }
    }

    [[nodiscard]] std::vector<std::string> count_columns() const {
        std::vector<std::string> columns{"family"};
        for (const int node : order_) columns.push_back(results_.nodes[node].name);
        return columns;
    }

    void write_counts(int family, std::span<const NodeAverages> nodes, TidyTable& out) const {
        out.text(table_.families[family]);
        for (const int node : order_) out.decimal(std::round(nodes[node][quantity::genes] * 1e3) / 1e3);
        out.end_row();
    }

    void write_changes(int family, std::span<const NodeAverages> nodes, std::span<const float> p_values,
                       TidyTable& out) const {
        for (const int node : branches()) {
            const NodeAverages& at = nodes[node];
            const auto matters = [&](const ChangeKind& kind) {
                return at[kind.quantity] >= negligible_probability;
            };
            if (sparse_ && std::ranges::none_of(change_kinds, matters)) continue;
            out.text(table_.families[family]).text(results_.nodes[node].name);
            for (const ChangeKind& kind : change_kinds) out.decimal(printed_probability(at, kind.quantity));
            out.decimal(at[quantity::net_change])
                .number(p_values.empty() ? no_value : p_values[node])
                .end_row();
        }
    }

    void list_changes(int family, std::span<const NodeAverages> nodes, TidyTable& out) {
        ChangeListing& listing = results_.listing;
        for (const SureChange& change :
             sure_changes(results_.tree, order_, nodes, listing.min_probability, listing.has_regions)) {
            const NodeAverages& at = nodes[change.node];
            if (change.place == ChangePlace::branch)
                ++(results_.nodes[change.node].*change_totals[change.kind]).listed;
            ++listing.count;
            listing.false_discovery_rate +=
                (1 - change.probability - listing.false_discovery_rate) / static_cast<double>(listing.count);
            out.text(table_.families[family])
                .text(results_.nodes[change.node].name)
                .text(change_kinds[change.kind].name);
            out.decimal(change.probability)
                .decimal(change.place == ChangePlace::branch
                             ? std::max(at[quantity::genes] - at[quantity::net_change], 0.0F)
                             : nodes[change.from][quantity::genes]);
            out.decimal(at[quantity::genes]).decimal(plan_.support[change.node]);
            if (listing.has_regions)
                out.text(place_name(change.place)).text(results_.nodes[change.from].name);
            out.end_row();
        }
    }

    void add_to_categories(int family, std::span<const NodeAverages> nodes) {
        for (int column = 0; column < categories_.size(); ++column) {
            for (const int value : categories_[column].values_of[family]) {
                Sums* sums = &sums_[column][value * nodes.size()];
                for (int node = 0; node < nodes.size(); ++node) {
                    for (int i = 0; i <= quantity::contraction; ++i) sums[node][i] += nodes[node][i];
                }
            }
        }
    }

    void write_categories(TidyTable& out) const {
        for (int column = 0; column < categories_.size(); ++column) {
            const Categories& by = categories_[column];
            for (std::size_t value = 0; value < by.values.size(); ++value) {
                for (const int node : order_) {
                    out.text(by.column)
                        .text(by.values[value])
                        .number(by.sizes[value])
                        .text(results_.nodes[node].name);
                    for (const double sum : sums_[column][value * order_.size() + node]) out.decimal(sum);
                    out.end_row();
                }
            }
        }
    }

private:
    using Sums = std::array<double, quantity::contraction + 1>;

    [[nodiscard]] std::span<const int> branches() const { return std::span(order_).subspan(1); }

    const Table& table_;
    const SamplePlan& plan_;
    std::span<const Categories> categories_;
    AncestryResults& results_;
    std::vector<int> order_;  ///< From the root down.
    bool sparse_;
    std::vector<std::vector<Sums>> sums_;  ///< Per column, by value and node.
};

}  // namespace

void write_history_tables(const std::filesystem::path& folder, const Table& table, const SamplePlan& plan,
                          std::span<const Categories> categories, AncestryResults& results,
                          const std::function<void(const HistorySink&)>& produce) {
    using Columns = std::vector<std::string>;
    const Columns content_columns{"family", "node", "mean", "present", "several"};
    const Columns change_columns{"family",    "node",        "gain", "loss",
                                 "expansion", "contraction", "net",  "p_value"};
    Columns listed_columns{"family", "node", "change", "probability", "before", "after", "support"};
    if (results.listing.has_regions) listed_columns.insert(listed_columns.end(), {"place", "from"});
    const Columns category_columns{"annotation", "value", "size",   "node",       "genes",
                                   "families",   "gains", "losses", "expansions", "contractions"};
    HistoryWriter writer(table, plan, categories, results);
    write_tidy_table(folder / "ancestors.tsv", content_columns, [&](TidyTable& content) {
        write_tidy_table(folder / "changes.tsv", change_columns, [&](TidyTable& changes) {
            write_tidy_table(folder / "listed_changes.tsv", listed_columns, [&](TidyTable& listed) {
                write_tidy_table(folder / "ancestor_counts.tsv", writer.count_columns(),
                                 [&](TidyTable& counts) {
                                     produce([&](int family, std::span<const NodeAverages> nodes,
                                                 std::span<const float> p_values) {
                                         writer.write_content(family, nodes, content);
                                         writer.write_changes(family, nodes, p_values, changes);
                                         writer.list_changes(family, nodes, listed);
                                         writer.write_counts(family, nodes, counts);
                                         writer.add_to_categories(family, nodes);
                                     });
                                 });
            });
        });
    });
    if (categories.empty()) return;
    write_tidy_table(folder / "annotation_totals.tsv", category_columns,
                     [&](TidyTable& out) { writer.write_categories(out); });
}

}  // namespace genetide
