#include "cli/model_options.hpp"

namespace genetide::cli {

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
             "Rates of its own for the clade that these genomes span, with its stem; may be repeated, and "
             "clades of one name share their rates")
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

}  // namespace genetide::cli
