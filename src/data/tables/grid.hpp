// A table's cells as the file has them, before it is known which are counts and which way round they lie.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "data/gene_names.hpp"
#include "data/tables/cell.hpp"
#include "data/tables/layout.hpp"

namespace genetide {

enum Axis : std::uint8_t { grid_rows, grid_columns };
constexpr Axis across(Axis axis) { return axis == grid_rows ? grid_columns : grid_rows; }

/// The cells of one row or column, by kind.
struct Tally {
    std::size_t numbers = 0;  ///< Counts, `?`, and failed counts.
    std::size_t failed = 0;
    std::size_t texts = 0;
    bool has_zero = false;
};

struct Grid {
    std::array<std::vector<std::string>, 2> names;  ///< By axis.
    /// Row by row, as from read_count; other_text - k stands for texts[k].
    std::vector<int> cells;
    std::vector<std::string> texts;
    std::vector<std::size_t> lines;       ///< Of the rows in the file.
    std::vector<Annotation> annotations;  ///< Of the rows.
    GeneNames genes;                      ///< As if the rows were families.

    [[nodiscard]] std::size_t size(Axis axis) const { return names[axis].size(); }
    /// Cell `position` of row or column `index`.
    [[nodiscard]] int at(Axis axis, std::size_t index, std::size_t position) const {
        const std::size_t width = size(grid_columns);
        return cells[axis == grid_rows ? index * width + position : position * width + index];
    }
    [[nodiscard]] std::string text(int cell) const;
    [[nodiscard]] std::vector<Tally> tally(Axis axis) const;
    /// Removes the marked rows or columns and returns their names.
    std::vector<std::string> remove(Axis axis, const std::vector<bool>& marked);
};

/// Reads the rest of the input. Adds to `notes` what it skipped and assumed.
Grid read_grid(TextInput& input, const Header& header, const Layout& layout, bool keeps_genes,
               std::vector<std::string>& notes);

/// Whether the name is like n_genes, NumSpecies, size or max.
bool hints_at_total(const std::string& name);

struct Totals {
    std::vector<std::string> removed;
    /// These agree with the totals, but in too few cells to rule out chance, and stay.
    std::vector<std::string> doubtful;
};

/// Removes the rows or columns of totals and other statistics. No one of `genomes` goes for its content.
Totals remove_totals(Grid& grid, Axis axis, const std::vector<std::string>& genomes);

/// The axis whose names are families. Throws InputError if the signs conflict or there are none.
Axis guess_family_axis(const Grid& grid, const std::string& corner,
                       const std::vector<std::string>& known_genomes, const TextInput& input);

}  // namespace genetide
