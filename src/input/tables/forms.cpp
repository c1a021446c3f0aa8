#include "input/tables/forms.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "core/text.hpp"
#include "input/tables/cell.hpp"
#include "input/tables/readers.hpp"
#include "input/tables/row.hpp"
#include "input/tables/words.hpp"

namespace genetide {
namespace {

constexpr std::string_view roary_annotations = "nonuniquegenename annotation inference";
constexpr std::string_view roary_summaries =
    "noisolates nosequences avgsequencesperisolate genomefragment orderwithinfragment accessoryfragment "
    "accessoryorderwithfragment qc mingroupsizenuc maxgroupsizenuc avggroupsizenuc";
constexpr std::string_view roary_separators = "\t \",";

bool is_roary(const Header& header) { return header.has("noisolates") || header.has("nosequences"); }

bool is_ppanggolin(const Header& header) {
    return is_roary(header) && is_among(header.first(1), "persistent shell cloud");
}

/// It writes 0 for each family's number of sequences.
bool is_pirate_export(const Header& header) {
    const std::size_t column = header.column("nosequences");
    return read_count(header.first(column)) == 0 &&
           std::ranges::none_of(header.sample, [&](const Row& row) { return read_count(row[column]) > 0; });
}

/// The mean number of copies, which has two decimals, counts a gene in pieces once.
void check_pirate_export(const Header& header, const Body& body, std::int64_t names) {
    const auto number = [&](std::string_view key) {
        return read_decimal(body.row()[header.column(key)]).value_or(0);
    };
    const double genomes = number("noisolates");
    if (std::abs(static_cast<double>(names) - genomes * number("avgsequencesperisolate")) <=
        0.005001 * genomes)
        return;
    throw body.error("family " + in_quotes(body.row()[0]) +
                     ": its gene names do not add up to its total, and PIRATE's export for Roary writes ';' "
                     "both between copies and between the pieces of one gene; use PIRATE.gene_families.tsv");
}

bool is_panaroo(const Header& header) {
    if (header.has("nonuniquegenename")) return true;
    const auto is_count = [](std::string_view cell) { return read_count(cell) >= 0; };
    return header.has("gene") && header.has("annotation") && !header.sample.empty() &&
           std::none_of(header.sample[0].cells().begin(), header.sample[0].cells().end(), is_count);
}

/// Of a row of OrthoFinder's hierarchical tables, which starts like N3.HOG0000012: that node of the tree.
std::string_view node_of_hog(const Header& header) {
    const std::string_view name = header.first(header.has("hog") ? header.column("hog") : 0);
    return name.starts_with('N') && name.find(".HOG") < name.size() ? name.substr(0, name.find(".HOG")) : "";
}

/// The orthogroup of such a row, or its node in the gene tree: OG0000012, n7 or a dash.
bool is_hog_label(std::string_view cell) {
    return cell == "-" || (cell.starts_with('n') && is_digits(cell.substr(1))) ||
           (cell.starts_with("OG") && cell.size() == 9 && is_digits(cell.substr(2)));
}

bool is_hierarchical(const Header& header) {
    return header.has("genetreeparentclade") || (header.has("hog") && header.has("og")) ||
           (!node_of_hog(header).empty() && is_hog_label(header.first(1)));
}

/// N0.tsv is about all genomes, and N1.tsv and the rest are about one clade each.
bool is_hierarchical_in_clade(const Header& header) {
    return is_hierarchical(header) && !node_of_hog(header).empty() && node_of_hog(header) != "N0";
}

/// "name<1>" is a genome, and "<7>" an ancestor.
std::string_view without_node_number(std::string_view heading) {
    const std::size_t open = heading.rfind('<');
    const bool numbered = open != std::string_view::npos && heading.ends_with('>') &&
                          is_digits(heading.substr(open + 1, heading.size() - open - 2));
    return numbered ? heading.substr(0, open) : heading;
}

bool is_cafe_reconstruction(const Header& header) {
    const auto is_numbered = [](const std::string& name) { return without_node_number(name) != name; };
    const auto is_ancestor = [&](const std::string& name) {
        return name.starts_with('<') && is_numbered(name);
    };
    return std::ranges::any_of(header.names, is_ancestor) ||
           (header.keys[0] == "familyid" && is_numbered(header.names.back()));
}

bool is_cafe(const Header& header) {
    return header.size() > 2 && is_among(header.keys[0], "desc description familydesc") &&
           heads_names(header.keys[1]);
}

/// Before version 2.3, the first heading was empty.
bool is_orthofinder(const Header& header) {
    return header.has("orthogroup") ||
           (is_placeholder(header.names[0]) && prefix_of(header.first(0), 6) == "og");
}

/// GET_HOMOLOGUES names each cluster by its file, such as 12_dnaA.faa. Its .tr.tab has them in the rows.
bool is_get_homologues(const Header& header, bool turned) {
    const auto is_cluster = [](std::string_view name) { return is_digits(name.substr(0, name.find('_'))); };
    return header.names[0].starts_with("source:") && header.size() > 1 &&
           turned == (is_cluster(header.first(0)) && !is_cluster(header.names[1]));
}

/// OMA's matrix has the numbers of genes where another table has counts, so no number is twice in a column.
bool is_oma_matrix(const Header& header) {
    if (heads_names(header.keys[0]) || header.names[0].empty() || !is_digits(header.first(0))) return false;
    if (key_of(header.comments).find("mapseqnum") != std::string::npos) return true;
    std::set<std::pair<std::size_t, std::string_view>> genes;
    for (const Row& row : header.sample) {
        for (std::size_t i = 0; i < row.filled(); ++i) {
            if (row[i] != "0" && (!is_digits(row[i]) || !genes.emplace(i, row[i]).second)) return false;
        }
    }
    return header.sample.size() >= 10;
}

/// GENESPACE marks a tandem copy with +, and with * an ortholog that has its place in another row.
std::string_view genespace_gene(std::string_view listed) {
    return listed.ends_with('*') ? "" : listed.substr(0, listed.size() - (listed.ends_with('+') ? 1 : 0));
}

constexpr std::string_view long_families =
    "hog orthogroup og genefamily genecluster cluster family fam group representative";
constexpr std::string_view long_genomes =
    "genome assembly strain isolate org organism species taxon sample mag bin";
constexpr std::string_view long_genes = "gene protein locustag locus transcript member sequence";
constexpr std::string_view long_counts = "count n ngenes genecount copies copynumber freq frequency value";

/// A wide table may have such headings above its annotations, but most of its columns are counts.
bool is_long_table(const Header& header) {
    const auto has = [&](std::string_view words) { return header.column(words) < header.size(); };
    if (!has(long_families)) return false;
    if (header.size() == 2) return (has(long_genomes) || has(long_genes)) && !is_digits(header.first(1));
    std::size_t counts = 0;
    for (std::size_t i = 0; const std::string& key : header.keys) {
        const bool known =
            key.empty() || heads_names(key) || heads_annotation(key) || names_one_of(key, long_counts);
        counts += read_count(header.first(i++)) >= 0 && !known ? 1 : 0;
    }
    return has(long_genomes) && (has(long_genes) || has(long_counts)) && 2 * counts < header.size() &&
           read_count(header.first(header.column(long_genomes))) == other_text;
}

constexpr std::array<TableForm, 21> known_forms{{
    {.option = "ppanggolin",
     .title = "PPanGGOLiN",
     .matches = is_ppanggolin,
     .name_columns = "gene",
     .annotation_columns = roary_annotations,
     .summary_columns = roary_summaries,
     .gene_separators = roary_separators},
    {.option = "pirate-roary",
     .title = "PIRATE's Roary",
     .matches = is_pirate_export,
     .name_columns = "gene",
     .annotation_columns = roary_annotations,
     .summary_columns = roary_summaries,
     .gene_separators = ";",
     .has_joined_genes = true,
     .check_joined = check_pirate_export},
    // Panaroo also writes this form, with its own semicolons.
    {.option = "roary",
     .title = "Roary",
     .matches = is_roary,
     .name_columns = "gene",
     .annotation_columns = roary_annotations,
     .summary_columns = roary_summaries,
     .gene_separators = roary_separators,
     .has_joined_genes = true},
    {.option = "panaroo",
     .title = "Panaroo",
     .matches = is_panaroo,
     .name_columns = "gene",
     .annotation_columns = roary_annotations,
     .gene_separators = "\t",
     .has_joined_genes = true},
    {.option = "pirate",
     .title = "PIRATE",
     .signature = "allelename genefamily",
     .name_columns = "genefamily",
     .annotation_columns = "consensusgenename consensusproduct",
     .summary_columns =
         "allelename threshold allelesatmaximumthreshold numbergenomes averagedose mindose maxdose "
         "genomescontainingfissions genomescontainingduplications numberfissionloci numberduplicatedloci "
         "noloci products genenames minlengthbp maxlengthbp averagelengthbp cluster clusterorder",
     .gene_separators = ";"},
    {.option = "sonicparanoid",
     .title = "SonicParanoid",
     .matches = [](const Header& header) { return header.has("spingrp") || header.has("seedorthologcnt"); },
     .name_columns = "groupid",
     .summary_columns = "groupsize spingrp seedorthologcnt avgscoresp# conflict",
     .gene_separators = ","},
    {.option = "anvio",
     .title = "anvi'o",
     .signature = "geneclusterid genomename genecallersid",
     .name_columns = "geneclusterid",
     .genome_columns = "genomename",
     .gene_columns = "genecallersid"},
    {.option = "anvio-frequencies",
     .title = "anvi'o",
     .signature = "item layer value",
     .name_columns = "item",
     .genome_columns = "layer",
     .count_columns = "value"},
    {.title = "FastOMA",
     .signature = "roothog protein",
     .refusal = "FastOMA's RootHOGs.tsv lists each family's proteins without their genomes; make a table of "
                "counts with FastOMA's utils/HOGcomposition.py"},
    {.option = "proteinortho",
     .title = "Proteinortho",
     .signature = "algconn",
     .has_family_names = false,
     .summary_columns = "species xspecies genes proteins algconn",
     .gene_separators = ","},
    {.option = "genespace",
     .title = "GENESPACE",
     .signature = "pgid repgene",
     .cells = "genes",
     .name_columns = "pgid",
     .summary_columns = "interpchr interpord og repgene genome chr start end",
     .gene_separators = "|,",
     .gene_in = genespace_gene},
    {.option = "get-homologues",
     .title = "GET_HOMOLOGUES",
     .matches = [](const Header& header) { return is_get_homologues(header, false); },
     .rows = "genomes"},
    {.title = "GET_HOMOLOGUES",
     .matches = [](const Header& header) { return is_get_homologues(header, true); }},
    {.option = "oma",
     .title = "OMA",
     .matches = is_oma_matrix,
     .cells = "genes",
     .has_family_names = false,
     .gene_separators = ","},
    {.option = "long",
     .title = "a long table of",
     .matches = is_long_table,
     .name_columns = long_families,
     .genome_columns = long_genomes,
     .gene_columns = long_genes,
     .count_columns = long_counts},
    {.option = "orthofinder-clade",
     .title = "OrthoFinder hierarchical",
     .matches = is_hierarchical_in_clade,
     .name_columns = "hog",
     .annotation_columns = "og genetreeparentclade",
     .is_label = is_hog_label,
     .gene_separators = ",",
     .of_one_clade = true},
    {.option = "orthofinder-hog",
     .title = "OrthoFinder hierarchical",
     .matches = is_hierarchical,
     .name_columns = "hog",
     .annotation_columns = "og genetreeparentclade",
     .is_label = is_hog_label,
     .gene_separators = ","},
    {.option = "cafe-count",
     .title = "CAFE's reconstructed",
     .matches = is_cafe_reconstruction,
     .name_columns = "familyid",
     .genome_in = without_node_number},
    {.option = "cafe",
     .title = "CAFE",
     .matches = is_cafe,
     .name_columns = "familyid family id orthogroup fid"},
    {.option = "orthofinder",
     .title = "OrthoFinder",
     .matches = is_orthofinder,
     .rows = "",
     .name_columns = "orthogroup",
     .gene_separators = ","},
    // Count, BadiRate, Rtab files, and whatever R, pandas or a spreadsheet wrote.
    {.option = "plain", .title = "plain", .rows = "", .has_joined_genes = true},
}};

/// A name and a row of signs. A table's first heading may start with > too.
bool is_fasta(TextInput& input) {
    const std::vector<Row> rows = sample_rows(input, '\t');
    return rows.size() > 1 && rows[0][0].starts_with('>') && rows[1].size() == 1 &&
           rows[1][0].find_first_of(",;|") == std::string_view::npos &&
           (rows[1][0].find(' ') == std::string_view::npos ||
            rows[1][0].find_first_not_of("01? ") == std::string_view::npos);
}

/// One name with a digit or a bar, which few headings have.
bool is_one_gene(std::string_view cell) {
    return read_count(cell) == other_text && cell.find_first_of(" ,;") == std::string_view::npos &&
           cell.find_first_of("0123456789|") != std::string_view::npos;
}

/// A representative is the first member of its own family, and repeats for the others.
bool is_pairs(TextInput& input) {
    const std::vector<Row> rows = sample_rows(input, choose_separator(input));
    std::set<std::string_view> families;
    for (const Row& row : rows) {
        if (row.filled() != 2) return false;
        families.insert(row[0]);
    }
    return !rows.empty() && is_one_gene(rows[0][1]) &&
           (families.size() < rows.size() || rows[0][0] == rows[0][1]);
}

/// Lines of "name: gene gene", or of genes alone, of which MCL writes the largest family first.
bool is_groups(TextInput& input) {
    const std::vector<Row> rows = sample_rows(input, run_of_blanks);
    const auto is_named = [](const Row& row) { return row[0].ends_with(':') && is_one_gene(row[1]); };
    const auto names_genome = [](std::string_view gene) { return !genome_of_gene(gene).empty(); };
    if (rows.empty() || rows[0].size() < 2) return false;
    if (std::ranges::all_of(rows, is_named) || std::ranges::all_of(rows[0].cells(), names_genome))
        return true;
    const std::vector<Row> dump = sample_rows(input, '\t');
    return !dump.empty() && dump.back().size() < dump[0].size() &&
           std::ranges::all_of(dump,
                               [](const Row& row) { return std::ranges::all_of(row.cells(), is_one_gene); });
}

/// OrthoFinder's Orthogroups.txt keeps the genes' names as they were, so a | in them marks no genome.
bool is_orthofinder_text(TextInput& input) {
    const std::string_view line = input.preview().empty() ? "" : trim(input.preview().front());
    return line.find(": ") == 9 && line.starts_with("OG") && is_digits(line.substr(2, 7));
}

constexpr std::array<HeaderlessForm, 6> known_headerless_forms{{
    {"", is_stored_table, read_stored_table},
    {"nexus", holds_nexus_matrix, read_nexus_matrix},
    {"fasta", is_fasta, read_fasta_matrix},
    {"", is_orthofinder_text,
     [](TextInput& input, const TableOptions&) -> TableFile { throw input.error(0, lacks_genomes); }},
    {"mmseqs", is_pairs, read_pairs},
    {"orthomcl", is_groups, read_groups},
}};

}  // namespace

std::span<const TableForm> table_forms() { return known_forms; }
std::span<const HeaderlessForm> headerless_forms() { return known_headerless_forms; }

}  // namespace genetide
