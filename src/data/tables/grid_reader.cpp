#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "core/text.hpp"
#include "data/limits.hpp"
#include "data/tables/grid.hpp"
#include "data/tables/words.hpp"

namespace genetide {
namespace {

/// Holds one line at a time, so that lists of genes cost no more memory than their counts, unless they are
/// kept.
class GridReader {
public:
    GridReader(TextInput& input, const Header& header, const Layout& layout, bool keeps_genes)
        : input_(input),
          header_(header),
          layout_(layout),
          keeps_genes_(keeps_genes),
          needed_cells_(header.size()) {
        for (const std::size_t column : layout.count_columns)
            grid_.names[grid_columns].push_back(header.names[column]);
        for (const std::size_t column : layout.annotation_columns)
            grid_.annotations.push_back({header.names[column], {}});
        const std::set<std::size_t> annotations(layout.annotation_columns.begin(),
                                                layout.annotation_columns.end());
        const auto may_lack = [&](std::size_t column) {
            const auto lacks = [&](const Row& row) { return row[column].empty(); };
            return annotations.contains(column) ||
                   (header.names[column].empty() &&
                    std::all_of(header.sample.begin(), header.sample.end(), lacks));
        };
        while (needed_cells_ > 1 && may_lack(needed_cells_ - 1)) --needed_cells_;
    }

    Grid read(std::vector<std::string>& notes) {
        while (input_.line_number() < header_.line) input_.next(text_);
        while (next_row()) {
            if (is_header_again()) {
                ++repeated_headers_;
            } else if (!holds_nothing()) {
                add_row();
            }
        }
        if (commented_rows_ > 0)
            notes.push_back("skipped " + counted(commented_rows_, "row") + " behind a #");
        if (repeated_headers_ > 0)
            notes.push_back("skipped " + counted(repeated_headers_, "repeat") + " of the header");
        if (joined_cells_ > 0) {
            const bool copies = layout_.gene_separators.find(';') != std::string::npos;
            notes.push_back(fmt::format("a;b counts as {} in {} (--joined-genes)",
                                        copies ? "two genes" : "one gene in pieces",
                                        counted(joined_cells_, "cell")));
        }
        return std::move(grid_);
    }

private:
    bool next_row() {
        while (input_.next(text_)) {
            line_ = input_.line_number();
            if (!row_.split(text_, header_.separator) && !is_comment(text_)) read_continuation();
            if (!is_comment(text_) && !is_comment(row_[0])) return true;
            const bool counts = row_.size() == header_.size() && row_.filled() > 1 &&
                                (!layout_.gene_separators.empty() || holds_only_counts());
            // In the clean form, a name may start with #.
            if (counts && (header_.names[0] == "family" || !is_comment(text_))) return true;
            commented_rows_ += counts ? 1 : 0;
        }
        return false;
    }

    void read_continuation() {
        constexpr int most_lines_in_row = 50;
        std::string more;
        for (int i = 0; i < most_lines_in_row && text_.size() < limits::line_bytes && input_.next(more);
             ++i) {
            if (row_.split(text_.append("\n").append(more), header_.separator)) return;
        }
        throw input_.error(line_, "a quote is not closed");
    }

    [[nodiscard]] bool holds_only_counts() const {
        return std::all_of(layout_.count_columns.begin(), layout_.count_columns.end(),
                           [&](std::size_t column) { return read_count(row_[column]) >= missing_count; });
    }

    [[nodiscard]] bool is_header_again() const {
        return std::equal(header_.names.begin(), header_.names.end(), row_.cells().begin(),
                          row_.cells().end()) &&
               !holds_only_counts();
    }

    [[nodiscard]] bool holds_nothing() const {
        return std::all_of(row_.cells().begin(), row_.cells().end(),
                           [](std::string_view cell) { return read_count(cell) == empty_cell; });
    }

    [[nodiscard]] std::string row_name() const {
        // A total's label stands in the first column, whatever that is for.
        if (layout_.name_column != 0 && row_[0].size() < 12 && is_among(key_of(row_[0]), "total totals"))
            return std::string(row_[0]);
        return layout_.name_column ? unguarded(row_[*layout_.name_column])
                                   : std::to_string(grid_.size(grid_rows) + 1);
    }

    /// The end of a message: the headings with the most blanks, any of which may be two.
    [[nodiscard]] std::string joined_headings() const {
        std::map<std::ptrdiff_t, std::vector<std::string>> by_blanks;
        for (const std::string& name : header_.names) {
            const auto blanks = std::count(name.begin(), name.end(), ' ');
            if (blanks > 0 && !heads_names(key_of(name))) by_blanks[blanks].push_back(name);
        }
        if (by_blanks.empty()) return "";
        return "; a heading is lost, or a blank stands where a tab is meant in the heading " +
               list_some(by_blanks.rbegin()->second);
    }

    void check_width(const std::string& name) const {
        std::size_t cells = row_.size();
        while (cells > header_.size() && row_[cells - 1].empty()) --cells;
        if (cells >= needed_cells_ && cells <= header_.size()) return;
        const std::string detail =
            cells < needed_cells_
                ? "it ends before the column " + in_quotes(header_.names[cells])
                : "no column is left for " + in_quotes(row_[header_.size()]) + joined_headings();
        throw input_.error(
            line_, fmt::format("the row {} has {}, but the header on line {} has {}: {}", in_quotes(name),
                               counted(cells, "cell"), header_.line, header_.size(), detail));
    }

    void check_limits() const {
        const auto check = [&](std::size_t amount, std::size_t limit, std::string_view what) {
            if (amount > limit)
                throw input_.error(line_,
                                   fmt::format("the table has more {} than the limit of {}", what, limit));
        };
        check(grid_.size(grid_rows), limits::families, "rows");
        check(grid_.cells.size() + layout_.count_columns.size(), limits::cells, "cells");
        check(grid_.texts.size() + grid_.annotations.size() * grid_.size(grid_rows), limits::text_cells,
              "cells of text");
    }

    int read_cell(std::size_t column) {
        const std::string_view cell = row_[column];
        if (layout_.gene_separators.empty()) {
            const int count = read_count(cell);
            return count == other_text ? keep_text(std::string(cell)) : count;
        }
        if (cell.empty()) return 0;
        const TableForm& form = *layout_.form;
        if (cell.find(';') != std::string_view::npos &&
            (form.joins_fragments || form.gene_separators.empty() || form.doubt_about_joined != nullptr))
            ++joined_cells_;
        const int genes = count_genes(cell, layout_.gene_separators, [&](std::string_view gene) {
            const std::string& heading = header_.names[column];
            if (keeps_genes_)
                grid_.genes.add(grid_.names[grid_rows].back(),
                                form.genome_in == nullptr ? heading : std::string(form.genome_in(heading)),
                                gene);
        });
        return genes > limits::genes_in_cell ? keep_text(std::to_string(genes)) : genes;
    }

    int keep_text(std::string text) {
        grid_.texts.push_back(std::move(text));
        return other_text - static_cast<int>(grid_.texts.size() - 1);
    }

    void check_joined_genes() const {
        if (layout_.form->doubt_about_joined == nullptr || layout_.joined_genes_given) return;
        const auto names = std::accumulate(grid_.cells.end() - std::ssize(layout_.count_columns),
                                           grid_.cells.end(), std::int64_t{0});
        const std::string_view doubt = layout_.form->doubt_about_joined(header_, row_, names);
        if (!doubt.empty())
            throw input_.error(line_,
                               fmt::format("family {}: {}", in_quotes(grid_.names[grid_rows].back()), doubt));
    }

    void add_row() {
        grid_.names[grid_rows].push_back(row_name());
        check_width(grid_.names[grid_rows].back());
        check_limits();
        grid_.lines.push_back(line_);
        const std::size_t joined_before = joined_cells_;
        for (const std::size_t column : layout_.count_columns) grid_.cells.push_back(read_cell(column));
        if (joined_cells_ > joined_before) check_joined_genes();
        for (std::size_t i = 0; i < grid_.annotations.size(); ++i) {
            grid_.annotations[i].values.push_back(unguarded(row_[layout_.annotation_columns[i]]));
        }
    }

    TextInput& input_;
    const Header& header_;
    const Layout& layout_;
    bool keeps_genes_;
    std::size_t needed_cells_;  ///< A row may end before the last annotations.
    Grid grid_;
    std::string text_;
    Row row_;
    std::size_t line_ = 0;
    std::size_t commented_rows_ = 0;
    std::size_t repeated_headers_ = 0;
    std::size_t joined_cells_ = 0;
};

}  // namespace

Grid read_grid(TextInput& input, const Header& header, const Layout& layout, bool keeps_genes,
               std::vector<std::string>& notes) {
    return GridReader(input, header, layout, keeps_genes).read(notes);
}

}  // namespace genetide
