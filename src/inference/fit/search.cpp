#include "inference/fit/search.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/lists.hpp"
#include "inference/posterior/jump.hpp"

namespace genetide {
namespace {

constexpr RegraftEffort quick{36, 2};
constexpr RegraftEffort thorough{120, 6};
constexpr std::size_t most_peaks = 12;
/// Peaks this close are taken for the same one.
constexpr double same_height = 2;

std::vector<int> new_branches(const Topologies& topologies, const Tree& before, const Tree& after) {
    const auto old_keys = topologies.keys(before);
    const auto keys = topologies.keys(after);
    return numbers_where(after.size(),
                         [&](int node) { return !after.is_leaf(node) && !contains(old_keys, keys[node]); });
}

/// The best peak's bounds leave classes out of families, which would mislead a climb from other rates.
std::vector<int> bounds_for(const Point& start, const std::vector<Peak>& peaks,
                            const std::vector<int>& bounds) {
    return !peaks.empty() && have_like_rates(start, peaks.front().point) ? bounds : std::vector<int>();
}

/// Whether the climb of this number starts from the best peak.
bool reheats(const Density& density, int climb) {
    return density.rows().genomes() >= many_genomes ? climb >= 2 : climb % 4 == 3;
}

bool has_latent_classes(const Density& density) { return density.parameters().model().has_latent_classes; }

bool has_free_topology(const Density& density) {
    return !density.parameters().topologies().are_one() && density.uses_data();
}

}  // namespace

bool have_like_rates(const Point& a, const Point& b) {
    return std::ranges::equal(a.globals, b.globals, [](double x, double y) { return std::abs(x - y) < 0.3; });
}

// Classes that have only changed places are equally high.
bool are_apart(const Peak& a, const Peak& b) {
    return !(std::abs(a.value - b.value) < (have_like_rates(a.point, b.point) ? 0.5 : 0.1));
}

Search::Search(Random random, std::optional<Tree> first, double effort, bool must_restart)
    : random_(random),
      first_(std::move(first).value_or(Tree())),
      effort_(effort),
      must_restart_(must_restart) {}

std::string Search::activity() const {
    return fmt::format("{} {}, step {}", stage_ == Stage::restart ? "restart" : "climb",
                       stage_ == Stage::restart ? restarts_ : climbs_, steps_);
}

void Search::consider(const Peak& other) {
    to_cross_.push_back(other);
    stage_ = Stage::choose;
}

void Search::step(Density& density) {
    ++steps_;
    if (stage_ == Stage::choose) return choose(density);
    if (has_latent_classes(density) && !must_restart_) climb_.be_rough();
    const double last = climb_.peak().value;
    climb_.step(density, random_);
    work_ += climb_.cost(density);
    if (has_free_topology(density) && effort_ > 0) share_done_ = work_ / work_allowed(density);
    // Most restarts of the classes lead to a lower peak, and show that early.
    const double now = climb_.peak().value;
    if (stage_ == Stage::restart && has_latent_classes(density) &&
        now + 5 * std::abs(now - last) + 5 < best().value) {
        stage_ = Stage::choose;
        return;
    }
    if (!climb_.is_done()) return;
    const Peak& found = climb_.peak();
    const double before = peaks_.empty() ? log_zero : best().value;
    if (stage_ == Stage::restart) {
        stage_ = Stage::choose;
        const bool is_other = are_apart(found, best());
        if (is_other) record(density.parameters().topologies(), found);
        is_confirmed_ = is_confirmed_ || !is_other;
        if (!(found.value > before + (has_latent_classes(density) ? same_height : 0.5))) return;
        restarts_ = 0;
        is_confirmed_ = false;
    }
    if (!is_polishing_ && has_free_topology(density)) {
        if (std::abs(found.value - before) < same_height) {
            // Where fresh starts lead straight to the best peak, there is little more to find.
            if (!reheats(density, climbs_ - 1)) ++failures_;
        } else if (may_polish(density)) {
            // A lower peak can only be better where it differs from the best.
            climb_ = Climb(found.point, climb_.bounds(), found.value < before ? visits_ : Visits(), thorough);
            is_polishing_ = true;
            stage_ = Stage::climb;
            return;
        }
    }
    stage_ = Stage::choose;
    if (!peaks_.empty()) to_cross_.push_back(found.value > before ? best() : found);
    if (peaks_.empty() || found.value > before) {
        bounds_ = climb_.bounds();
        visits_ = climb_.visits();
    }
    if (found.value > before + same_height) failures_ = 0;
    record(density.parameters().topologies(), found);
}

void Search::record(const Topologies& topologies, const Peak& peak) {
    const auto key = [&](const Peak& each) { return topology_key(each.point.tree, topologies.are_rooted()); };
    const auto splits = topologies.keys(peak.point.tree);
    if (peaks_.empty()) firm_.insert(splits.begin(), splits.end());
    std::erase_if(firm_, [&](SplitKey split) { return std::ranges::count(splits, split) == 0; });
    const auto same = std::find_if(peaks_.begin(), peaks_.end(), [&](const Peak& each) {
        return key(each) == key(peak) && !(topologies.are_one() && are_apart(each, peak));
    });
    if (same == peaks_.end()) {
        peaks_.push_back(peak);
    } else if (peak.value > same->value) {
        *same = peak;
    }
    std::ranges::stable_sort(peaks_, std::greater(), &Peak::value);
    while (peaks_.size() > most_peaks || peaks_.back().value < best().value - negligible_depth)
        peaks_.pop_back();
}

int Search::affordable_sweeps(const Density& density) const {
    const double genomes = density.rows().genomes();
    const double sweeps = (work_allowed(density) - work_) / (3 * genomes * quick.cost(density));
    return static_cast<int>(std::clamp(sweeps - 4, 0.0, std::min(genomes / 3, 6.0)));
}

// In the units of Climb::cost: some minutes of one core, and with hundreds of genomes up to half an hour. A
// search also ends by failing to improve. Latent classes start from the tree of a cheaper model, and get
// less.
double Search::work_allowed(const Density& density) const {
    return effort_ * (has_latent_classes(density) ? 1.5e11 : 5e11) *
           std::clamp(std::pow(1.0 * density.rows().genomes() / many_genomes, 2), 1.0, 6.0);
}

bool Search::may_polish(const Density& density) const { return work_ < 1.5 * work_allowed(density); }

bool Search::may_go_on(const Density& density) const {
    const Parameters& parameters = density.parameters();
    if (!density.uses_data() || work_ >= work_allowed(density)) return false;
    // On a fixed tree only a mixture has several peaks.
    if (parameters.topologies().are_one())
        return parameters.model().classes_have_own_rates && failures_ < 3 * effort_;
    const int genomes = density.rows().genomes();
    const int patience = genomes < 12 ? 1 : genomes < 40 ? 4 : 8;
    return failures_ < effort_ * patience && affordable_sweeps(density) >= std::min(genomes / 3, 2);
}

// Annealing leads to the same few peaks again and again, and plain climbs to many, mostly lower ones. Each
// kind finds what the other misses, so they take turns, and every fourth climb anneals the best where the
// peaks have differed. With many genomes all but the first two do that.
void Search::choose(Density& density) {
    const bool anneals = has_free_topology(density) && (climbs_ % 2 == 1 || reheats(density, climbs_));
    stage_ = Stage::climb;
    is_polishing_ = false;
    if (!to_cross_.empty()) {
        const Peak other = std::move(to_cross_.back());
        to_cross_.pop_back();
        if (!cross(density, other)) stage_ = Stage::choose;
    } else if (peaks_.empty() || may_go_on(density)) {
        const bool is_from_best = anneals && reheats(density, climbs_);
        if (is_from_best) {
            climb_ = Climb(best().point, bounds_, visits_, quick);
        } else {
            start_afresh(density);
        }
        if (anneals) {
            // Barriers between peaks grow with the size of the genomes. Those deep in a large tree are far
            // higher, so there each failure adds heat.
            const int heat = is_from_best && density.rows().genomes() >= many_genomes ? 1 + failures_ : 1;
            const double temperature =
                heat * std::sqrt(density.parameters().genes()) * (1 + random_.uniform());
            climb_.anneal(density.parameters().topologies(), temperature, affordable_sweeps(density),
                          is_from_best ? firm_ : std::set<SplitKey>());
        }
        ++climbs_;
        ++failures_;
    } else {
        stage_ = restart(density) ? Stage::restart : Stage::done;
    }
}

bool Search::restart(const Density& density) {
    if (!density.uses_data() || best().value == log_zero) return false;
    return has_latent_classes(density) ? restart_classes(density) : restart_rates(density);
}

bool Search::restart_rates(const Density& density) {
    constexpr double restart_distance = 2;
    const Parameters& parameters = density.parameters();
    const int globals = parameters.globals().without_spreads();
    const int directions = globals + (parameters.has_lengths() ? 1 : 0);
    const bool is_cheap = parameters.per_branch() == 0 || density.surrogate_cost() < 3e7;
    if (directions == 0) is_confirmed_ = true;
    const double wanted = must_restart_ ? std::max(10 * effort_, 4.0) : is_cheap ? 10 * effort_ : 0;
    if (restarts_ >= std::min(2.0 * directions, wanted)) return false;
    // Of many directions, a few must do.
    const int direction = 2 * directions > wanted ? random_.below(directions) : restarts_ / 2;
    const double step = restarts_++ % 2 == 0 ? restart_distance : -restart_distance;
    Point start = best().point;
    if (direction < globals) start.globals[direction] += step;
    for (int node = 0; node < start.tree.size() && direction == globals; ++node)
        *start.branch(node) = parameters.lengths().coordinate(
            parameters.lengths().length(*start.branch(node)) * std::exp(step));
    climb_ = Climb(std::isfinite(parameters.values(start).prior.total()) ? start : best().point, {}, {}, {0});
    return true;
}

bool Search::restart_classes(const Density& density) {
    const int patience = work_ < work_allowed(density) / 10 ? 12 : 3;
    if (restarts_ >= std::max(patience * effort_, must_restart_ ? 4.0 : 0)) return false;
    ++restarts_;
    const Parameters& parameters = density.parameters();
    Point start = parameters.with_fresh_classes(best().point, random_);
    // The survivor kernel's bounds hardly depend on the rates.
    climb_ = Climb(std::move(start), density.prunes() ? std::vector<int>() : bounds_, {}, {0});
    return true;
}

void Search::climb_near_best(const Density& density, Point start) {
    auto bounds = bounds_for(start, peaks_, bounds_);
    climb_ = Climb(std::move(start), std::move(bounds), visits_, may_polish(density) ? thorough : quick);
    is_polishing_ = true;
}

void Search::start_afresh(Density& density) {
    const Parameters& parameters = density.parameters();
    const Topologies& topologies = parameters.topologies();
    Tree tree = topologies.outline();
    if (topologies.are_one()) {
        for (Node& node : tree.nodes) node.length = parameters.model().dated ? node.length : 0.1;
    } else {
        tree = start_tree(density.rows(), peaks_.empty() && first_.size() > 0 ? first_ : tree,
                          topologies.are_rooted(), random_);
    }
    Point start = parameters.start(std::move(tree), random_);
    if (peaks_.empty() && !first_globals_.empty()) start.globals = first_globals_;
    if (peaks_.empty() && first_point_) start = *std::exchange(first_point_, std::nullopt);
    if (!peaks_.empty() && !topologies.are_one() && random_.below(4) > 0)
        start.globals = best().point.globals;
    auto bounds = bounds_for(start, peaks_, bounds_);
    climb_ = Climb(std::move(start), std::move(bounds), {}, density.uses_data() ? quick : RegraftEffort{0});
}

/// Starts a climb if the other peak, or the best with some of its regions, is higher than the best.
bool Search::cross(Density& density, const Peak& other) {
    const Parameters& parameters = density.parameters();
    const Topologies& topologies = parameters.topologies();
    if (other.value > best().value + 0.1) {
        climb_near_best(density, other.point);
        return true;
    }
    record(topologies, other);
    if (topologies.are_one()) return false;
    const auto jumps = regional_jumps(parameters, best().point, other.point);
    if (jumps.size() < 2) return false;
    density.use_bounds(bounds_);
    density.unfocus();
    Peak crossed{best().point, density.objective(density.surrogate(best().point))};
    bool is_higher = false;
    for (const Jump& jump : jumps) {
        Point point = crossed.point;
        if (!apply_jump(parameters, jump, false, point)) continue;
        const auto changed = new_branches(topologies, crossed.point.tree, point.tree);
        const double value = optimise_branches(
            density, point, with_neighbours(point.tree, with_neighbours(point.tree, changed)),
            {25, 0.1, crossed.value});
        if (value < crossed.value + 0.2) continue;
        crossed = {std::move(point), value};
        is_higher = true;
    }
    if (is_higher) climb_near_best(density, std::move(crossed.point));
    return is_higher;
}

}  // namespace genetide
