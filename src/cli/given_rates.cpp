#include "cli/given_rates.hpp"

namespace genetide::cli {

void add_given_rates(CommandLine& line, GivenRates& given) {
    add_model_options(line, given.model);
    const std::string before = line.group("Rates, per unit of the tree's length");
    line.add("--duplication", given.duplication, "Per gene").at_least(0);
    line.add("--transfer", given.transfer, "Per family").at_least(0);
    line.add("--loss", given.loss, "Per gene (default 1)").positive();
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

}  // namespace genetide::cli
