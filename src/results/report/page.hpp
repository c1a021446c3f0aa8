// The report's page. All that it takes is plain text, so that no name can turn into markup.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "results/report/svg.hpp"

namespace genetide::report {

/// The last three are links that choose such a thing on the tree.
enum class CellKind { text, number, family, branch, term };

struct TableColumn {
    std::string heading;
    CellKind kind = CellKind::number;
};

using TableRow = std::vector<std::string>;

struct TextTable {
    std::vector<TableColumn> columns;
    std::vector<TableRow> rows{};
    std::string trait{};  ///< Which its links also choose.
};

enum class Tone { good, warning, neutral };

class Page {
public:
    /// If it is preliminary, every heading of a section says so.
    explicit Page(bool is_preliminary) : is_preliminary_(is_preliminary) {}

    /// A top-level heading, which the page's menu links to.
    void section(const std::string& title);
    void subheading(std::string_view title);
    void paragraph(std::string_view text);
    /// In small print.
    void note(std::string_view text);
    void list(const std::vector<std::string>& items);
    void preformatted(const std::string& text);
    /// Nothing if it has no rows.
    void table(const TextTable& table);
    /// The place of the tree to explore, with the script's data in JSON.
    void explorer(const std::string& data);
    /// `name` is that of its file, and is made fit for one.
    void figure(const std::string& name, const Svg& svg, std::string_view title,
                std::string_view caption = {});

    /// What is added until `close` stands in a coloured box, or folded away under the title.
    void open_box(Tone tone, std::string_view title, std::string_view question = {});
    void open_fold(std::string_view title, bool is_open = false);
    void close();

    [[nodiscard]] std::string html(std::string_view title, std::string_view subtitle) const;
    /// Each figure's name and content.
    [[nodiscard]] const std::vector<std::pair<std::string, std::string>>& figures() const { return figures_; }

private:
    void element(std::string_view tag, std::string_view text, std::string_view attributes = {});

    bool is_preliminary_;
    std::string menu_;
    std::string body_;
    std::vector<std::string> closings_;
    std::vector<std::pair<std::string, std::string>> figures_;
};

}  // namespace genetide::report
