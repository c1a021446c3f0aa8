#include "ancestry/effort.hpp"

#include <algorithm>

#include "ancestry/family_posterior.hpp"
#include "ancestry/unobserved.hpp"
#include "core/clock.hpp"

namespace genetide {

Effort::Effort(const Model& model, const Table& table) {
    const int nodes = 2 * table.genome_count();
    per_sample = posterior_cost(Rows(table), model) + UnobservedFamilies(model, table).cost(nodes);
    const double pairs = 1.0 * nodes * table.family_count();
    writing = 4e-7 * pairs;
    simulating = std::clamp(2e-5 * pairs, 0.2, std::max(2.0, 5e-7 * pairs));
}

int Effort::default_samples() const {
    constexpr double budget = 2.5;
    return static_cast<int>(std::clamp(budget / per_sample, 16.0, 400.0));
}

double Effort::try_out(const Model& model, const Table& table, const State& state, const StopSignal& stop) {
    const int step = std::max(1, table.family_count() / 256);
    std::vector<int> families;
    for (int family = 0; family < table.family_count(); family += step) families.push_back(family);
    const Deadline clock;
    FamilyPosteriors posteriors(select_families(table, families), model, 0, static_cast<int>(families.size()),
                                stop);
    posteriors.visit(state, 1e-4, [](int /*row*/, int /*block*/, const FamilyPosterior& /*unused*/) {});
    const double guessed = posterior_cost(posteriors.rows, model);
    const double needed = posterior_cost(posteriors.rows, model, posteriors.bounds());
    per_sample *= needed / guessed;
    // The second term is the setting up, which a few rows cannot spread.
    return std::max(clock.elapsed() / (needed + 0.003), 0.25);
}

}  // namespace genetide
