#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <regex>
#include <sstream>

#include "core/text.hpp"
#include "results/report/sections.hpp"
#include "results/report/text.hpp"
#include "results/summary/reliability.hpp"

namespace genetide::report {
namespace {

std::string choice_sentence(const Robustness& found) {
    if (found.ladder.empty()) return "";
    return fmt::format(
        " Of {}, it was the simplest whose log-likelihood on held-out families was within a standard error "
        "of "
        "the best. Branch rates that depend on the kind of family had to bring a tenth of the gain over "
        "gamma "
        "variation.",
        counted(found.ladder.size(), "model"));
}

/// Those of the rates, from lines such as `key = { distribution = "half_normal", sd = 1 }`.
std::string prior_sentence(const JobStatus& status) {
    std::vector<std::string> priors;
    std::istringstream lines(status.priors);
    for (std::string line; std::getline(lines, line);) {
        const std::string key = line.substr(0, line.find(" = "));
        if (key.ends_with("_per_loss") || (status.dated && key == "loss_per_height")) {
            line = std::regex_replace(line, std::regex(R"re((\w+) = \{ distribution = "(\w+)", (.*) \})re"),
                                      "$2 ($3) on $1");
            std::ranges::replace(priors.emplace_back(line), '_', ' ');
        }
    }
    return fmt::format(" The priors were {}{}those listed below.", join(priors, ", "),
                       priors.empty() ? "" : ", and otherwise ");
}

std::string model_sentences(const JobStatus& status, const SetAside& set_aside) {
    std::string tree = status.rooted ? "The rooted topology" : "The unrooted topology";
    tree += " and its branch lengths were sampled along with the rates.";
    if (status.fixed_topology)
        tree = "The topology was fixed, and its branch lengths were sampled along with the rates.";
    if (status.dated) tree = "The topology and its branch lengths, in units of time, were fixed.";
    if (status.tree_sample) {
        tree = fmt::format(
            "Results were averaged over a sample of {} that the counts did not reweigh (a cut posterior; "
            "Plummer 2015). "
            "On each tree the rates{} had a warm-up of their own.",
            counted(status.tree_sample->distinct, status.dated ? "dated tree" : "different tree"),
            status.dated ? "" : " and the branch lengths");
    }
    return fmt::format(
        "Copy numbers of {} gene families{} in {} were analysed with genetide {}, under the birth-and-death "
        "process of Csűrös and Miklós (2006). The model was {}.{} Transfer stands for any gain of a gene "
        "that is no copy of one in its family, such as the origin of a new family. {}{}",
        count_text(status.families), set_aside_in_words(set_aside), counted(status.genomes.size(), "genome"),
        status.version, status.model, choice_sentence(status.robustness), tree, prior_sentence(status));
}

std::string sampling_sentences(const Summary& summary) {
    if (!summary.has_posterior()) return "The job did not get beyond its warm-up, so there is no posterior.";
    const JobStatus& status = summary.status;
    std::string text = fmt::format(
        "The {} was sampled by Markov chain Monte Carlo in {} (seed {}). After a discarded warm-up, {} "
        "samples were kept, at a thinning of {}. Convergence required an effective sample size of at least "
        "{} and a rank-normalised split R-hat (Vehtari et al. 2021) below {} for every logged quantity",
        status.prior_only ? "prior, without the likelihood," : "posterior", counted(status.runs, "run"),
        status.seed, count_text(summary.total_samples()), status.thinning, required_ess, rhat_limit);
    if (summary.assessment.branches)
        text += fmt::format(", an R-hat below {} for 99.5% of the branches' lengths and factors",
                            branch_rhat_limit);
    if (status.infers_topology()) {
        text += fmt::format(
            ", the same effective sample size for topologies, an average standard deviation of split "
            "frequencies below {}, and no split on which the runs disagreed beyond chance",
            split_deviation_limit);
    }
    text +=
        summary.assessment.converged ? "; these conditions were met." : "; these conditions were NOT met.";
    text += " Parameters are given as means with 95% highest-density intervals.";
    if (!status.fixed_topology) {
        text +=
            " The summary tree maximises the product of its splits' frequencies among trees that keep the "
            "majority splits.";
    }
    return text;
}

std::string ancestry_sentences(const AncestryResults& ancestry) {
    std::string text = fmt::format(
        " Ancestral gene content and changes on branches were {}. They are given for the table's families, "
        "and include "
        "genes that left no descendant.",
        ancestry.is_preliminary
            ? "inferred at the mode of one model, and are preliminary"
            : fmt::format("averaged over {} from the posterior", counted(ancestry.samples, "draw")));
    if (!std::isnan(ancestry.nodes.front().genes_range.low)) {
        text += fmt::format(
            " Their 95% ranges combine the posterior's interval with an error that all families share{}.",
            ancestry.compares_models() ? ", and with the distance to the next best models and to other peaks"
                                       : "");
    }
    if (!std::isnan(ancestry.turnover.gained_per_gene.mean))
        text +=
            " Turnover is the net gain or loss of genes in each family between the ends of each branch, "
            "summed, per unit of time.";
    if (ancestry.has_tests) {
        text += fmt::format(
            " Each family's change on each branch was tested against a birth-and-death process with the same "
            "rates in all "
            "families and rates of its own on each branch, at a false discovery rate of {:g}% (Benjamini and "
            "Hochberg 1995). "
            "The history of a family with a significant change allows it to jump in size.",
            100 * ancestry.fdr);
    }
    if (!ancestry.terms_note.empty())
        text +=
            " Terms were tested for enrichment by an exact test among annotated families, stratified by "
            "family size.";
    if (!ancestry.traits.empty())
        text +=
            " Families and the branches' rates were regressed on each trait, and compared with 500 traits of "
            "the same values that were simulated on the tree.";
    if (ancestry.checks.empty()) return text;
    std::vector<std::string> failed;
    for (const PredictiveCheck& check : ancestry.checks) {
        if (!check.fits)
            failed.push_back(lower_case(check.title) + (check.size.empty() ? "" : " (" + check.size + ")"));
    }
    return text + fmt::format(" The model's fit was checked against {} simulated from it. {}.",
                              counted(ancestry.simulated_tables, "table"),
                              failed.empty() ? "It reproduced all features that were checked"
                                             : "The table differed from them in " + join(failed, "; "));
}

std::string robustness_sentences(const Summary& summary) {
    const Robustness& found = summary.status.robustness;
    std::string text;
    if (!found.widening.empty())
        text +=
            " Robust intervals were widened by the sandwich covariance (White 1982), which does not assume "
            "that the model is right.";
    if (found.replicates > 0) {
        text += fmt::format(
            " The stability of a branch is its share among the most probable trees of {} with families drawn "
            "with replacement.",
            counted(found.replicates, "table"));
    }
    std::vector<std::string> families;
    for (const DecisiveFamily& decisive : decisive_families(summary)) {
        if (families.empty() || families.back() != decisive.family) families.push_back(decisive.family);
    }
    if (!families.empty())
        text += fmt::format(
            " Leaving out {} moved a rate beyond its interval.",
            (families.size() > 1 ? "any one of " : "the family ") + list_some(families, families.size()));
    return text;
}

TextTable move_table(const JobStatus& status) {
    TextTable table{{{"Move", CellKind::text}, {"Tries"}, {"Accepted"}, {"Share of time"}}};
    for (const MoveRecord& move : status.moves) {
        table.rows.push_back({move.name, count_text(static_cast<double>(move.tries)),
                              fmt::format("{:.1f}%", 100 * move.acceptance()),
                              fmt::format("{:.1f}%", 100 * status.share_of_time(move))});
    }
    return table;
}

}  // namespace

void add_methods(Page& page, const Results& results) {
    const JobStatus& status = results.summary.status;
    page.section("Methods");
    page.paragraph(model_sentences(status, results.inputs.set_aside) + ' ' +
                   sampling_sentences(results.summary) + robustness_sentences(results.summary) +
                   (results.ancestry ? ancestry_sentences(*results.ancestry) : ""));
    page.subheading("Command");
    page.preformatted(status.command);
    page.open_fold("Priors");
    page.preformatted(status.priors);
    page.close();
    if (status.moves.empty()) return;
    page.open_fold(fmt::format("The sampler's moves, over {} seconds", count_text(status.elapsed_seconds)));
    page.table(move_table(status));
    page.close();
}

}  // namespace genetide::report
