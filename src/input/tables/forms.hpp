// The programs' table forms. A new one is one entry in forms.cpp.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "input/tables/header.hpp"

namespace genetide {

/// Columns go by their keys (see key_of), separated by blanks, so that neither order nor case matters.
struct TableForm {
    std::string_view option{};  ///< The value of --form.
    std::string_view title;
    /// A table is of this form if it has these columns and passes this test, where they are given.
    std::string_view signature{};
    bool (*matches)(const Header&) = nullptr;
    /// What the form says of --rows and --cells. Empty: it may be either.
    std::string_view rows = "families";
    std::string_view cells{};
    /// The column of names: the first of these that is there. If none is, it is guessed.
    std::string_view name_columns{};
    bool has_family_names = true;
    std::string_view annotation_columns{};
    /// Whether the cell is of a kind that makes its column an annotation under any heading.
    bool (*is_label)(std::string_view cell) = nullptr;
    /// Figures about each family, which are left out. A key that ends in # stands for any number there.
    std::string_view summary_columns{};
    /// Between the names in a list of genes. Empty: the program writes no lists, so they are guessed.
    std::string_view gene_separators{};
    /// Whether `a;b` could be copies or one gene in pieces, so that the user is told how it was read.
    bool has_joined_genes = false;
    /// Throws InputError if a row with a;b in a cell and this number of gene names in all cannot be read.
    void (*check_joined)(const Header&, const Body&, std::int64_t names) = nullptr;
    /// The name of a listed gene, or nothing if the gene belongs to another row.
    std::string_view (*gene_in)(std::string_view listed) = nullptr;
    /// The genome in a heading, or nothing if the column is an ancestor's.
    std::string_view (*genome_in)(std::string_view heading) = nullptr;
    /// Whether a column without genes is that of a genome outside the clade which the table is about.
    bool of_one_clade = false;
    /// Only of long tables, in which a row has a genome, and a gene or a count.
    std::string_view genome_columns{};
    std::string_view gene_columns{};
    std::string_view count_columns{};
    /// Why no table of this form can be read.
    std::string_view refusal{};
};

/// A form without a header, which has its own reader.
struct HeaderlessForm {
    std::string_view option;
    bool (*matches)(TextInput&) = nullptr;
    TableFile (*read)(TextInput&, const TableOptions&) = nullptr;
};

/// The first that matches is the table's form. The last matches any table.
std::span<const TableForm> table_forms();
/// These are tried before a header is looked for.
std::span<const HeaderlessForm> headerless_forms();

}  // namespace genetide
