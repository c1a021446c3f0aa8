// The table of --wgd.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/model.hpp"

namespace genetide {

/// In the file's order. Throws InputError, with the line, for whatever is no event.
std::vector<WgdEvent> read_wgd_events(const std::string& file, std::span<const std::string> genomes);

}  // namespace genetide
