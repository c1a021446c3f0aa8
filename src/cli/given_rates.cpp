#include "cli/given_rates.hpp"

#include "genetide/error.hpp"

namespace genetide::cli {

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
