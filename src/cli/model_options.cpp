#include "cli/model_options.hpp"

namespace genetide::cli {

void add_model_options(CommandLine& line, ModelOptions& options) {
    const std::string before = line.group("Model");
    line.add("--model", options.process,
             "full (default), no-transfer (gu-zhang), no-duplication (huson-steel), or hahn (cafe): "
             "duplication equal to loss, no transfer")
        .value_name("NAME");
    line.add("--family-rates", options.family_rates,
             "Variation among families: same, gamma:K, groups:K or lognormal:K (default " +
                 options.family_rates + ")")
        .value_name("KIND");
    line.add("--branch-rates", options.branch_rates,
             "Variation among branches" +
                 (options.branch_rates.empty() ? "" : " (default " + options.branch_rates + ")"))
        .choices({"same", "free", "by-family"});
    line.add("--clade-rates", options.clades,
             "Rates of its own for the clade that these genomes span, with its stem; may be repeated")
        .value_name("NAME=A,B,...");
    line.add("--root", options.root,
             "Genes at the root: equilibrium, poisson or negative-binomial (default: equilibrium where there "
             "is transfer and no branch variation, else negative-binomial)")
        .value_name("NAME");
    line.add("--dated", options.dated, "The lengths of --tree are times, and fixed");
    line.group(before);
}

}  // namespace genetide::cli
