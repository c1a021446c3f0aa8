#include "results/report/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <sstream>

#include <array>
#include "core/text.hpp"
#include "embedded/report.hpp"
#include "results/report/text.hpp"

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
    constexpr std::array attributes{"", R"( class="number")", R"( data-choose="family")",
                                    R"( data-choose="branch")", R"( data-choose="term")"};
    return attributes.at(static_cast<std::size_t>(column.kind));
}

}  // namespace

void Page::element(std::string_view tag, std::string_view text, std::string_view attributes) {
    body_ += fmt::format("<{0}{1}>{2}</{0}>", tag, attributes, escaped(text));
}

void Page::section(const std::string& title) {
    menu_ += fmt::format(R"(<a href="#{}">{}</a>)", plain_name(title), escaped(title));
    element("h2", is_preliminary_ ? title + " (preliminary)" : title,
            fmt::format(R"( id="{}")", plain_name(title)));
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

void Page::table(const TextTable& table) {
    if (table.rows.empty()) return;
    body_ += fmt::format(R"(<div class="table"><table data-trait="{}"><thead><tr>)", escaped(table.trait));
    for (const TableColumn& column : table.columns) element("th", column.heading, cell_attributes(column));
    body_ += "</tr></thead><tbody>\n";
    for (const TableRow& row : table.rows) {
        body_ += "<tr>";
        for (std::size_t i = 0; i < row.size(); ++i) element("td", row[i], cell_attributes(table.columns[i]));
        body_ += "</tr>\n";
    }
    body_ += "</tbody></table></div>\n";
}

// Only a < can end a script, and JSON has another way to write it.
void Page::explorer(const std::string& data) {
    body_ += fmt::format(R"({}<script type="application/json" id="data">)", embedded::report::explorer_html);
    for (const char c : data) c == '<' ? body_ += "\\u003c" : body_ += c;
    body_ += "</script>\n";
}

void Page::figure(const std::string& name, const Svg& svg, std::string_view title, std::string_view caption) {
    std::string plain = plain_name(name);
    if (std::ranges::any_of(figures_, [&](const auto& known) { return known.first == plain; }))
        plain += fmt::format("-{}", figures_.size());
    figures_.emplace_back(plain, svg.document(title));
    body_ += fmt::format(R"(<figure data-file="{}.svg"><figcaption><b>{}.</b> {}</figcaption>{}</figure>)",
                         plain, escaped(title), escaped(caption), figures_.back().second);
}

void Page::open_box(Tone tone, std::string_view title, std::string_view question) {
    constexpr std::array tones{"good", "warning", "neutral"};
    body_ += fmt::format(R"(<div class="box {}">)", tones.at(static_cast<std::size_t>(tone)));
    if (!question.empty()) element("p", question, R"( class="question")");
    element("strong", title);
    closings_.emplace_back("</div>\n");
}

void Page::open_fold(std::string_view title, bool is_open) {
    body_ += is_open ? "<details open>" : "<details>";
    element("summary", title);
    closings_.emplace_back("</details>\n");
}

void Page::close() {
    body_ += closings_.back();
    closings_.pop_back();
}

std::string Page::html(std::string_view title, std::string_view subtitle) const {
    return fmt::format(
        fmt::runtime(embedded::report::page_html), fmt::arg("title", escaped(title)),
        fmt::arg("subtitle", escaped(subtitle)), fmt::arg("menu", menu_), fmt::arg("body", body_),
        fmt::arg("style", embedded::report::page_css),
        fmt::arg("script", fmt::format("{}{}", embedded::report::page_js, embedded::report::explorer_js)));
}

}  // namespace genetide::report
