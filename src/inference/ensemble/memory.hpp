#pragma once

#include <filesystem>

#include "inference/posterior/parameters.hpp"
#include "likelihood/rows.hpp"

namespace genetide {

/// The least memory limit of the process's control group and of those above it, in version 1 or 2; infinite
/// if there is none. `root` stands for the file system's root.
double control_group_memory(const std::filesystem::path& root = "/");

/// The least of the machine's memory and the limits of the process and of its control group. So many
/// processes share the machine and the group.
double available_memory(int processes = 1);

/// Throws InputError, saying what would fit, if so many runs need more than `available` on one of the ranks.
void check_memory(const Parameters& parameters, const Rows& rows, int runs, double available, int ranks = 1);

}  // namespace genetide
