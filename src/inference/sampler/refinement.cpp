#include "inference/sampler/refinement.hpp"

#include <algorithm>
#include <cmath>

namespace genetide {

/// The peak's coordinates in the order of the blocks, and the curvature's factor in that order.
struct Refinement::Frame {
    std::vector<std::size_t> order;
    std::vector<std::size_t> blocks;  ///< Their sizes.
    Metric metric;
};

void Refinement::Moments::add(const std::vector<double>& vector, const std::vector<std::size_t>& blocks) {
    sums.resize(vector.size());
    products.resize(blocks.size());
    for (std::size_t i = 0; i < vector.size(); ++i) sums[i] += vector[i];
    const double* own = vector.data();
    for (auto block = products.begin(); const std::size_t size : blocks) {
        block->resize(size * size);
        for (std::size_t i = 0; i < size * size; ++i) (*block)[i] += own[i / size] * own[i % size];
        own += size;
        ++block;
    }
}

// The addition keeps the curvature as it is in directions along which the points have not moved.
std::vector<double> Refinement::Moments::covariance(std::size_t block, std::size_t first, int count) const {
    std::vector<double> result = products[block];
    const auto size = static_cast<std::size_t>(std::lround(std::sqrt(result.size())));
    for (std::size_t i = 0; i < result.size(); ++i) {
        result[i] = (result[i] - sums[first + i / size] * sums[first + i % size] / count) / count +
                    (i / size == i % size ? 0.1 : 0);
    }
    return result;
}

const Refinement::Frame& Refinement::frame(const Parameters& parameters, const Curvature& curvature) {
    if (frame_) return *frame_;
    const Tree& tree = curvature.peak().tree;
    const Selection all = parameters.everything(tree);
    std::vector<std::size_t> order;
    std::vector<std::size_t> blocks;
    const auto add_block = [&](std::size_t first, std::size_t size) {
        for (std::size_t i = 0; i < size; ++i) order.push_back(first + i);
        if (size > 0) blocks.push_back(size);
    };
    for (const int node : tree.postorder()) {
        const auto place = std::ranges::find(all.nodes, node) - all.nodes.begin();
        if (node != tree.root)
            add_block(all.globals + place * parameters.per_branch(), parameters.per_branch());
    }
    add_block(0, all.globals);
    const std::size_t size = order.size();
    const auto precision = curvature.precision(parameters, tree);
    std::vector<double> ordered(precision.size());
    for (std::size_t i = 0; i < ordered.size(); ++i)
        ordered[i] = precision[order[i / size] * size + order[i % size]];
    frame_ = std::make_shared<Frame>(Frame{std::move(order), std::move(blocks), Metric(std::move(ordered))});
    return *frame_;
}

// A branch of the peak that the point lacks counts as being at the peak.
void Refinement::observe(const Parameters& parameters, const Curvature& curvature, const Point& point,
                         const std::vector<double>& place, const std::vector<double>& gradient) {
    const auto& [order, blocks, metric] = frame(parameters, curvature);
    const auto places = curvature.places(parameters, point.tree);
    std::vector<int> own_place(places.size(), -1);
    for (int i = 0; i < places.size(); ++i) {
        if (places[i] >= 0) own_place[places[i]] = i;
    }
    std::vector<double> deviation;
    std::vector<double> derivative;
    for (const std::size_t i : order) {
        deviation.push_back(own_place[i] < 0 ? 0 : place[own_place[i]]);
        derivative.push_back(own_place[i] < 0 ? 0 : gradient[own_place[i]]);
    }
    of_points_.add(metric.standardise(deviation), blocks);
    of_gradients_.add(metric.whiten(std::move(derivative)), blocks);
    const int first_spread = parameters.globals().without_spreads();
    spreads_.resize(point.globals.size() - first_spread);
    for (std::size_t i = 0; i < spreads_.size(); ++i) spreads_[i] += point.globals[first_spread + i];
    ++count_;
}

bool Refinement::is_ready(const Parameters& parameters) const {
    return count_ >= 60 + 3 * std::max(parameters.globals().without_spreads(), parameters.per_branch());
}

Curvature Refinement::refined(const Parameters& parameters, Curvature curvature) {
    const auto& [order, blocks, metric] = frame(parameters, curvature);
    std::vector<Metric> corrections;
    for (std::size_t block = 0, first = 0; block < blocks.size(); first += blocks[block++]) {
        corrections.emplace_back(
            geometric_mean(of_gradients_.covariance(block, first, count_),
                           Metric(of_points_.covariance(block, first, count_)).covariance()));
    }
    const std::size_t size = order.size();
    const auto ordered = metric.precision_with(corrections);
    std::vector<double> precision(ordered.size());
    for (std::size_t i = 0; i < ordered.size(); ++i)
        precision[order[i / size] * size + order[i % size]] = ordered[i];

    Point centre = curvature.peak();
    for (int i = parameters.globals().without_spreads(); const double spread : spreads_)
        centre.globals[i++] = spread / count_;
    curvature.replace(parameters, std::move(centre), precision);
    return curvature;
}

}  // namespace genetide
