// What each column of a table is for, as far as the header and the first rows tell.
#pragma once

#include <optional>

#include "data/tables/forms.hpp"

namespace genetide {

struct Layout {
    std::optional<std::size_t> name_column;  ///< None: the rows are numbered.
    std::vector<std::size_t> annotation_columns;
    std::vector<std::size_t> count_columns;  ///< Among these, totals are found once all rows are read.
    std::vector<std::string> count_names;
    std::string gene_separators;  ///< Between the names in a cell. Empty: the cells hold counts.
};

/// Adds to `notes` what it assumed and left out.
Layout lay_out(const Header& header, const TableForm& form, const TableOptions& options,
               const TextInput& input, std::vector<std::string>& notes);

}  // namespace genetide
