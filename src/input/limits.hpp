// Bounds on input, well above real data. docs/inputs.md states them.
#pragma once

#include <cstddef>

namespace genetide::limits {

constexpr std::size_t table_bytes = std::size_t{16} << 30U;  ///< After unpacking, as are the next three.
constexpr std::size_t text_bytes = std::size_t{1} << 30U;    ///< Of a file that is read whole, such as trees.
constexpr std::size_t workbook_bytes = std::size_t{256} << 20U;
constexpr std::size_t line_bytes = std::size_t{64} << 20U;
constexpr std::size_t lines = 50'000'000;
constexpr std::size_t cells = 400'000'000;
constexpr std::size_t text_cells = 25'000'000;
constexpr int genomes = 20'000;
constexpr int families = 5'000'000;
constexpr int genes_in_cell = 20'000;
constexpr int genes_in_family = 100'000;  ///< For a likelihood, whose time grows with the square of this.
constexpr int tree_depth = 20'000;
constexpr int tree_nodes = 2'000'000;

}  // namespace genetide::limits
