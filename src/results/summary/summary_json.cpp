#include "results/summary/summary.hpp"

#include <nlohmann/json.hpp>

#include "core/lists.hpp"
#include "results/summary/reliability.hpp"
#include "results/summary/wgd_evidence.hpp"
#include "results/summary/wording.hpp"

namespace genetide {
namespace {

using SummaryJson = nlohmann::ordered_json;

constexpr int summary_format = 1;

SummaryJson interval_json(const std::optional<Interval>& interval) {
    return interval ? SummaryJson{interval->lower, interval->upper} : SummaryJson();
}

SummaryJson finding_json(const char* question, const Finding& finding) {
    return {{"question", question},
            {"answer", finding.answer ? SummaryJson(*finding.answer) : SummaryJson()},
            {"headline", finding.headline},
            {"details", finding.details},
            {"advice", finding.advice}};
}

SummaryJson questions_json(const Summary& summary, const Verdict& verdict) {
    Finding sampler{summary.assessment.converged, verdict.headline, {verdict.detail}, verdict.advice};
    sampler.details.insert(sampler.details.end(), verdict.warnings.begin(), verdict.warnings.end());
    SummaryJson all = {{"converged", finding_json(convergence_question, sampler)},
                       {"fits", finding_json(fit_question, fit_finding(summary))},
                       {"holds", finding_json(robustness_question, robustness_finding(summary))}};
    SummaryJson& checks = all["fits"]["checks"] = SummaryJson::object();
    for (const PredictiveCheck& check : summary.checks) {
        checks[check.name] = {{"fits", check.fits},
                              {"p_value", check.p_value},
                              {"misfit", check.misfit},
                              {"by_chance", check.by_chance},
                              {"named", check.named}};
    }
    all["holds"]["replicates"] = summary.status.robustness.replicates;
    SummaryJson& families = all["holds"]["decisive_families"] = SummaryJson::array();
    for (const auto& [family, parameter, with, without] : decisive_families(summary))
        families.push_back(
            {{"family", family}, {"parameter", parameter}, {"with", with}, {"without", without}});
    return all;
}

SummaryJson branches_json(const Summary& summary) {
    const auto& branches = summary.assessment.branches;
    if (!branches) return {};
    return {{"parameters", branches->parameters},
            {"smallest_ess", branches->smallest_ess},
            {"median_ess", branches->median_ess},
            {"largest_rhat", branches->largest_rhat},
            {"worst", {{"parameter", branches->worst}, {"genomes", summary.names(branches->worst_genomes)}}}};
}

SummaryJson parameters_json(const Summary& summary) {
    SummaryJson all = SummaryJson::object();
    for (const Parameter& parameter : summary.parameters) {
        const Estimate& estimate = parameter.estimate;
        const std::optional<ColumnDiagnostics>& diagnostics = parameter.diagnostics;
        all[parameter.name] = {
            {"mean", estimate.mean},
            {"sd", estimate.sd},
            {"median", estimate.median},
            {"hpd95", {estimate.hpd95.lower, estimate.hpd95.upper}},
            {"ess", diagnostics ? SummaryJson(diagnostics->ess) : SummaryJson()},
            {"ess_by_run", diagnostics ? SummaryJson(diagnostics->run_ess) : SummaryJson()},
            {"rhat", diagnostics ? SummaryJson(diagnostics->rhat) : SummaryJson()},
            {"unit", parameter.unit},
            {"robust95", interval_json(parameter.robust95)}};
        if (parameter.visits) all[parameter.name]["share_from_tree"] = parameter.visits->share_from_tree();
        if (parameter.model_range) all[parameter.name]["model_range"] = interval_json(parameter.model_range);
    }
    return all;
}

SummaryJson conflicts_json(const Summary& summary) {
    return transformed(summary.topology.conflicts, [&](const GroupFrequency& each) {
        return SummaryJson{{"genomes", summary.names(each.genomes)}, {"frequencies", each.frequency.runs}};
    });
}

SummaryJson regions_json(const Summary& summary, const std::vector<UnsettledRegion>& regions) {
    return transformed(regions, [&](const UnsettledRegion& each) {
        return SummaryJson{{"branches", each.branches},
                           {"difference", each.difference},
                           {"genomes", summary.names(each.genomes)}};
    });
}

SummaryJson topology_json(const Summary& summary) {
    const auto& deviation = summary.assessment.split_deviation;
    const auto& ess = summary.assessment.topology_ess;
    return {
        {"fixed", summary.status.fixed_topology},
        {"rooted", summary.status.rooted},
        {"split_deviation", deviation ? SummaryJson(deviation->average) : SummaryJson()},
        {"widest_split_difference", deviation ? SummaryJson(deviation->widest_difference) : SummaryJson()},
        {"conflicts", conflicts_json(summary)},
        {"unsettled_regions", regions_json(summary, summary.unsettled)},
        {"unconfirmed_regions", regions_json(summary, summary.unconfirmed)},
        {"ess", ess ? SummaryJson(*ess) : SummaryJson()},
        {"distinct", summary.topology.distinct},
        {"credible_set_95", summary.topology.credible},
        {"all_topologies_listed", summary.topology.topologies.size() == summary.topology.distinct},
        {"all_splits_listed", summary.topology.all_splits_listed},
        {"search_log_likelihoods", summary.status.search_log_likelihoods}};
}

SummaryJson moves_json(const JobStatus& status) {
    SummaryJson all = SummaryJson::array();
    for (const MoveRecord& move : status.moves) {
        all.push_back({{"name", move.name},
                       {"tries", move.tries},
                       {"acceptance", move.acceptance()},
                       {"share_of_time", status.share_of_time(move)}});
    }
    return all;
}

}  // namespace

std::string summary_json(const Summary& summary) {
    const JobStatus& status = summary.status;
    const Verdict verdict = verdict_on(summary);
    SummaryJson document = {
        {"format", summary_format},
        {"version", GENETIDE_VERSION},
        {"converged", summary.assessment.converged},
        {"questions", questions_json(summary, verdict)},
        {"verdict", verdict.in_sentences()},
        {"warnings", verdict.warnings},
        {"problems", verdict.problems},
        {"advice", verdict.advice},
        {"different_peaks", summary.assessment.different_peaks || status.ending == Ending::different_peaks},
        {"restarted_runs", status.restarted_runs ? SummaryJson(*status.restarted_runs) : SummaryJson()},
        {"has_posterior", summary.has_posterior()},
        {"phase", to_string(status.phase)},
        {"ending", to_string(status.ending)},
        {"command", status.command},
        {"seed", status.seed},
        {"model", status.model},
        {"prior_only", status.prior_only},
        {"genomes", status.genomes.size()},
        {"families", status.families},
        {"samples", summary.samples},
        {"thinning", status.thinning},
        {"elapsed_seconds", status.elapsed_seconds},
        {"parameters", parameters_json(summary)},
        {"branches", branches_json(summary)},
        {"topology", topology_json(summary)},
        {"moves", moves_json(status)}};
    if (status.robustness.is_auto)
        document["preliminary"] =
            !summary.has_posterior() || (summary.ancestry && summary.ancestry->is_preliminary);
    if (summary.ancestry && !std::isnan(summary.ancestry->turnover.gained_per_gene.mean)) {
        const Turnover& all = summary.ancestry->turnover;
        for (const auto& [name, rate] : {std::pair{"gained_per_gene", all.gained_per_gene},
                                         {"lost_per_gene", all.lost_per_gene},
                                         {"gained_per_genome", all.gained_per_genome},
                                         {"lost_per_genome", all.lost_per_genome}})
            document["turnover"][name] = {{"mean", rate.mean}, {"low", rate.low}, {"high", rate.high}};
    }
    if (const Candidate* chosen = status.robustness.chosen()) {
        document["chosen_model"] = {{"family_rates", chosen->family_rates},
                                    {"branch_rates", chosen->branch_rates},
                                    {"root", chosen->root},
                                    {"mode", chosen->estimates}};
    }
    if (status.tree_sample)
        document["tree_sample"] = {{"trees", status.tree_sample->trees},
                                   {"distinct", status.tree_sample->distinct}};
    for (const WgdEvidence& each : wgd_evidence(summary)) {
        document["wgd"][each.name] = {{"event", each.event},
                                      {"log10_bayes_factor", each.log10_bayes_factor},
                                      {"supported", each.is_supported},
                                      {"verdict", each.verdict}};
    }
    for (const Answer& answer : summary.answers) {
        document["probabilities"].push_back({{"of", answer.question},
                                             {"probability", answer.frequency.overall},
                                             {"by_run", answer.frequency.runs}});
    }
    return document.dump(2, ' ', false, SummaryJson::error_handler_t::replace) + '\n';
}

}  // namespace genetide
