// The report's page. All that it takes is plain text, so that no name can turn into markup.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "report/svg.hpp"

namespace genetide::report {

enum class CellKind { text, number };

struct TableColumn {
    std::string heading;
    CellKind kind = CellKind::number;
};

using TableRow = std::vector<std::string>;

struct TextTable {
    std::vector<TableColumn> columns;
    std::vector<TableRow> rows{};
};

enum class Tone { good, warning, neutral };

class Page {
public:
    /// A top-level heading, which the page's menu links to.
    void section(const std::string& title);
    void subheading(std::string_view title);
    void paragraph(std::string_view text);
    /// In small print.
    void note(std::string_view text);
    void list(const std::vector<std::string>& items);
    void preformatted(const std::string& text);
    void table(const TextTable& table);
    /// For many rows: the page's script searches, sorts and pages them.
    void searchable_table(const TextTable& table);
    /// The same for changes, each of a node and a family. The script shows those of a branch whose text is
    /// clicked in any figure, and writes the family of a row that is clicked at the nodes of `tree`. `links`
    /// has for each row its node and its place among `histories`, or -1, and those have a cell for each node.
    void linked_table(const TextTable& table, const std::vector<std::pair<int, int>>& links,
                      const std::vector<TableRow>& histories, const Svg& tree);
    /// `name` is that of its file, and is made fit for one.
    void figure(const std::string& name, const Svg& svg, std::string_view title,
                std::string_view caption = {});

    /// What is added until `close` stands in a coloured box, or folded away under the title.
    void open_box(Tone tone, std::string_view title, std::string_view question = {});
    void open_fold(std::string_view title);
    void close();

    [[nodiscard]] std::string html(std::string_view title, std::string_view subtitle) const;
    /// Each figure's file name and content.
    [[nodiscard]] const std::vector<std::pair<std::string, std::string>>& figures() const { return figures_; }

private:
    void element(std::string_view tag, std::string_view text, std::string_view attributes = {});
    void table_head(const TextTable& table);
    void hidden_rows(const std::vector<TableRow>& rows, std::string_view name);

    std::string menu_;
    std::string body_;
    std::string closing_;
    std::vector<std::pair<std::string, std::string>> figures_;
};

}  // namespace genetide::report
