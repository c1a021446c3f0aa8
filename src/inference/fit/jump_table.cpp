#include "inference/fit/jump_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace genetide {
namespace {

/// Even a rare topology needs its way back tried often enough, or a visit would last too long.
double weight_of_jump(double difference) {
    return std::clamp(std::exp((2 - std::abs(difference)) / 2), 0.15, 1.0);
}

}  // namespace

void JumpTable::add(const Jump& jump, double weight) {
    if ((jump.exchanges.empty() && jump.shifts.empty()) || !keys_.insert(jump.key()).second) return;
    jumps_.push_back(jump);
    weights_.push_back(weight);
}

void JumpTable::link(const Parameters& parameters, const Peak& from, const Peak& to) {
    const double weight = weight_of_jump(to.value - from.value);
    add(jump_between(parameters, from.point, to.point), weight);
    for (const Jump& jump : regional_jumps(parameters, from.point, to.point)) add(jump, weight);
}

bool JumpTable::survey(Density& density, const Peak& peak, Random& random) {
    const auto end = visits_.next(density.parameters().topologies(), peak.point.tree, random);
    if (!end) return false;
    constexpr double depth = 8;
    for (const Regraft& found : regrafts(density, peak, *end, {27, 3, depth}, visits_)) {
        if (found.value > peak.value - depth)
            add(jump_between(density.parameters(), peak.point, found.point),
                weight_of_jump(found.value - peak.value));
    }
    return true;
}

bool JumpTable::has_surveyed(const Topologies& topologies, const Tree& tree) const {
    return visits_.is_complete(topologies, tree);
}

void JumpTable::merge(const JumpTable& other) {
    for (std::size_t i = 0; i < other.jumps_.size(); ++i) add(other.jumps_[i], other.weights_[i]);
    visits_.merge(other.visits_);
}

double JumpTable::total_weight() const { return std::accumulate(weights_.begin(), weights_.end(), 0.0); }

}  // namespace genetide
