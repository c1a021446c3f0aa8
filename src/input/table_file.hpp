// Tables of gene counts in every supported form. Gzipped or not; "-" is standard input.
#pragma once

#include <cstdint>
#include <iosfwd>
#include <string>
#include <vector>

#include "input/table.hpp"
#include "input/text_input.hpp"

namespace genetide {

/// Overrides for the reader's guesses, as the options of the same names. Empty or 0: guess.
struct TableOptions {
    std::string form;          ///< One of table_form_names().
    std::string separator;     ///< tab, comma, semicolon, bar or blanks.
    int header_line = 0;       ///< From 1.
    std::string rows;          ///< families or genomes.
    std::string empty_cells;   ///< zero or missing.
    std::string joined_genes;  ///< fragments or copies: what Panaroo's `a;b` are.
    std::string cells;         ///< counts or genes.
    std::string name_column;
    std::string genome_column;               ///< Makes the table a long one.
    std::vector<std::string> annotations;    ///< Columns that are not genomes, whatever they hold.
    std::vector<std::string> count_columns;  ///< Columns that are not annotations, whatever their names.
    bool keep_totals = false;
    /// Names from a tree, which tell which way round the table is.
    std::vector<std::string> known_genomes;
    bool keeps_genes = false;
};

struct TableFile {
    Table table;
    std::string form;
    /// What was set aside and what was assumed, as phrases for the user.
    std::vector<std::string> notes;
};

TableFile read_table(TextInput& input, const TableOptions& options = {});
TableFile read_table(const std::string& path, const TableOptions& options = {});
/// Lines that say what was read.
std::vector<std::string> describe_table(const std::string& name, const TableFile& file);

std::vector<std::string> table_form_names();
/// These throw InputError if the table is past a limit.
void check_limit(std::size_t amount, std::size_t limit, std::string_view what, const TextInput& input);
void check_table_size(std::size_t families, std::size_t genomes, const TextInput& input);

/// The clean form: `family` and the genomes, then a name and counts on each line.
void write_table(std::ostream& out, const Table& table);
/// With a version line and the annotations. read_table gives back exactly this table, without a guess.
void write_stored_table(std::ostream& out, const Table& table);
bool is_stored_table(TextInput& input);
TableFile read_stored_table(TextInput& input, const TableOptions& options);

/// The clean form with the annotations after `family`, as a job keeps it. Its header is its first line, so
/// the number of annotations is kept elsewhere; with that, it reads back exactly.
void write_annotated_table(std::ostream& out, const Table& table);
Table read_annotated_table(TextInput& input, std::int64_t annotations);

}  // namespace genetide
