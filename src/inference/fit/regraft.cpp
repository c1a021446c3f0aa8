#include "inference/fit/regraft.hpp"

#include <algorithm>

#include "core/lists.hpp"
#include "inference/fit/optimiser.hpp"

namespace genetide {
namespace {

struct Place {
    Peak peak;
    std::vector<int> crossed;
    int ahead = no_node;  ///< The branch on which the subtree now sits.
    bool is_followed = false;
};

/// Optimising near the old place and the new makes up most of what a regraft can gain.
Regraft optimise_place(Density& density, const Place& place, BranchEnd end, double target) {
    Regraft result{place.peak, with_neighbours(place.peak.point.tree, place.crossed)};
    const Tree& tree = result.point.tree;
    if (end.branch == tree.root) {
        // The root's distribution and all branches on the way see a move of the root.
        result.value =
            Optimiser()
                .climb(density, result.point, density.parameters().everything(tree), {30, 0.3, target})
                .value;
        return result;
    }
    result.value = optimise_branches(density, result.point, result.changed, {15, 0.1, target - 10});
    if (result.value > target - 10) {
        result.changed = with_neighbours(tree, result.changed);
        result.value = optimise_branches(density, result.point, result.changed, {15, 0.05, target});
    }
    return result;
}

SplitKey key_of_end(const Tree& tree, const std::vector<SplitKey>& keys, BranchEnd end) {
    const auto beside = branches_beside(tree, end);
    return keys[end.branch] + mix_bits(keys[beside[0]]) + mix_bits(keys[beside[1]]);
}

std::vector<BranchEnd> ends_not_in(const std::set<SplitKey>& known, const Topologies& topologies,
                                   const Tree& tree) {
    const auto keys = topologies.keys(tree);
    auto ends = sliding_ends(topologies, tree);
    std::erase_if(ends, [&](BranchEnd end) { return known.contains(key_of_end(tree, keys, end)); });
    return ends;
}

}  // namespace

std::optional<BranchEnd> Visits::next(const Topologies& topologies, const Tree& tree, Random& random) {
    const auto ends = ends_not_in(ends_, topologies, tree);
    if (ends.empty()) return std::nullopt;
    const BranchEnd end = ends[random.below(ends.size())];
    ends_.insert(key_of_end(tree, topologies.keys(tree), end));
    return end;
}

bool Visits::is_complete(const Topologies& topologies, const Tree& tree) const {
    return ends_not_in(ends_, topologies, tree).empty();
}

void Visits::forget(const Topologies& topologies, const Tree& tree, const std::vector<int>& branches) {
    topologies_.clear();
    const auto keys = topologies.keys(tree);
    for (const BranchEnd end : sliding_ends(topologies, tree)) {
        if (contains(branches, end.branch)) ends_.erase(key_of_end(tree, keys, end));
    }
}

bool Visits::is_new(SplitKey topology) { return topologies_.insert(topology).second; }

std::vector<BranchEnd> sliding_ends(const Topologies& topologies, const Tree& tree) {
    const auto is_free = topologies.free_branches(tree);
    std::vector<BranchEnd> ends;
    for (int branch = 0; branch < tree.size() && !topologies.are_one(); ++branch) {
        for (const bool is_top : {true, false}) {
            if (branch == tree.root ? is_top || !topologies.are_rooted() : !is_top && tree.is_leaf(branch))
                continue;
            const auto beside = branches_beside(tree, {branch, is_top});
            if (is_free[beside[0]] || is_free[beside[1]]) ends.push_back({branch, is_top});
        }
    }
    return ends;
}

std::vector<Regraft> regrafts(Density& density, const Peak& from, BranchEnd end, RegraftEffort effort,
                              Visits& visits) {
    const Parameters& parameters = density.parameters();
    if (end.branch == from.point.tree.root) effort = {2 * effort.places, 3 * effort.optimised, effort.margin};
    const auto is_free = parameters.topologies().free_branches(from.point.tree);
    std::vector<Place> places;
    const auto cross = [&](const Place& start, int across) {
        if (!is_free[across]) return;
        const Tree& tree = start.peak.point.tree;
        for (const int onto : branches_beside(tree, end_at(tree, end, across, true))) {
            Place place{start.peak, start.crossed, onto};
            slide_keeping_distances(parameters, place.peak.point, end, across, onto);
            place.crossed.push_back(across);
            const Tree& slid = place.peak.point.tree;
            density.focus(place.peak.point, slid[end.node(slid)].children);
            place.peak.value = density.objective(density.surrogate(place.peak.point));
            if (place.peak.value != log_zero) places.push_back(std::move(place));
        }
    };
    for (const int across : branches_beside(from.point.tree, end)) cross({from, {}}, across);
    while (places.size() < effort.places) {
        Place* best = nullptr;
        for (Place& place : places) {
            if (!place.is_followed && is_free[place.ahead] &&
                (best == nullptr || place.peak.value > best->peak.value))
                best = &place;
        }
        const auto is_better = [&](const Place& other) { return other.peak.value > best->peak.value; };
        if (best == nullptr || std::ranges::count_if(places, is_better) >= effort.places / 9) break;
        best->is_followed = true;
        cross(Place(*best), best->ahead);
    }
    std::ranges::stable_sort(places, std::greater(), [](const Place& place) { return place.peak.value; });
    std::vector<Regraft> results;
    double target = from.value - effort.margin;
    for (std::size_t i = 0; i < places.size() && i < effort.optimised; ++i) {
        if (!visits.is_new(topology_key(places[i].peak.point.tree, parameters.topologies().are_rooted())))
            continue;
        results.push_back(optimise_place(density, places[i], end, target));
        target = std::max(target, results.back().value - effort.margin);
    }
    std::ranges::stable_sort(results, std::greater(), &Regraft::value);
    return results;
}

}  // namespace genetide
