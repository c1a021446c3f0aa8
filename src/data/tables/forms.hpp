// The programs' table forms. A new one is one entry in forms.cpp.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "data/tables/header.hpp"

namespace genetide {

/// Columns go by their keys (see key_of), separated by blanks, so that neither order nor case matters.
struct TableForm {
    std::string_view option;  ///< The value of --form.
    std::string_view title;
    bool (*matches)(const Header&) = nullptr;
    /// The column of family names: the first of these that is there. If none is, it is guessed.
    std::string_view name_columns{};
    std::string_view annotation_columns{};
    /// Figures about each family, which are left out. A key that ends in # stands for any number there.
    std::string_view summary_columns{};
    /// Between the names in a list of genes. Empty: the program writes no lists, so they are guessed.
    std::string_view gene_separators{};
    /// Whether `a;b` is one gene in pieces, as in Panaroo.
    bool joins_fragments = false;
    bool has_family_names = true;
    /// Whether the header leaves no doubt that the rows are families.
    bool families_in_rows = true;
    /// The genome in a heading, or nothing if the column is an ancestor's.
    std::string_view (*genome_in)(std::string_view heading) = nullptr;
    /// Whether a column without genes is that of a genome outside the clade which the table is about.
    bool of_one_clade = false;
    /// Why a row with a;b in a cell and this number of gene names in all cannot be read, if it cannot.
    std::string_view (*doubt_about_joined)(const Header&, const Row&, std::int64_t names) = nullptr;
    /// In a long table, a row is one gene of the genome in this column, or has its count in the next.
    std::string_view genome_column{};
    std::string_view count_column{};
    /// Why no table of this form can be read.
    std::string_view refusal{};
};

/// A form without a header, which has its own reader or a refusal.
struct HeaderlessForm {
    std::string_view option;
    bool (*matches)(TextInput&) = nullptr;
    TableFile (*read)(TextInput&) = nullptr;
    std::string_view refusal{};
};

/// The first that matches is the table's form. The last matches any table.
std::span<const TableForm> table_forms();
/// These are tried before a header is looked for.
std::span<const HeaderlessForm> headerless_forms();

}  // namespace genetide
