#include "inference/posterior/columns.hpp"

#include <algorithm>
#include <cmath>

namespace genetide {

// What varies follows from the priors in many ways, such as a fixed ratio of two free rates. Two points tell.
Columns::Columns(const Parameters& parameters) : parameters_(parameters) {
    const Globals& globals = parameters.globals();
    const ParameterTable& table = parameters.model().table;
    Random random;
    fixed_ = globals.values(globals.start(random)).state.globals;
    const auto other = globals.values(globals.draw_from_prior(random)).state.globals;
    const auto name = [&](int i) { return i == no_parameter ? "treeLength" : table.globals[i].name; };
    places_ = {table.find("duplication"), table.find("transfer"), table.find("loss"), no_parameter};
    for (int i = rate_kinds.size(); i < table.globals.size(); ++i) places_.push_back(i);
    std::erase_if(places_, [&](int i) {
        if (i == no_parameter) return !parameters.has_lengths() || parameters.lengths().has_fixed_total();
        return !table.globals[i].is_logged || std::abs(fixed_[i] - other[i]) <= 1e-12 * std::abs(fixed_[i]);
    });
    // Those of single groups and clades come last.
    std::stable_partition(places_.begin(), places_.end(),
                          [&](int i) { return name(i).find('.') == std::string::npos; });
    for (const int i : places_) names_.push_back(name(i));
}

std::vector<double> Columns::row(GlobalValues values, double log_likelihood,
                                 std::span<const double> pivot) const {
    State& state = values.state;
    parameters_.model().relabel(state.globals, pivot);
    std::vector<double> result{log_likelihood + values.prior.density, log_likelihood, values.prior.density};
    for (const int i : places_)
        result.push_back(i == no_parameter ? state.tree.total_length() : state.globals[i]);
    return result;
}

State Columns::state(std::span<const double> row, Tree tree) const {
    State result = parameters_.model().typical_state(std::move(tree));
    result.globals = fixed_;
    for (std::size_t column = names_.size() - places_.size(); const int i : places_) {
        if (i != no_parameter) result.globals[i] = row[column];
        ++column;
    }
    return result;
}

}  // namespace genetide
