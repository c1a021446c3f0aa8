#include "cli/input_options.hpp"

namespace genetide::cli {

void add_table_options(CommandLine& line, TableOptions& options) {
    const std::string before = line.group("Reading the table (each is guessed if not given)");
    line.add("--form", options.form, "The program that wrote the table").choices(table_form_names());
    line.add("--separator", options.separator, "What stands between cells")
        .choices({"tab", "comma", "semicolon", "bar", "blanks"});
    line.add("--header-line", options.header_line, "The line with the names of the columns").at_least(1);
    line.add("--rows", options.rows, "What the rows are").choices({"families", "genomes"});
    line.add("--cells", options.cells, "Whether cells hold counts or lists of genes")
        .choices({"counts", "genes"});
    line.add("--empty-cells", options.empty_cells, "What an empty cell, a dash or NA means")
        .choices({"zero", "missing"});
    line.add("--joined-genes", options.joined_genes, "What Panaroo's a;b are")
        .choices({"fragments", "copies"});
    line.add("--name-column", options.name_column, "The column that names the rows, by name or number")
        .value_name("COLUMN");
    line.add("--genome-column", options.genome_column,
             "In a table with a row for each gene, the column of genomes")
        .value_name("COLUMN");
    line.add("--annotation", options.annotations, "A column that holds no counts; may be repeated")
        .value_name("COLUMN");
    line.add("--count-column", options.count_columns,
             "A column of counts, despite a name such as 'Note'; may be repeated")
        .value_name("COLUMN");
    line.add("--keep-totals", options.keep_totals, "Read rows and columns such as 'Total' as counts");
    line.group(before);
}

void add_input_options(CommandLine& line, InputOptions& options) {
    line.add("COUNTS", options.counts,
             "The table of gene counts, in any supported form; - is standard input");
    const std::string before = line.group("Families and genomes");
    line.add("--min-genes", options.min_genes,
             "Families with fewer genes could not be in the table (default: its smallest total; 0: no "
             "correction)")
        .at_least(0)
        .common("The table left out families with fewer genes");
    line.add("--min-genomes", options.min_genomes,
             "2: nor could families found in one genome only; 0: they could (default: as the table suggests)")
        .range(0, 2);
    line.add("--both-sides", options.both_sides,
             "Nor could families with genes on only one side of the tree's root, as in CAFE");
    line.add("--max-genes", options.max_genes, "Set aside families with more genes in all").at_least(1);
    line.add("--completeness", options.completeness,
             "Genomes and the shares of their genes found, or a CheckM table")
        .value_name("FILE")
        .common("Shares of genes found, as from CheckM");
    line.add("--completeness-unit", options.completeness_unit, "Default: told by the values")
        .choices({"share", "percent"});
    line.add("--common-genomes", options.common_genomes, "Keep only the genomes that all files have");
    line.add("--zero-negative-lengths", options.zero_negative_lengths, "Read a negative branch length as 0");
    line.group(before);
    add_table_options(line, options.table);
    options.tell = line.console().announcer();
}

}  // namespace genetide::cli
