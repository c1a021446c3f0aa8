#include "front/cli/shared_options.hpp"

#include "genetide/error.hpp"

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

void add_model_options(CommandLine& line, ModelOptions& options) {
    const std::string before = line.group("Model");
    line.add("--model", options.process,
             "full (default), no-transfer (gu-zhang), no-duplication (huson-steel), hahn (cafe): duplication "
             "equal to loss and no transfer, or presence: any count above 0 is the same")
        .value_name("NAME");
    line.add("--family-rates", options.family_rates,
             "Variation among families: same, gamma:K, groups:K or lognormal:K (default " +
                 (options.family_rates.empty() ? "for run and fit: chosen from the table"
                                               : options.family_rates) +
                 ")")
        .value_name("KIND");
    line.add("--branch-rates", options.branch_rates,
             "Variation among branches" +
                 (options.branch_rates.empty() ? "" : " (default " + options.branch_rates + ")"))
        .choices({"same", "free", "by-family"});
    line.add("--clade-rates", options.clades,
             "Factors on the rates of the clade that these genomes span, with its stem; or give a node's "
             "label or a trait. May be repeated, and clades of one name share their factors")
        .value_name("NAME=A,B,...");
    line.add("--stem-rates", options.stems, "The same for only the branch above these genomes")
        .value_name("NAME=A,B,...");
    line.add("--rate-tree", options.rate_tree,
             "The tree with a number in place of each length, as for CAFE's -y: branches of one number share "
             "their rates")
        .value_name("FILE");
    line.add("--root", options.root,
             "Genes at the root: equilibrium, poisson, negative-binomial, heavy-tailed or stem (default: "
             "chosen with the model; for a named one, equilibrium where there is transfer and no branch "
             "variation, else negative-binomial)")
        .value_name("NAME");
    line.add("--dated", options.dated, "The lengths of --tree are times, and fixed")
        .common("The tree's lengths are times");
    line.add("--wgd", options.wgd,
             "Whole-genome duplications: a table with genome_a, genome_b, k and, if known, age and retention")
        .value_name("FILE");
    line.add("--annotation-error", options.annotation_error,
             "Allow for genes that are missed, split or spurious; needs --dated");
    line.add("--error-by-genome", options.error_by_genome, "The same, with a factor for each genome");
    line.group(before);
}

void add_problem_options(CommandLine& line, ProblemOptions& options) {
    line.add("--seed", options.seed,
             "The same seed gives the same results on any number of threads (default: random)")
        .common("Makes the results repeatable");
    line.add("--threads", options.threads, "Default: all that are available").range(1, 4096);
    const std::string before = line.group("Tree");
    line.add("--tree", options.tree, "Fixes the topology")
        .value_name("FILE")
        .common("Fixes the topology; without it, it is inferred");
    line.add("--start-tree", options.start_tree, "The topology is free, and the search starts here")
        .value_name("FILE");
    line.add("--constraint", options.constraint,
             "A partly resolved tree whose groups every tree must have; genomes that it lacks are placed "
             "freely")
        .value_name("FILE");
    line.add("--free-below", options.free_below,
             "Leave open the branches of --tree or --constraint with less support, such as 95 or 0.95")
        .range(0, 100)
        .value_name("SUPPORT");
    line.add("--search-effort", options.search_effort,
             "Scales the length of the tree search (default 1); 0 is a single climb")
        .range(0, 1e6);
    add_model_options(line, options.model);
    line.group("Model");
    line.add("--undated", options.model.undated,
             "The lengths of --tree are no times, although its tips are of one age");
    line.add("--priors", options.priors, "A TOML file, or a preset: default, auto, prokaryotes or eukaryotes")
        .value_name("FILE|NAME");
    line.group(before);
    add_input_options(line, options.input);
}

void add_given_rates(CommandLine& line, GivenRates& given) {
    add_model_options(line, given.model);
    const std::string before = line.group("Rates, per unit of the tree's length");
    line.add("--duplication", given.duplication, "Per gene").at_least(0).common("The rate per gene");
    line.add("--transfer", given.transfer, "Per family").at_least(0).common("The rate per family");
    line.add("--loss", given.loss, "Per gene (default 1)").positive().common("The rate per gene (default 1)");
    line.add("--gamma-shape", given.gamma_shape, "With --family-rates gamma:K").positive();
    line.add("--group", given.groups, "A rate group and its share of the observable families; one for each")
        .value_name("SHARE,DUP,LOSS,TRANSFER");
    line.add("--clade-factors", given.clade_factors,
             "The factors of each --clade-rates. Those of --branch-rates free stand in the tree, as "
             "[&duplication=X,transfer=X]")
        .value_name("DUP,LOSS,TRANSFER");
    line.add("--root-mean", given.root_mean, "The mean number of genes per family at the root").positive();
    line.add("--root-shape", given.root_shape, "The shape of a negative binomial root").positive();
    line.add("--set", given.values, "A parameter that has no option of its own, as fit.json lists them")
        .value_name("NAME=VALUE");
    line.group(before);
}

void add_from_option(CommandLine& line, std::string& folder) {
    line.add("--from", folder, "Take the model, filter, tree and parameters of this run or fit")
        .value_name("DIR")
        .common("Take the model and its values from a run or a fit");
}

void require_tree_or_from(const CommandLine& line) {
    if (line.given("--from")) {
        refuse_what_the_folder_brings(line);
    } else if (!line.given("--tree")) {
        throw InputError("--tree is required, or --from with the folder of a run or a fit");
    }
}

void refuse_what_the_folder_brings(const CommandLine& line, std::vector<std::string> headings) {
    headings.insert(headings.end(), {"Model", "Rates"});
    for (const std::string& heading : headings) {
        const std::string name = line.given("--tree") ? "--tree" : line.first_given_under(heading);
        if (!name.empty())
            throw InputError(
                "the folder of a run or a fit brings its own tree, model, filter and rates; leave out " +
                name);
    }
}

}  // namespace genetide::cli
