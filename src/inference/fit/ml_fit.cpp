#include "inference/fit/ml_fit.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "inference/fit/ml_estimates.hpp"

namespace genetide {
namespace {

void check_fixed_rates(const Model& model, const Priors& priors) {
    if (model.table.per_branch.empty() || model.root_follows_rates) return;
    if ((model.has_duplication && priors.duplication.distribution.is_fixed()) ||
        (model.has_transfer && priors.transfer.distribution.is_fixed()) ||
        (model.dated && priors.loss.is_fixed())) {
        throw input_error(
            "the priors fix a rate, but in a fit with --branch-rates {} each branch's factor would undo "
            "that; give --branch-rates same, or leave the rate free",
            model.spec.branch_rates);
    }
}

/// The best first. Throws Cancelled, with the best so far in `peaks`.
void search_peaks(Density& density, const FitOptions& options, FitProgress& progress,
                  std::vector<Peak>& peaks) {
    Search search = progress.search.value_or(
        Search(Random(options.seed), options.start_tree, options.search_effort, true));
    const auto take_peaks = [&] {
        peaks = search.peaks().empty() ? std::vector{search.best()} : search.peaks();
    };
    if (progress.search) take_peaks();
    for (auto shown = Clock::now(), kept = shown; !search.is_done();) {
        search.step(density);
        take_peaks();
        const bool is_late = options.is_late();
        // A step that is cancelled spoils the search, so the progress has a copy.
        if (is_late || search.is_done() || seconds_since(kept) > 0.1) {
            progress.search = search;
            options.on_change();
            kept = Clock::now();
        }
        if (is_late) throw Cancelled();
        if (seconds_since(shown) < 10) continue;
        shown = Clock::now();
        options.progress(
            fmt::format("Search: {}, best score {:.1f}.", search.activity(), search.best().value));
    }
}

std::string names_where(const Fit& fit, bool MlEstimate::*holds) {
    std::vector<std::string> names;
    for (const MlEstimate& each : fit.parameters) {
        if (each.*holds) names.push_back(fmt::format("{} ({:.3g})", each.name, each.value));
    }
    return list_some(names);
}

void warn_of_doubtful_estimates(Fit& fit) {
    if (const auto names = names_where(fit, &MlEstimate::at_boundary); !names.empty()) {
        fit.warnings.push_back(
            fmt::format("The maximum lies on a boundary, at {}. Either the table needs no such parameter, or "
                        "the model or the filter does not suit it; the other estimates may then be far off.",
                        names));
    }
    if (const auto names = names_where(fit, &MlEstimate::on_plateau); !names.empty()) {
        fit.warnings.push_back(
            fmt::format("The maximum lies on a plateau: quite other values of {} would fit as well.", names));
    }
}

}  // namespace

FitOptions FitOptions::within(double share) const {
    FitOptions result = *this;
    if (const auto end = end_of_share_ ? end_of_share_ : deadline)
        result.end_of_share_ = later(Clock::now(), -share * seconds_since(*end));
    return result;
}

bool FitOptions::is_late() const {
    return Clock::now() > end_of_share_.value_or(deadline.value_or(Clock::time_point::max())) ||
           is_interrupted();
}

bool FitOptions::is_overdue() const {
    if (Clock::now() <= deadline.value_or(Clock::time_point::max()) && !is_interrupted()) return false;
    auto first = Clock::time_point::max();
    return !stopped_at_->compare_exchange_strong(first, Clock::now()) && seconds_since(first) > 1;
}

double Fit::bic() const {
    return free_parameters * std::log(static_cast<double>(by_family.size())) - 2 * log_likelihood;
}

std::shared_ptr<const Parameters> parameters_of_fit(const Problem& problem, const Table& table) {
    const Priors& given = problem.priors;
    Priors priors = load_priors("default");
    for (const auto rate : {&Priors::duplication, &Priors::transfer}) {
        if ((given.*rate).distribution.is_fixed()) priors.*rate = given.*rate;
    }
    if (given.branch_lengths.distribution.is_fixed()) priors.branch_lengths = given.branch_lengths;
    if (given.loss.is_fixed())
        std::tie(priors.loss, priors.loss_per_height) = std::tie(given.loss, given.loss_per_height);
    for (const auto& [key, prior] : given.named) {
        if (prior.is_fixed() && !key.ends_with("_spread") && !key.ends_with("_concentration"))
            priors.named[key] = prior;
    }
    return std::make_shared<const Parameters>(
        Problem{problem.model, priors, problem.tree, problem.constraint}, table.genome_count(),
        typical_genome_size(table));
}

void set_likelihoods(const Model& model, const Rows& rows, const FitOptions& options, Fit& fit) {
    fit.by_family.assign(rows.of_family().size(), fit.log_likelihood = NAN);
    try {
        const StopSignal stop = [&] { return options.is_overdue(); };
        throw_if(stop);
        ExactKernel kernel(rows, model.observation, model.classes);
        kernel.stop_on(stop);
        fit.log_likelihood = kernel.accept(model, fit.state);
        fit.by_family = kernel.by_family();
    } catch (const Cancelled&) {
        const std::string warning = "There was no time to compute the likelihood.";
        if (std::ranges::count(fit.warnings, warning) == 0) fit.warnings.push_back(warning);
        fit.converged = false;
    }
}

Fit fit_model(const Table& table, const Problem& problem, const FitOptions& options, FitProgress* progress) {
    check_fixed_rates(problem.model, problem.priors);
    FitProgress own;
    FitProgress& done = progress != nullptr ? *progress : own;
    Fit fit = done.fit.value_or(Fit());
    fit.space = parameters_of_fit(problem, table);
    if (done.fit) return fit;
    const Parameters& parameters = *fit.space;
    const Rows rows(table);
    std::vector<Peak> peaks;
    bool has_searched = false;
    try {
        const FitOptions of_search = options.within(0.7);
        Density density(parameters, rows,
                        {.should_stop = [&] { return !peaks.empty() && of_search.is_late(); }});
        search_peaks(density, of_search, done, peaks);
        has_searched = true;
    } catch (const Cancelled&) {
        options.progress("The search was cut short.");
    }

    fit.peak = peaks.front().point;
    Maximum best{fit.peak};
    std::vector<bool> on_boundary;
    try {
        Ascent ascent(parameters, rows, [&] { return options.is_late(); });
        for (std::size_t i = 0; i < peaks.size() && peaks.size() > 1; ++i) {
            Maximum found{peaks[i].point};
            ascent.maximise(found, parameters.everything(found.point.tree));
            if (!(found.log_likelihood > best.log_likelihood)) continue;
            best = std::move(found);
            fit.peak = peaks[i].point;
        }
        options.progress("Climbing from the search's peak to the maximum.");
        ascent.maximise(best, options.wants_errors);
        if (best.log_likelihood == log_zero)
            throw InputError(
                "the table is impossible under this model, with this tree and these fixed values");
        on_boundary = ascent.settle_on_boundaries(best.point);
    } catch (const Cancelled&) {
        has_searched = false;
    }

    const MlEstimates estimates(problem, parameters);
    fit.state = estimates.reported_state(best.point);
    fit.free_parameters = estimates.free_parameters(best.point.tree);
    const bool starts_agree = done.search && done.search->is_confirmed();
    fit.converged = has_searched && starts_agree && best.is_level;
    if (!options.wants_errors) best.curvature.reset();
    estimates.list(fit);
    if (!on_boundary.empty()) estimates.add_errors(fit, best, on_boundary);
    if (!has_searched) {
        fit.warnings.emplace_back("The fit ended before it had converged, so a higher likelihood may exist.");
    } else if (!fit.converged) {
        fit.warnings.push_back(fmt::format(
            "The fit has not converged: {}, so a higher likelihood may exist. Raise --search-effort.",
            starts_agree ? "the gradient is not yet small" : "no second start reached the same peak"));
    }
    warn_of_doubtful_estimates(fit);
    set_likelihoods(problem.model, rows, options, fit);
    if (has_searched && !std::isnan(fit.log_likelihood)) {
        done = {};
        done.fit = fit;
        options.on_change();
    }
    return fit;
}

}  // namespace genetide
