// The meaning of one cell.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace genetide {

/// Besides counts and missing_count, a cell can be one of these.
constexpr int empty_cell = -2;     ///< Also a dash.
constexpr int not_available = -3;  ///< NA, NaN and the like.
constexpr int other_text = -4;

/// A count such as 2, 2.0 or 2e0, or one of the values above.
int read_count(std::string_view cell);

/// A number with a decimal point or a decimal comma.
std::optional<double> read_decimal(std::string_view cell);
/// Whether the cell is empty, a dash or NA.
bool is_blank(std::string_view cell);

/// Whether other_text looks like a failed count (-1, 2.5, 1O, #REF!) rather than like an annotation.
bool is_failed_count(std::string_view cell);
/// Why other_text is not a count, as the end of a sentence.
std::string why_not_a_count(std::string_view cell);

/// The number of gene names between the `separators`. `on_gene` sees each.
int count_genes(std::string_view cell, std::string_view separators,
                const std::function<void(std::string_view)>& on_gene = {});

}  // namespace genetide
