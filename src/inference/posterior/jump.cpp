#include "inference/posterior/jump.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "inference/posterior/slide.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

using KeyIndex = std::unordered_map<SplitKey, int>;

/// Hung so that every split is a clade in the sense of Jump::Exchange.
Point oriented(const Parameters& parameters, Point point) {
    if (!parameters.topologies().are_rooted()) reroot(point, point.tree[0].parent);
    return point;
}

KeyIndex index_of_clades(const Tree& tree) {
    const auto keys = clade_keys(tree);
    KeyIndex index;
    for (int node = 0; node < tree.size(); ++node) {
        if (node != tree.root) index[keys[node]] = node;
    }
    return index;
}

/// Two oriented points side by side.
class Comparison {
public:
    Comparison(const Parameters& parameters, const Point& from, const Point& to)
        : parameters_(parameters),
          from_(oriented(parameters, from)),
          to_(oriented(parameters, to)),
          values_(parameters.values(from_)),
          keys_(clade_keys(from_.tree)),
          partners_(from_.tree.size(), no_node) {
        const KeyIndex in_to = index_of_clades(to_.tree);
        for (const auto& [key, node] : index_of_clades(from_.tree)) {
            if (const auto found = in_to.find(key); found != in_to.end()) partners_[node] = found->second;
        }
        regions_ = regions_of(from_, in_to);
        for (auto& [top, others] : regions_of(to_, index_of_clades(from_.tree))) {
            for (std::size_t i = 0; i < others.size(); ++i) partners_[regions_.at(top)[i]] = others[i];
        }
    }

    /// By the key of the lowest shared clade above them, the branches that the other tree lacks.
    [[nodiscard]] const std::map<SplitKey, std::vector<int>>& regions() const { return regions_; }
    [[nodiscard]] const Tree& tree() const { return from_.tree; }

    [[nodiscard]] Jump jump(const std::vector<int>& exchanged, const std::vector<int>& shifted) const {
        Jump result;
        for (const int node : exchanged)
            result.exchanges.push_back(
                {genomes_below(from_.tree, node), genomes_below(to_.tree, partners_[node])});
        const auto precisions = parameters_.rough_precisions(from_, values_.state, shifted);
        for (std::size_t place = 0; place < precisions.size(); ++place) {
            const int node = shifted[place];
            Jump::Shift shift{keys_[node], {}};
            double size = 0;
            for (int i = 0; i < from_.per_branch(); ++i) {
                shift.by.push_back(to_.branch(partners_[node])[i] - from_.branch(node)[i]);
                shift.middle += shift.by[i] * (from_.branch(node)[i] + shift.by[i] / 2);
                size += shift.by[i] * shift.by[i] * precisions[place].diagonal[i];
            }
            if (size > 0.003) result.shifts.push_back(std::move(shift));
        }
        return result;
    }

private:
    /// The branches of a region are in the order of their lengths, so that like takes the place of like.
    static std::map<SplitKey, std::vector<int>> regions_of(const Point& point, const KeyIndex& other) {
        const Tree& tree = point.tree;
        const auto keys = clade_keys(tree);
        const auto is_shared = [&](int node) { return node == tree.root || other.contains(keys[node]); };
        std::map<SplitKey, std::vector<int>> regions;
        for (int node = tree.leaf_count; node < tree.size(); ++node) {
            if (is_shared(node)) continue;
            int top = node;
            while (!is_shared(top)) top = tree[top].parent;
            regions[keys[top]].push_back(node);
        }
        for (auto& [top, nodes] : regions) {
            if (point.per_branch() > 0)
                std::ranges::stable_sort(nodes, {}, [&](int node) { return *point.branch(node); });
        }
        return regions;
    }

    const Parameters& parameters_;
    Point from_;
    Point to_;
    GlobalValues values_;
    std::vector<SplitKey> keys_;
    std::vector<int> partners_;
    std::map<SplitKey, std::vector<int>> regions_;
};

/// Makes the unused `node` the ancestor of just these genomes, if no clade conflicts.
bool form_clade(Tree& tree, int node, const std::vector<int>& genomes) {
    std::vector<std::size_t> inside(tree.size());
    std::vector<std::size_t> all(tree.size());
    for (const int genome : genomes) inside[genome] = 1;
    for (const int top : tree.postorder()) {
        if (tree.is_leaf(top)) all[top] = 1;
        for (const int child : tree[top].children) {
            inside[top] += inside[child];
            all[top] += all[child];
        }
        if (inside[top] < genomes.size()) continue;
        if (all[top] == genomes.size()) return false;
        for (const int child : tree[top].children) {
            if (inside[child] == 0) continue;
            if (inside[child] < all[child]) return false;
            tree[node].children.push_back(child);
            tree[child].parent = node;
        }
        std::erase_if(tree[top].children, [&](int child) { return inside[child] > 0; });
        tree[top].children.push_back(node);
        tree[node].parent = top;
        return true;
    }
    return false;
}

void shift_branches(const Jump& jump, double sign, Point& point) {
    const KeyIndex index = index_of_clades(point.tree);
    for (const Jump::Shift& shift : jump.shifts) {
        if (const auto found = index.find(shift.key); found != index.end())
            Selection{0, {found->second}}.shift(point, shift.by, sign);
    }
    Selection{static_cast<int>(jump.global_shift.size()), {}}.shift(point, jump.global_shift, sign);
}

/// How many jumps the point lies beyond the middle of one. Not finite if the tree has none of its branches.
double beyond_middle(const Jump& jump, const Point& point) {
    const KeyIndex index = index_of_clades(point.tree);
    double beyond = 0;
    double size = 0;
    for (const auto& [key, by, middle] : jump.shifts) {
        const auto found = index.find(key);
        if (found == index.end()) continue;
        beyond += std::inner_product(by.begin(), by.end(), point.branch(found->second), -middle);
        size += std::inner_product(by.begin(), by.end(), by.begin(), 0.0);
    }
    return size > 0 ? beyond / size : INFINITY;
}

}  // namespace

SplitKey Jump::key() const {
    SplitKey sum = 0;
    for (const Exchange& exchange : exchanges)
        sum += mix_bits(key_of_genomes(exchange.from)) + mix_bits(key_of_genomes(exchange.to));
    if (!exchanges.empty()) return sum;
    double largest = 0;
    for (const Shift& shift : shifts) {
        for (std::size_t part = 0; part < shift.by.size(); ++part) {
            if (std::abs(shift.by[part]) <= largest) continue;
            largest = std::abs(shift.by[part]);
            sum = mix_bits(shift.key + 2 * part + (shift.by[part] > 0 ? 1 : 0));
        }
    }
    return sum;
}

Jump jump_between(const Parameters& parameters, const Point& from, const Point& to) {
    const Comparison both(parameters, from, to);
    std::vector<int> exchanged;
    for (const auto& [top, nodes] : both.regions())
        exchanged.insert(exchanged.end(), nodes.begin(), nodes.end());
    Jump jump = both.jump(exchanged, parameters.everything(both.tree()).nodes);
    for (int i = 0; i < parameters.globals().without_spreads() && from.globals != to.globals; ++i)
        jump.global_shift.push_back(to.globals[i] - from.globals[i]);
    return jump;
}

std::vector<Jump> regional_jumps(const Parameters& parameters, const Point& from, const Point& to) {
    const Comparison both(parameters, from, to);
    std::vector<Jump> jumps;
    for (const auto& [top, nodes] : both.regions())
        jumps.push_back(both.jump(nodes, with_neighbours(both.tree(), nodes)));
    return jumps;
}

bool apply_jump(const Parameters& parameters, const Jump& jump, bool backwards, Point& point) {
    const int root = point.tree.root;
    point = oriented(parameters, std::move(point));
    const KeyIndex index = index_of_clades(point.tree);
    std::vector<int> nodes;
    for (const Jump::Exchange& exchange : jump.exchanges) {
        const auto found = index.find(key_of_genomes(backwards ? exchange.to : exchange.from));
        if (found == index.end()) return false;
        nodes.push_back(found->second);
    }
    if (!backwards) shift_branches(jump, 1, point);
    for (const int node : nodes) dissolve(point.tree, node);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        if (!form_clade(point.tree, nodes[i], backwards ? jump.exchanges[i].from : jump.exchanges[i].to))
            return false;
    }
    if (backwards) shift_branches(jump, -1, point);
    reroot(point, root);
    return true;
}

// At most one direction of an exchange fits a tree. Without an exchange both do, so space is cut into slabs
// one jump thick, one around each end, which lead forwards and backwards in turn.
std::optional<Point> across(const Parameters& parameters, const Jump& jump, const Point& point) {
    const double slab =
        jump.exchanges.empty() ? std::floor(beyond_middle(jump, oriented(parameters, point))) : -1;
    if (!std::isfinite(slab)) return std::nullopt;
    const bool is_turned = std::fmod(slab, 2) == 0;
    for (const bool backwards : {is_turned, !is_turned}) {
        if (Point moved = point; apply_jump(parameters, jump, backwards, moved)) return moved;
    }
    return std::nullopt;
}

}  // namespace genetide
