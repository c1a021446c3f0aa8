#include <fmt/format.h>

#include "core/text.hpp"
#include "report/sections.hpp"
#include "report/text.hpp"

namespace genetide::report {
namespace {

std::string model_sentences(const JobStatus& status) {
    std::string tree = status.rooted ? "The rooted topology" : "The unrooted topology";
    tree += " and its branch lengths were sampled along with the rates.";
    if (status.fixed_topology)
        tree = "The topology was fixed, and its branch lengths were sampled along with the rates.";
    if (status.dated) tree = "The topology and its branch lengths, in units of time, were fixed.";
    return fmt::format(
        "Copy numbers of {} gene families in {} were analysed with genetide {}, under the birth-and-death "
        "process of Csűrös and Miklós (2006). The model was {}. {}",
        count_text(status.families), counted(status.genomes.size(), "genome"), status.version, status.model,
        tree);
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
    if (!status.fixed_topology) {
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
        " Ancestral gene content and changes on branches were averaged over {} from the posterior, and "
        "include genes and families that left no trace in the table.",
        counted(ancestry.samples, "draw"));
    if (!ancestry.checks.empty()) {
        text += fmt::format(" The model's fit was checked against {} simulated from the posterior.",
                            counted(ancestry.simulated_tables, "table"));
    }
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
    page.paragraph(model_sentences(status) + ' ' + sampling_sentences(results.summary) +
                   (results.ancestry ? ancestry_sentences(*results.ancestry) : ""));
    page.subheading("Command");
    page.preformatted(status.command);
    page.subheading("Priors");
    page.preformatted(status.priors);
    if (status.moves.empty()) return;
    page.open_fold(fmt::format("The sampler's moves, over {} seconds", count_text(status.elapsed_seconds)));
    page.table(move_table(status));
    page.close();
}

}  // namespace genetide::report
