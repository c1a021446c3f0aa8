// The table with a version line. See write_stored_table.
#pragma once

#include "data/table.hpp"
#include "data/text_input.hpp"

namespace genetide {

bool is_stored_table(TextInput& input);
Table read_stored_table(TextInput& input);

}  // namespace genetide
