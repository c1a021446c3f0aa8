// The share of each genome's genes that was found: two columns, or a table from CheckM, CheckM2 or BUSCO.
#pragma once

#include <string>
#include <vector>

#include "input/text_input.hpp"

namespace genetide {

struct Completeness {
    std::vector<std::string> genomes;
    std::vector<double> shares;  ///< From 0 to 1.
    bool from_percentages = false;
};

/// `unit` is "share", "percent", or empty to tell from the values.
Completeness read_completeness(TextInput& input, const std::string& unit = "");

}  // namespace genetide
