#include "job/stages/influence.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "inference/fit/refit.hpp"
#include "inference/fit/sandwich.hpp"
#include "results/summary/reliability.hpp"

namespace genetide {
namespace {

/// An interval reaches two standard deviations. A family that the fit has given way to pulls less than it has
/// moved it, so one that pulls half as far is worth a refit.
std::vector<int> suspect_families(const Rows& rows, const std::vector<double>& pulls) {
    constexpr std::size_t most = 5;
    std::vector<int> suspects(rows.size());
    std::iota(suspects.begin(), suspects.end(), 0);
    std::erase_if(suspects, [&](int row) { return pulls[row] < 1 || rows.of_family().size() < 2; });
    std::ranges::stable_sort(suspects, std::greater(), [&](int row) { return pulls[row]; });
    suspects.resize(std::min(suspects.size(), most));
    for (int& suspect : suspects) suspect = rows[suspect].family;
    return suspects;
}

}  // namespace

NamedValues estimates_at(const Parameters& parameters, const Point& point) {
    const Columns columns(parameters);
    const auto row = columns.row(parameters.values(point), 0);
    NamedValues estimates;
    for (std::size_t i = row.size() - columns.places().size(); i < row.size(); ++i)
        estimates[columns.names()[i]] = row[i];
    return estimates;
}

void probe_influence(const StoredJob& job, const Ensemble& ensemble, const StopSignal& stop,
                     Robustness& found) {
    const Run& run = ensemble.state().runs.front();
    const Parameters& parameters = ensemble.parameters();
    std::vector<Scatter> scatters;
    try {
        Density density(parameters, ensemble.rows(), {.should_stop = stop});
        std::vector<int> bounds = run.bounds();
        density.widen_bounds(bounds, run.curvature().peak());
        scatters = scatter_among_tables(density, ensemble.columns(), run.curvature(), run.pivot(), stop);
    } catch (const Cancelled&) {
        return;
    }
    std::vector<double> pulls(ensemble.rows().size());
    for (auto name = ensemble.columns().names().end() - std::ssize(scatters);
         const Scatter& scatter : scatters) {
        found.widening[*name] = scatter.widening;
        if (!is_main_parameter(*name++)) continue;
        for (std::size_t row = 0; row < pulls.size(); ++row)
            pulls[row] = std::max(pulls[row], std::abs(scatter.pulls[row]));
    }

    std::vector<Refit> refits;
    for (const int family : suspect_families(ensemble.rows(), pulls))
        refits.emplace_back(FamilyChoice{FamilyChoice::Kind::all_but_one, family}, run.curvature().peak(),
                            false);
    if (!refits.empty()) refits.emplace_back(FamilyChoice(), run.curvature().peak(), false);
    advance_refits(refits, job.table, job.spec.problem, stop, stop);
    found.has_influences = std::ranges::all_of(refits, &Refit::is_done);
    for (std::size_t i = 0; i + 1 < refits.size() && found.has_influences; ++i) {
        FamilyInfluence& influence = found.influences.emplace_back();
        influence.family = job.table.families[refits[i].families().number];
        const NamedValues with = estimates_at(parameters, refits.back().peak().point);
        for (const auto& [name, value] : estimates_at(parameters, refits[i].peak().point)) {
            if (is_main_parameter(name)) influence.factors[name] = value / with.at(name);
        }
    }
}

}  // namespace genetide
