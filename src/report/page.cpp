#include "report/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <sstream>

#include <array>
#include "core/text.hpp"
#include "embedded/report.hpp"
#include "report/text.hpp"

namespace genetide::report {
namespace {

/// Fit for a file name or an anchor.
std::string plain_name(const std::string& name) {
    constexpr std::size_t longest = 80;
    std::string plain = lower_case(name.substr(0, longest));
    std::replace_if(
        plain.begin(), plain.end(), [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
    return plain;
}

std::string_view cell_attributes(const TableColumn& column) {
    return column.kind == CellKind::number ? R"( class="number")" : "";
}

}  // namespace

void Page::element(std::string_view tag, std::string_view text, std::string_view attributes) {
    body_ += fmt::format("<{0}{1}>{2}</{0}>", tag, attributes, escaped(text));
}

void Page::section(const std::string& title) {
    menu_ += fmt::format(R"(<a href="#{}">{}</a>)", plain_name(title), escaped(title));
    element("h2", title, fmt::format(R"( id="{}")", plain_name(title)));
}

void Page::subheading(std::string_view title) { element("h3", title); }

void Page::paragraph(std::string_view text) {
    if (!text.empty()) element("p", text);
}

void Page::note(std::string_view text) { element("p", text, R"( class="note")"); }

void Page::list(const std::vector<std::string>& items) {
    if (items.empty()) return;
    body_ += "<ul>";
    for (const std::string& item : items) element("li", item);
    body_ += "</ul>\n";
}

void Page::preformatted(const std::string& text) {
    body_ += "<pre>";
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);) body_ += escaped(line) + '\n';
    body_ += "</pre>\n";
}

void Page::table_head(const TextTable& table) {
    body_ += R"(<div class="table"><table><thead><tr>)";
    for (const TableColumn& column : table.columns) element("th", column.heading, cell_attributes(column));
    body_ += "</tr></thead><tbody>\n";
}

void Page::table(const TextTable& table) {
    table_head(table);
    for (const TableRow& row : table.rows) {
        body_ += "<tr>";
        for (std::size_t i = 0; i < row.size(); ++i) element("td", row[i], cell_attributes(table.columns[i]));
        body_ += "</tr>\n";
    }
    body_ += "</tbody></table></div>\n";
}

/// As tab-separated text, which takes a third of the room of cells.
void Page::hidden_rows(const std::vector<TableRow>& rows, std::string_view name) {
    body_ += fmt::format(R"(<pre class="{}" hidden>)", name);
    for (const TableRow& row : rows) {
        for (const std::string& cell : row) body_ += escaped(cell) + (&cell == &row.back() ? '\n' : '\t');
    }
    body_ += "</pre>";
}

void Page::searchable_table(const TextTable& table) {
    body_ += fmt::format(R"(<div class="searchable">{})", embedded::report::search_html);
    table_head(table);
    body_ += "</tbody></table></div>";
    hidden_rows(table.rows, "rows");
    body_ += "</div>\n";
}

void Page::linked_table(const TextTable& table, const std::vector<std::pair<int, int>>& links,
                        const std::vector<TableRow>& histories, const Svg& tree) {
    body_ +=
        R"(<div class="linked"><p><label>Branch to <select><option value="">any node</option></select></label></p>)";
    searchable_table(table);
    std::vector<TableRow> rows;
    rows.reserve(links.size());
    for (const auto& [node, history] : links) rows.push_back({std::to_string(node), std::to_string(history)});
    hidden_rows(rows, "links");
    hidden_rows(histories, "histories");
    body_ += "<figure hidden><figcaption></figcaption>" + tree.document("The genes of one family") +
             "</figure></div>\n";
}

void Page::figure(const std::string& name, const Svg& svg, std::string_view title, std::string_view caption) {
    std::string file = plain_name(name) + ".svg";
    if (std::ranges::any_of(figures_, [&file](const auto& known) { return known.first == file; })) {
        file = fmt::format("{}-{}.svg", plain_name(name), figures_.size());
    }
    figures_.emplace_back(file, svg.document(title));
    body_ += "<figure>";
    if (!caption.empty()) {
        body_ += fmt::format("<figcaption><b>{}.</b> {} <code>figures/{}</code></figcaption>", escaped(title),
                             escaped(caption), file);
    }
    body_ += figures_.back().second + "</figure>\n";
}

void Page::open_box(Tone tone, std::string_view title, std::string_view question) {
    constexpr std::array tones{"good", "warning", "neutral"};
    body_ += fmt::format(R"(<div class="box {}">)", tones.at(static_cast<std::size_t>(tone)));
    if (!question.empty()) element("p", question, R"( class="question")");
    element("strong", title);
    closing_ = "</div>\n";
}

void Page::open_fold(std::string_view title) {
    body_ += "<details>";
    element("summary", title);
    closing_ = "</details>\n";
}

void Page::close() { body_ += closing_; }

std::string Page::html(std::string_view title, std::string_view subtitle) const {
    return fmt::format(
        fmt::runtime(embedded::report::page_html), fmt::arg("title", escaped(title)),
        fmt::arg("subtitle", escaped(subtitle)), fmt::arg("menu", menu_), fmt::arg("body", body_),
        fmt::arg("style", embedded::report::page_css),
        fmt::arg("script", fmt::format("{}{}", embedded::report::search_js, embedded::report::changes_js)));
}

}  // namespace genetide::report
