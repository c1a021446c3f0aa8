#include "data/tables/body.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "data/limits.hpp"
#include "data/tables/cell.hpp"
#include "data/tables/words.hpp"

namespace genetide {

bool Body::read_row() {
    constexpr int most_lines_in_row = 50;
    do {
        if (!input_.next(text_)) return false;
    } while ((line_ = input_.line_number()) <= header_.line);
    for (std::string more; !row_.split(text_, header_.separator) && !is_comment(text_);) {
        if (input_.line_number() > line_ + most_lines_in_row || text_.size() >= limits::line_bytes ||
            !input_.next(more))
            throw error("a quote is not closed");
        text_.append("\n").append(more);
    }
    return true;
}

bool Body::next() {
    while (read_row()) {
        if (is_comment(text_) || is_comment(row_[0])) {
            if (row_.size() != header_.size() || row_.filled() < 2) continue;
            // A name may start with # in quotes, and in the clean form.
            const bool clean = header_.names[0] == "family" && read_count(row_.cells().back()) != other_text;
            if (clean || !is_comment(text_)) return true;
            ++commented_rows_;
        } else if (std::ranges::equal(header_.names, row_.cells())) {
            ++repeated_headers_;
        } else if (std::ranges::any_of(row_.cells(),
                                       [](auto cell) { return read_count(cell) != empty_cell; })) {
            return true;
        }
    }
    if (header_.title_lines > 0)
        notes_.push_back("skipped " + counted(header_.title_lines, "line") +
                         " above the header (--header-line)");
    if (commented_rows_ > 0) notes_.push_back("skipped " + counted(commented_rows_, "row") + " behind a #");
    if (repeated_headers_ > 0)
        notes_.push_back("skipped " + counted(repeated_headers_, "repeat") + " of the header");
    return false;
}

void Body::require_cells(std::size_t least, std::string_view name) const {
    std::size_t cells = row_.size();
    while (cells > header_.size() && row_[cells - 1].empty()) --cells;
    if (cells >= least && cells <= header_.size()) return;
    std::string cause = cells < least ? "it ends before the column " + in_quotes(header_.names[cells])
                                      : "no column is left for " + in_quotes(row_[header_.size()]);
    std::vector<std::string> joined;
    for (const std::string& heading : header_.names) {
        if (cells >= least && heading.find(' ') < heading.size() && !heads_names(key_of(heading)))
            joined.push_back(heading);
    }
    if (!joined.empty())
        cause += "; a heading is lost, or a blank stands for a tab in the heading " + list_some(joined, 20);
    throw error(fmt::format("the row {} has {}, but the header on line {} has {}: {}", in_quotes(name),
                            counted(cells, "cell"), header_.line, header_.size(), cause));
}

}  // namespace genetide
