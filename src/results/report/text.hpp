// Text for the page and its figures.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "history/ancestry/results.hpp"
#include "input/table.hpp"

namespace genetide::report {

/// Safe in HTML and XML, between tags or in an attribute. Control characters become blanks.
std::string escaped(std::string_view text);

/// An upper estimate, in pixels, that holds for the widest of the common sans-serif fonts.
double text_width(std::string_view text, double size);

/// A name for a figure: cut, with an ellipsis, only if it would crowd out the figure itself.
std::string figure_label(std::string_view name);

/// "12,345"; below 10, with one decimal unless it is whole.
std::string count_text(double value);
/// "1,300 (1,100–1,500)", or "NA".
std::string range_text(const MeanAndInterval& count);
/// Two decimals, but never 0 or 1 unless it is exactly that.
std::string probability_text(double probability);
/// Such as " (after setting aside 12 with no genes)", or nothing.
std::string set_aside_in_words(const SetAside& set_aside);
/// "A, B, C and 4 more".
std::string some_names(const std::vector<std::string>& names, std::size_t most = 4);

}  // namespace genetide::report
