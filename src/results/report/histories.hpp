// The families' histories, read back from the tables that hold them.
#pragma once

#include <functional>
#include <span>

#include "results/report/sections.hpp"

namespace genetide::report {

struct GenesAtNode {
    double mean = 0;
    double present = 0;
};

/// Calls `visit` with each row of a result table but its header. A file that is not there has no rows.
void read_result_rows(const std::filesystem::path& path,
                      const std::function<void(const std::vector<std::string>&)>& visit);

/// Calls `visit` for each family of ancestors.tsv, with an entry for each node.
void read_histories(const Results& results,
                    const std::function<void(int family, std::span<const GenesAtNode>)>& visit);

/// A genome's count as the table has it, which may be "?".
std::string count_at(const Results& results, int family, int genome, const GenesAtNode& inferred);

}  // namespace genetide::report
