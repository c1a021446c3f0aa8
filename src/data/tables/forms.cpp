#include "data/tables/forms.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text.hpp"
#include "data/tables/cell.hpp"
#include "data/tables/gene_rows.hpp"
#include "data/tables/matrix.hpp"
#include "data/tables/words.hpp"

namespace genetide {
namespace {

constexpr std::string_view roary_annotations = "nonuniquegenename annotation inference";
constexpr std::string_view roary_summaries =
    "noisolates nosequences avgsequencesperisolate genomefragment orderwithinfragment accessoryfragment "
    "accessoryorderwithfragment qc mingroupsizenuc maxgroupsizenuc avggroupsizenuc";
constexpr std::string_view roary_separators = "\t \",";

bool is_roary(const Header& header) { return header.has("noisolates") || header.has("nosequences"); }

bool is_ppanggolin(const Header& header) {
    return is_roary(header) && !header.sample.empty() &&
           is_among(header.sample[0][1], "persistent shell cloud");
}

bool is_pirate(const Header& header) { return header.has("allelename") && header.has("genefamily"); }

/// It writes 0 for each family's number of sequences.
bool is_pirate_export(const Header& header) {
    int most = empty_cell;
    for (const Row& row : header.sample) most = std::max(most, read_count(row[header.column("nosequences")]));
    return most == 0;
}

/// The mean number of copies, which has two decimals, counts a gene in pieces once.
std::string_view doubt_about_pirate_export(const Header& header, const Row& row, std::int64_t names) {
    const auto number = [&](std::string_view key) {
        std::string text(row[header.column(key)]);
        std::replace(text.begin(), text.end(), ',', '.');
        return parse_number(text).value_or(0);
    };
    const double genomes = number("noisolates");
    if (std::abs(static_cast<double>(names) - genomes * number("avgsequencesperisolate")) <=
        0.005001 * genomes)
        return {};
    return "its gene names do not add up to its total, and PIRATE's export for Roary writes ';' both between "
           "copies "
           "and between the pieces of one gene; use PIRATE.gene_families.tsv";
}

bool is_panaroo(const Header& header) {
    if (header.has("nonuniquegenename")) return true;
    const auto is_count = [](std::string_view cell) { return read_count(cell) >= 0; };
    return header.has("gene") && header.has("annotation") && !header.sample.empty() &&
           std::none_of(header.sample[0].cells().begin(), header.sample[0].cells().end(), is_count);
}

bool is_proteinortho(const Header& header) { return header.has("algconn"); }

bool is_hierarchical(const Header& header) {
    return header.has("genetreeparentclade") || (header.has("hog") && header.has("og"));
}

/// N0.tsv is about all genomes, and N1.tsv and the rest are about one clade each.
bool is_hierarchical_in_clade(const Header& header) {
    const std::string_view first = header.sample.empty() ? "" : header.sample[0][header.column("hog")];
    const std::string_view node = first.substr(0, first.find(".HOG"));
    return is_hierarchical(header) && node != first && node.starts_with('N') && node != "N0";
}

/// "name<1>" is a genome, and "<7>" an ancestor.
std::string_view without_node_number(std::string_view heading) {
    const std::size_t open = heading.rfind('<');
    const bool numbered = open != std::string_view::npos && heading.ends_with('>') &&
                          is_digits(heading.substr(open + 1, heading.size() - open - 2));
    return numbered ? heading.substr(0, open) : heading;
}

bool is_cafe_reconstruction(const Header& header) {
    return std::any_of(
               header.names.begin(), header.names.end(),
               [](const std::string& name) { return !name.empty() && without_node_number(name).empty(); }) ||
           (header.keys[0] == "familyid" && header.size() > 1 &&
            without_node_number(header.names[1]) != header.names[1]);
}

bool is_cafe(const Header& header) {
    return header.size() > 2 && is_among(header.keys[0], "desc description familydesc") &&
           heads_names(header.keys[1]);
}

/// Before version 2.3, the first heading was empty.
bool is_orthofinder(const Header& header) {
    if (header.has("orthogroup")) return true;
    const std::string_view first = header.sample.empty() ? "" : header.sample[0][0];
    return is_placeholder(header.names[0]) && first.size() >= 8 && first.starts_with("OG") &&
           std::all_of(first.begin() + 2, first.end(), is_digit);
}

constexpr std::array<TableForm, 16> known_forms{{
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
     .doubt_about_joined = doubt_about_pirate_export},
    // Panaroo also writes this form, with its own semicolons.
    {.option = "roary",
     .title = "Roary",
     .matches = is_roary,
     .name_columns = "gene",
     .annotation_columns = roary_annotations,
     .summary_columns = roary_summaries,
     .gene_separators = roary_separators,
     .joins_fragments = true},
    {.option = "panaroo",
     .title = "Panaroo",
     .matches = is_panaroo,
     .name_columns = "gene",
     .annotation_columns = roary_annotations,
     .gene_separators = "\t",
     .joins_fragments = true},
    {.option = "pirate",
     .title = "PIRATE",
     .matches = is_pirate,
     .name_columns = "genefamily",
     .annotation_columns = "consensusgenename consensusproduct",
     .summary_columns =
         "allelename threshold allelesatmaximumthreshold numbergenomes averagedose mindose maxdose "
         "genomescontainingfissions genomescontainingduplications numberfissionloci "
         "numberduplicatedloci noloci products genenames minlengthbp maxlengthbp averagelengthbp "
         "cluster clusterorder",
     .gene_separators = ";"},
    {.option = "sonicparanoid",
     .title = "SonicParanoid",
     .matches = [](const Header& header) { return header.has("spingrp") || header.has("seedorthologcnt"); },
     .name_columns = "groupid",
     .summary_columns = "groupsize spingrp seedorthologcnt avgscoresp# conflict",
     .gene_separators = ","},
    {.option = "anvio",
     .title = "anvi'o",
     .matches =
         [](const Header& header) {
             return header.has("geneclusterid") && header.has("genomename") && header.has("genecallersid");
         },
     .name_columns = "geneclusterid",
     .genome_column = "genomename"},
    {.option = "anvio-frequencies",
     .title = "anvi'o",
     .matches =
         [](const Header& header) {
             return header.has("item") && header.has("layer") && header.has("value");
         },
     .name_columns = "item",
     .genome_column = "layer",
     .count_column = "value"},
    {.option = "",
     .title = "FastOMA",
     .matches = [](const Header& header) { return header.has("roothog") && header.has("protein"); },
     .refusal =
         "FastOMA's RootHOGs.tsv lists each family's proteins without their genomes; make a table of counts "
         "with FastOMA's utils/HOGcomposition.py"},
    {.option = "proteinortho",
     .title = "Proteinortho",
     .matches = is_proteinortho,
     .summary_columns = "species xspecies genes proteins algconn",
     .gene_separators = ",",
     .has_family_names = false},
    {.option = "orthofinder-clade",
     .title = "OrthoFinder hierarchical",
     .matches = is_hierarchical_in_clade,
     .name_columns = "hog",
     .annotation_columns = "og genetreeparentclade",
     .gene_separators = ",",
     .of_one_clade = true},
    {.option = "orthofinder-hog",
     .title = "OrthoFinder hierarchical",
     .matches = is_hierarchical,
     .name_columns = "hog",
     .annotation_columns = "og genetreeparentclade",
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
     .name_columns = "orthogroup",
     .gene_separators = ",",
     .families_in_rows = false},
    // Count, BadiRate, Rtab files, and whatever R, pandas or a spreadsheet wrote.
    {.option = "plain",
     .title = "plain",
     .matches = [](const Header&) { return true; },
     .families_in_rows = false},
}};

/// The first lines that are neither blank nor comments, cut at tabs or blanks.
std::vector<Row> first_rows(TextInput& input, char separator, std::size_t most) {
    std::vector<Row> rows;
    for (const std::string& line : input.preview()) {
        if (trim(line).empty() || is_comment(line)) continue;
        rows.emplace_back().split(trim(line), separator);
        if (rows.size() == most) break;
    }
    return rows;
}

/// A name and a row of signs. A table's first heading may start with > too.
bool is_fasta(TextInput& input) {
    const std::vector<Row> rows = first_rows(input, '\t', 2);
    return rows.size() == 2 && rows[0][0].starts_with('>') && rows[1].size() == 1 &&
           rows[1][0].find_first_of(",;|") == std::string_view::npos &&
           (rows[1][0].find(' ') == std::string_view::npos ||
            rows[1][0].find_first_not_of("01? ") == std::string_view::npos);
}

/// Lines of "name: gene gene".
bool is_named_groups(TextInput& input) {
    const std::vector<Row> rows = first_rows(input, run_of_blanks, 100);
    return !rows.empty() && std::all_of(rows.begin(), rows.end(), [](const Row& row) {
        return row.size() > 1 && row[0].ends_with(':') && read_count(row[1]) == other_text;
    });
}

/// OrthoFinder's Orthogroups.txt keeps the genes' names as they were, so a | in them marks no genome.
bool is_orthofinder_text(TextInput& input) {
    if (!is_named_groups(input)) return false;
    const std::vector<Row> rows = first_rows(input, run_of_blanks, 1);
    const std::string_view name = rows[0][0];
    return name.size() == 10 && name.starts_with("OG") && is_digits(name.substr(2, 7));
}

bool is_groups_with_genomes(TextInput& input) {
    const std::vector<Row> rows = first_rows(input, run_of_blanks, 2);
    return !rows.empty() && rows[0].size() > 1 && std::all_of(rows.begin(), rows.end(), [](const Row& row) {
        const auto names_genome = [](std::string_view gene) { return !genome_of_gene(gene).empty(); };
        return names_genome(row.cells().back()) &&
               (row[0].ends_with(':') || std::all_of(row.cells().begin(), row.cells().end(), names_genome));
    });
}

/// MCL writes the largest family first, and has one gene in each cell.
bool is_mcl_dump(TextInput& input) {
    const std::vector<Row> rows = first_rows(input, '\t', 500);
    const auto is_gene = [](std::string_view cell) {
        return read_count(cell) == other_text && cell.find_first_of(" ,;") == std::string_view::npos &&
               !heads_names(key_of(cell));
    };
    for (std::size_t i = 0; i < rows.size(); ++i) {
        if (rows[i].size() > rows[i == 0 ? 0 : i - 1].size() ||
            !std::all_of(rows[i].cells().begin(), rows[i].cells().end(), is_gene))
            return false;
    }
    return !rows.empty() && rows.back().size() < rows[0].size() &&
           std::any_of(rows[0][0].begin(), rows[0][0].end(), is_digit);
}

constexpr std::string_view groups_without_genomes =
    "lists each family's genes without their genomes; of OrthoFinder's files, use Orthogroups.tsv or "
    "Orthogroups.GeneCount.tsv, or if the genes are named genome|gene, give --form orthomcl";

constexpr std::array<HeaderlessForm, 6> known_headerless_forms{{
    {.option = "nexus", .matches = holds_nexus_matrix, .read = read_nexus_matrix},
    {.option = "fasta", .matches = is_fasta, .read = read_fasta_matrix},
    {.option = "", .matches = is_orthofinder_text, .refusal = groups_without_genomes},
    {.option = "orthomcl", .matches = is_groups_with_genomes, .read = read_groups},
    {.option = "", .matches = is_named_groups, .refusal = groups_without_genomes},
    {.option = "",
     .matches = is_mcl_dump,
     .refusal =
         "is an MCL dump, which lists each family's genes without their genomes; name the genes genome|gene, "
         "or count them by their prefixes, as CAFE's mcl2rawcafe.py does"},
}};

}  // namespace

std::span<const TableForm> table_forms() { return known_forms; }
std::span<const HeaderlessForm> headerless_forms() { return known_headerless_forms; }

}  // namespace genetide
