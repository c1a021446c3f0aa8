#include "likelihood/pruning_route.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <tuple>

#include "core/random.hpp"

namespace genetide {
namespace {

std::uint64_t hash_of_branches(std::span<const Branch> branches) {
    std::array<std::uint64_t, 5> hashes{};  // Side by side, for speed.
    for (const Branch& branch : branches) {
        const std::array numbers{branch.p, branch.not_p, branch.q, branch.not_q, branch.gain};
        for (std::size_t i = 0; i < hashes.size(); ++i)
            hashes[i] = mix_bits(hashes[i] + std::bit_cast<std::uint64_t>(numbers[i]));
    }
    return hashes[0] + 3 * hashes[1] + 5 * hashes[2] + 7 * hashes[3] + 9 * hashes[4];
}

}  // namespace

Route Router::route(const Plan& plan, const Coefficients& coefficients, int meeting) {
    Route route;
    std::vector<Label> labels;
    route.legs.reserve(plan.order().size() + 1);
    labels.reserve(plan.order().size() + 1);
    const auto add = [&](Leg::Kind kind, int slot, int left = no_node, int right = no_node) {
        const auto own = static_cast<std::uint64_t>(kind);
        Label label{mix_bits(kind == Leg::Kind::leaf ? slot + 1 : 0), 0};
        if (left != no_node) {
            if (labels[left].shape > labels[right].shape) std::swap(left, right);
            label = {mix_bits(mix_bits(labels[left].shape) + 3 * labels[right].shape),
                     labels[left].content + 3 * labels[right].content};
        }
        label.content = mix_bits(mix_bits(label.shape + label.content + own) +
                                 hash_of_branches(branches_of(plan[slot], coefficients)));
        route.legs.push_back({kind, slot, left, right});
        labels.push_back(label);
        return static_cast<int>(labels.size()) - 1;
    };
    std::vector<int> path;
    std::vector<int> leg_of(plan.slots(), 0);
    for (int slot = meeting; slot != no_node; slot = plan[slot].parent) {
        path.push_back(slot);
        leg_of[slot] = no_node;
    }
    for (const int slot : plan.order()) {
        const Step& step = plan[slot];
        if (leg_of[slot] == no_node) continue;
        leg_of[slot] = step.is_leaf() ? add(Leg::Kind::leaf, slot)
                                      : add(Leg::Kind::up, slot, leg_of[step.left], leg_of[step.right]);
    }
    route.outside = add(Leg::Kind::root, plan.root());
    for (auto slot = path.rbegin() + 1; slot != path.rend(); ++slot) {
        const Step& above = plan[plan[*slot].parent];
        route.outside = add(Leg::Kind::down, *slot, route.outside,
                            leg_of[above.left == *slot ? above.right : above.left]);
    }
    route.left = leg_of[plan[meeting].left];
    route.right = leg_of[plan[meeting].right];

    // What is there is claimed first, so that nothing new takes its place.
    ++uses_;
    for (std::size_t i = 0; i < labels.size(); ++i) {
        const auto found = by_content_.find(labels[i].content);
        if (found == by_content_.end()) continue;
        route.legs[i].shelf = found->second;
        route.legs[i].is_stored = true;
        shelves_[found->second].last_use = uses_;
    }
    for (int i = 0; i < labels.size(); ++i) {
        Leg& leg = route.legs[i];
        const bool meets = i == route.outside || i == route.left || i == route.right;
        if (!leg.is_stored) store(leg, labels[i], meets, labels.size() + spare_shelves);
        if (meets || !shelves_[leg.shelf].is_fleeting) continue;
        shelves_[leg.shelf].is_fleeting = false;
        by_shape_[labels[i].shape] = leg.shelf;
    }
    route.shelves = static_cast<int>(shelves_.size());
    return route;
}

// A message of the same shape has the right patterns and the right size, and is most likely outdated.
int Router::shelf_to_reuse(Label label, bool is_fleeting, std::size_t most) {
    if (const auto same = by_shape_.find(label.shape);
        !is_fleeting && same != by_shape_.end() && shelves_[same->second].last_use < uses_)
        return same->second;
    const auto rank = [&](const Shelf& shelf) {
        const bool suits = is_fleeting && shelf.is_fleeting;
        return std::tuple(shelf.last_use == uses_, !suits, !(suits && shelf.label.shape == label.shape),
                          shelf.last_use);
    };
    const auto best = std::min_element(shelves_.begin(), shelves_.end(),
                                       [&](const Shelf& a, const Shelf& b) { return rank(a) < rank(b); });
    if (shelves_.size() >= most ||
        (best != shelves_.end() && is_fleeting && best->is_fleeting && best->last_use < uses_))
        return static_cast<int>(best - shelves_.begin());
    shelves_.emplace_back();
    return static_cast<int>(shelves_.size()) - 1;
}

void Router::store(Leg& leg, Label label, bool is_fleeting, std::size_t most) {
    leg.shelf = shelf_to_reuse(label, is_fleeting, most);
    Shelf& shelf = shelves_[leg.shelf];
    if (shelf.label.shape == label.shape) {
        leg.patterns_from = leg.shelf;
    } else if (const auto same = by_shape_.find(label.shape); same != by_shape_.end()) {
        leg.patterns_from = same->second;
    }
    by_content_.erase(shelf.label.content);
    if (const auto old = by_shape_.find(shelf.label.shape);
        old != by_shape_.end() && old->second == leg.shelf)
        by_shape_.erase(old);
    shelf = {label, uses_, is_fleeting};
    by_content_[label.content] = leg.shelf;
    if (!is_fleeting) by_shape_[label.shape] = leg.shelf;
}

}  // namespace genetide
