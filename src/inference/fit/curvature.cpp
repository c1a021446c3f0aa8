#include "inference/fit/curvature.hpp"

#include <algorithm>
#include <cmath>

#include "core/lists.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

std::size_t place_of(const Tree& tree, int node) { return node - (node > tree.root ? 1 : 0); }

}  // namespace

Curvature::Curvature(const Parameters& parameters, Point peak, int branch_sets)
    : peak_(std::move(peak)), branch_sets_(std::min(peak_.tree.size() - 1, branch_sets)) {
    const std::size_t size = parameters.everything(peak_.tree).read(peak_).size();
    matrix_.resize(size * size);
}

void Curvature::measure_direction(Density& density, const std::vector<double>& gradient, int direction) {
    const Parameters& parameters = density.parameters();
    const Tree& tree = peak_.tree;
    const Selection all = parameters.everything(tree);
    const std::size_t size = gradient.size();
    const int per_branch = peak_.per_branch();
    // For each coordinate, the moved one to which its change belongs, and how far away that is.
    std::vector<std::size_t> cause(size, direction);
    std::vector<int> distance(size, 4 * tree.size());
    std::vector<double> step(size);
    if (direction < all.globals) {
        // A peak may lie against the wall where duplication reaches loss.
        auto globals = peak_.globals;
        globals[direction] += 1e-6;
        step[direction] = std::isfinite(parameters.globals().values(globals).prior.total()) ? 1e-6 : -1e-6;
    } else {
        const auto order = tree.postorder();
        const int part = (direction - all.globals) % per_branch;
        for (int i = (direction - all.globals) / per_branch; i + 1 < tree.size(); i += branch_sets_) {
            const std::size_t moved = all.globals + place_of(tree, order[i]) * per_branch + part;
            step[moved] = 1e-6;
            const auto from_foot = steps_from(tree, order[i]);
            const auto from_top = steps_from(tree, tree[order[i]].parent);
            for (std::size_t j = all.globals; j < size; ++j) {
                const int node = all.nodes[(j - all.globals) / per_branch];
                const int steps = from_foot[node] + from_top[node] + from_foot[tree[node].parent] +
                                  from_top[tree[node].parent];
                if (steps >= distance[j]) continue;
                distance[j] = steps;
                cause[j] = moved;
            }
        }
    }
    Point moved = peak_;
    all.shift(moved, step);
    std::vector<double> changed = gradient;
    density.surrogate(moved, all, changed);
    for (std::size_t j = direction < all.globals ? 0 : all.globals; j < size; ++j) {
        matrix_[cause[j] * size + j] = static_cast<float>((gradient[j] - changed[j]) / step[cause[j]]);
    }
}

bool Curvature::measure(Density& density, int directions) {
    const Parameters& parameters = density.parameters();
    const Selection all = parameters.everything(peak_.tree);
    const int total = all.globals + branch_sets_ * peak_.per_branch();
    std::vector<double> gradient(all.read(peak_).size());
    density.surrogate(peak_, all, gradient);
    for (; directions > 0 && measured_ < total; --directions)
        measure_direction(density, gradient, measured_++);
    if (measured_ == total) finish(density);
    return measured_ == total;
}

void Curvature::finish(const Density& density) {
    const Parameters& parameters = density.parameters();
    const Selection all = parameters.everything(peak_.tree);
    const std::size_t size = all.read(peak_).size();
    for (std::size_t i = 0; i < size; ++i) {
        for (std::size_t j = 0; j < i; ++j) {
            float& lower = matrix_[i * size + j];
            float& upper = matrix_[j * size + i];
            lower = upper = j < all.globals ? upper : lower == 0 || upper == 0 ? 0 : (lower + upper) / 2;
        }
        // No coordinate has use for steps of more than about 2, whatever a flat peak suggests.
        matrix_[i * size + i] =
            std::max(matrix_[i * size + i], static_cast<float>(density.prior_power() / 4));
    }
    describe_short_branches(parameters);
}

void Curvature::replace(const Parameters& parameters, Point centre, const std::vector<double>& precision) {
    peak_ = std::move(centre);
    matrix_.assign(precision.begin(), precision.end());
    describe_short_branches(parameters);
}

Curvature Curvature::moved_to(const Parameters& parameters, const Point& mode) const {
    const Selection all = parameters.everything(mode.tree);
    Point known = mode;
    copy_from_peak(parameters, known, all.nodes);
    const auto from = parameters.rough_precisions(known, parameters.values(known).state, all.nodes);
    const auto to = parameters.rough_precisions(mode, parameters.values(mode).state, all.nodes);
    std::vector<double> scales(all.globals, 1);
    for (std::size_t i = 0; i < to.size(); ++i) {
        for (int part = 0; part < mode.per_branch(); ++part)
            scales.push_back(std::sqrt(to[i].diagonal[part] / from[i].diagonal[part]));
    }
    auto matrix = precision(parameters, mode.tree);
    for (std::size_t i = 0; i < matrix.size(); ++i)
        matrix[i] *= scales[i / scales.size()] * scales[i % scales.size()];
    Curvature result;
    result.replace(parameters, mode, matrix);
    return result;
}

void Curvature::describe_short_branches(const Parameters& parameters) {
    const Selection all = parameters.everything(peak_.tree);
    const std::size_t size = all.read(peak_).size();
    const int per_branch = peak_.per_branch();
    if (per_branch == 0) return;
    // The branches that come and go are the short ones.
    std::vector<int> inner = all.nodes;
    if (inner.back() >= peak_.tree.leaf_count)
        std::erase_if(inner, [&](int node) { return peak_.tree.is_leaf(node); });
    std::ranges::stable_sort(inner, {}, [&](int node) { return *peak_.branch(node); });
    inner.resize((inner.size() + 1) / 2);
    short_branch_.assign(per_branch, 0);
    short_branch_[0] = parameters.has_lengths() ? *peak_.branch(inner[inner.size() / 2]) : 0;
    short_precision_.assign(static_cast<std::size_t>(per_branch) * per_branch, 0);
    for (const int node : inner) {
        const std::size_t first = all.globals + place_of(peak_.tree, node) * per_branch;
        for (std::size_t i = 0; i < short_precision_.size(); ++i) {
            short_precision_[i] += matrix_[(first + i / per_branch) * size + first + i % per_branch] /
                                   static_cast<double>(inner.size());
        }
    }
}

std::vector<int> Curvature::peak_nodes(const Parameters& parameters, const Tree& tree,
                                       const std::vector<int>& nodes) const {
    if (std::ranges::equal(tree.nodes, peak_.tree.nodes, {}, &Node::parent, &Node::parent)) return nodes;
    const Topologies& topologies = parameters.topologies();
    return picked(places_among(topologies.keys(tree), topologies.keys(peak_.tree)), nodes);
}

std::vector<int> Curvature::places(const Parameters& parameters, const Tree& tree) const {
    const Selection all = parameters.everything(tree);
    const int per_branch = parameters.per_branch();
    std::vector<int> result = consecutive(all.globals);
    for (const int node : peak_nodes(parameters, tree, all.nodes)) {
        for (int part = 0; part < per_branch; ++part)
            result.push_back(node == no_node ? -1
                                             : all.globals + place_of(peak_.tree, node) * per_branch + part);
    }
    return result;
}

std::vector<double> Curvature::precision(const Parameters& parameters, const Tree& tree) const {
    const auto at = places(parameters, tree);
    const std::size_t size = at.size();
    const std::size_t per_branch = parameters.per_branch();
    const std::size_t own_size =
        parameters.globals().without_spreads() + (peak_.tree.size() - 1) * per_branch;
    std::vector<double> result(size * size);
    for (std::size_t row = 0; row < size; ++row) {
        if (at[row] < 0) {
            const std::size_t part = (row - parameters.globals().without_spreads()) % per_branch;
            std::copy_n(&short_precision_[part * per_branch], per_branch, &result[row * size + row - part]);
        }
        for (std::size_t column = 0; column < size && at[row] >= 0; ++column)
            result[row * size + column] = at[column] < 0 ? 0 : matrix_[at[row] * own_size + at[column]];
    }
    return result;
}

void Curvature::copy_from_peak(const Parameters& parameters, Point& point,
                               const std::vector<int>& nodes) const {
    const auto sources = peak_nodes(parameters, point.tree, nodes);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        std::copy_n(sources[i] == no_node ? short_branch_.data() : peak_.branch(sources[i]),
                    point.per_branch(), point.branch(nodes[i]));
    }
}

}  // namespace genetide
