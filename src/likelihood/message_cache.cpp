#include "likelihood/message_cache.hpp"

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

Schedule MessageCache::schedule(const Plan& plan, const Coefficients& coefficients, int virtual_root) {
    Schedule result;
    std::vector<Key> keys;
    result.operations.reserve(plan.order().size() + 1);
    keys.reserve(plan.order().size() + 1);
    const auto add = [&](Operation::Kind kind, int slot, int left = no_node, int right = no_node) {
        const auto own = static_cast<std::uint64_t>(kind);
        Key key{mix_bits(kind == Operation::Kind::leaf ? slot + 1 : 0), 0};
        if (left != no_node) {
            if (keys[left].shape > keys[right].shape) std::swap(left, right);
            key = {mix_bits(mix_bits(keys[left].shape) + 3 * keys[right].shape),
                   keys[left].content + 3 * keys[right].content};
        }
        key.content = mix_bits(mix_bits(key.shape + key.content + own) +
                               hash_of_branches(branches_of(plan[slot], coefficients)));
        result.operations.push_back({kind, slot, left, right});
        keys.push_back(key);
        return static_cast<int>(keys.size()) - 1;
    };
    std::vector<int> path;
    std::vector<int> operation_of(plan.slots(), 0);
    for (int slot = virtual_root; slot != no_node; slot = plan[slot].parent) {
        path.push_back(slot);
        operation_of[slot] = no_node;
    }
    for (const int slot : plan.order()) {
        const Step& step = plan[slot];
        if (operation_of[slot] == no_node) continue;
        operation_of[slot] = step.is_leaf() ? add(Operation::Kind::leaf, slot)
                                            : add(Operation::Kind::up, slot, operation_of[step.left],
                                                  operation_of[step.right]);
    }
    result.outside = add(Operation::Kind::root, plan.root());
    for (auto slot = path.rbegin() + 1; slot != path.rend(); ++slot) {
        const Step& above = plan[plan[*slot].parent];
        result.outside = add(Operation::Kind::down, *slot, result.outside,
                             operation_of[above.left == *slot ? above.right : above.left]);
    }
    result.left = operation_of[plan[virtual_root].left];
    result.right = operation_of[plan[virtual_root].right];

    // What is there is claimed first, so that nothing new takes its place.
    ++uses_;
    for (std::size_t i = 0; i < keys.size(); ++i) {
        const auto found = by_content_.find(keys[i].content);
        if (found == by_content_.end()) continue;
        result.operations[i].buffer = found->second;
        result.operations[i].is_cached = true;
        entries_[found->second].last_use = uses_;
    }
    for (int i = 0; i < keys.size(); ++i) {
        Operation& operation = result.operations[i];
        const bool is_last = i == result.outside || i == result.left || i == result.right;
        if (!operation.is_cached) assign_buffer(operation, keys[i], is_last, keys.size() + spare_buffers);
        if (is_last || !entries_[operation.buffer].is_temporary) continue;
        entries_[operation.buffer].is_temporary = false;
        by_shape_[keys[i].shape] = operation.buffer;
    }
    result.buffers = static_cast<int>(entries_.size());
    return result;
}

// A message of the same shape has the right patterns and the right size, and is most likely outdated.
int MessageCache::buffer_to_reuse(Key key, bool is_temporary, std::size_t most) {
    if (const auto same = by_shape_.find(key.shape);
        !is_temporary && same != by_shape_.end() && entries_[same->second].last_use < uses_)
        return same->second;
    const auto rank = [&](const Entry& entry) {
        const bool suits = is_temporary && entry.is_temporary;
        return std::tuple(entry.last_use == uses_, !suits, !(suits && entry.key.shape == key.shape),
                          entry.last_use);
    };
    const auto best = std::min_element(entries_.begin(), entries_.end(),
                                       [&](const Entry& a, const Entry& b) { return rank(a) < rank(b); });
    if (entries_.size() >= most ||
        (best != entries_.end() && is_temporary && best->is_temporary && best->last_use < uses_))
        return static_cast<int>(best - entries_.begin());
    entries_.emplace_back();
    return static_cast<int>(entries_.size()) - 1;
}

void MessageCache::assign_buffer(Operation& operation, Key key, bool is_temporary, std::size_t most) {
    operation.buffer = buffer_to_reuse(key, is_temporary, most);
    Entry& entry = entries_[operation.buffer];
    if (entry.key.shape == key.shape) {
        operation.patterns_from = operation.buffer;
    } else if (const auto same = by_shape_.find(key.shape); same != by_shape_.end()) {
        operation.patterns_from = same->second;
    }
    by_content_.erase(entry.key.content);
    if (const auto old = by_shape_.find(entry.key.shape);
        old != by_shape_.end() && old->second == operation.buffer)
        by_shape_.erase(old);
    entry = {key, uses_, is_temporary};
    by_content_[key.content] = operation.buffer;
    if (!is_temporary) by_shape_[key.shape] = operation.buffer;
}

}  // namespace genetide
