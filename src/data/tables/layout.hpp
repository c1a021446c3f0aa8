// What each column of a table is for, as far as the header and the first rows tell.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "data/tables/forms.hpp"

namespace genetide {

struct Layout {
    const TableForm* form = nullptr;
    /// None: the rows are numbered.
    std::optional<std::size_t> name_column;
    std::vector<std::size_t> annotation_columns;
    /// Among these, text and totals are found once all rows are read.
    std::vector<std::size_t> count_columns;
    /// Between the names in a cell. Empty: the cells hold counts.
    std::string gene_separators;
    /// Whether the user has said what a;b is.
    bool joined_genes_given = false;
};

/// The form that --form names, or else the first that matches.
const TableForm& choose_form(const Header& header, const std::string& choice);

Layout lay_out(const Header& header, const TableForm& form, const TableOptions& options,
               const TextInput& input);

}  // namespace genetide
