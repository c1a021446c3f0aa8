#include "inference/posterior/parameters.hpp"

#include <algorithm>
#include <cmath>

#include "core/lists.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

/// With factors, a branch's other events fix its length times each factor, which is a straight ridge only
/// among logarithms. So lengths then stay logarithmic up to about a dozen losses.
double length_scale(const Model& model, double genes) {
    return (model.table.per_branch.empty() ? 0.5 : 4) / std::sqrt(genes + 25);
}

}  // namespace

double typical_genome_size(const Table& table) {
    double genes = 0;
    for (const int count : table.counts) genes += std::max(count, 0);
    return genes / table.genome_count();
}

Parameters::Parameters(const Problem& problem, int genomes, double genes)
    : model_(problem.model),
      topologies_(problem, genomes),
      globals_(model_, problem.priors, topologies_.outline()),
      lengths_(problem.priors.branch_lengths, length_scale(model_, genes)),
      genes_(genes) {
    for (int i = 0; i < model_.table.per_branch.size(); ++i) {
        if (model_.table.per_branch[i].spread != no_parameter) factors_.push_back(i);
    }
    if (problem.tree)
        static_cast<void>(model_.evolution(model_.typical_state(topologies_.outline())));  // May refuse it.
}

std::array<int, 2> Parameters::sharing_branches(const Tree& tree) const {
    const std::vector<int>& top = tree[tree.root].children;
    if (factors_.empty() || !model_.spec.shares_root_factors || top.size() != 2) return {no_node, no_node};
    return is_within(tree, 0, top[0]) ? std::array{top[0], top[1]} : std::array{top[1], top[0]};
}

Selection Parameters::everything(const Tree& tree) const {
    return {globals_.without_spreads(),
            numbers_where(tree.size(), [&](int node) { return node != tree.root; })};
}

GlobalValues Parameters::values(const Point& point) const {
    GlobalValues result = globals_.values(point.globals);
    State& state = result.state;
    auto globals = std::move(state.globals);
    state = model_.typical_state(point.tree);
    state.globals = std::move(globals);
    result.prior.density += topologies_.log_prior(point.tree);
    if (!model_.dated) {
        const LogPrior of_lengths = lengths_.apply(point, state.tree);
        result.prior.density += of_lengths.density;
        result.prior.jacobian += of_lengths.jacobian;
    }
    for (int part = first_factor(); const int i : factors_) {
        const ModelParameter& own = factor(part);
        double squares = 0;
        for (int node = 0; node < point.tree.size(); ++node) {
            if (node == point.tree.root) continue;
            const double x = point.branch(node)[part];
            state.branch(node)[i] = own.is_real() ? x : std::exp(x);
            squares += x * x;
        }
        const double count = point.tree.size() - 1;
        result.prior.density +=
            count * normal_log_density(std::sqrt(squares / count), state.globals[own.spread]);
        ++part;
    }
    if (const auto [leader, follower] = sharing_branches(point.tree); leader != no_node)
        std::ranges::copy(state.branch(leader), state.branch(follower).begin());
    if (!factors_.empty()) model_.complete(state);
    return result;
}

Point Parameters::point_at(const State& state) const {
    Point point{state.tree, globals_.coordinates(state.globals),
                std::vector<double>(state.tree.nodes.size() * per_branch())};
    for (int node = 0; node < point.tree.size(); ++node) {
        if (node == point.tree.root) continue;
        if (has_lengths()) *point.branch(node) = lengths_.coordinate(state.tree[node].length);
        for (int part = first_factor(); const int i : factors_) {
            const double value = state.branch(node)[i];
            point.branch(node)[part] = factor(part).is_real() ? value : std::log(std::max(value, 1e-300));
            ++part;
        }
    }
    return point;
}

// The map from the few globals to the rates is cheap and smooth, so its chain rule is left to differences.
double Parameters::global_derivative(std::vector<double> x, int coordinate, const State& derivatives,
                                     double weight) const {
    constexpr double step = 1e-5;
    double width = 0;
    // Beside the wall where duplication reaches loss, the difference is one-sided.
    const auto beside = [&, centre = x[coordinate]](double shift) {
        x[coordinate] = centre + shift;
        GlobalValues values = globals_.values(x);
        x[coordinate] = centre;
        if (!std::isfinite(values.prior.total())) return globals_.values(x);
        width += step;
        return values;
    };
    const GlobalValues low = beside(-step);
    const GlobalValues high = beside(step);
    double change = 0;
    for (std::size_t i = 0; i < derivatives.globals.size(); ++i) {
        const double before = low.state.globals[i];
        const double after = high.state.globals[i];
        if (before == after || derivatives.globals[i] == 0) continue;
        change += derivatives.globals[i] *
                  (model_.table.globals[i].is_real() ? after - before : std::log(after / before));
    }
    return (weight * change + high.prior.total() - low.prior.total()) / width;
}

std::vector<double> Parameters::gradient(const Point& point, const State& state, const Selection& selection,
                                         const State& derivatives, double weight) const {
    std::vector<double> result;
    result.reserve(selection.globals + selection.nodes.size() * per_branch());
    for (int i = 0; i < selection.globals; ++i)
        result.push_back(global_derivative(point.globals, i, derivatives, weight));
    std::vector<double> by_length;
    for (const int node : selection.nodes) by_length.push_back(weight * derivatives.tree[node].length);
    if (has_lengths()) by_length = lengths_.gradient(point, selection.nodes, by_length);
    const auto [leader, follower] = sharing_branches(point.tree);
    for (auto length = by_length.begin(); const int node : selection.nodes) {
        if (has_lengths()) result.push_back(*length++);
        for (int part = first_factor(); const int i : factors_) {
            double derivative = 0;
            for (int j = 0; const ModelParameter& each : model_.table.per_branch) {
                if ((j == i || each.tied_to == i) && node != follower)
                    derivative +=
                        derivatives.branch(node)[j] + (node == leader ? derivatives.branch(follower)[j] : 0);
                ++j;
            }
            const double spread = state.globals[factor(part).spread];
            result.push_back(weight * derivative - point.branch(node)[part++] / (spread * spread));
        }
    }
    return result;
}

// Each kind of event is taken for a Poisson count, of which about half can be seen.
BranchPrecision Parameters::rough_precision(const Point& point, const State& state, int node, double reach,
                                            double prior_power) const {
    const Rates rates = rates_at(state.globals);
    Rates events{std::max(rates.duplication / rates.loss, 0.05), 1, model_.has_transfer ? 0.5 : 0};
    events = events * (0.5 * genes_ * state.tree[node].length * rates.loss);
    for (int part = first_factor(); part < per_branch(); ++part) {
        if (!factor(part).is_real()) events.*factor(part).rate *= std::exp(point.branch(node)[part]);
    }
    for (const RateKind& kind : rate_kinds) events.*kind.member /= 1 + events.*kind.member / (genes_ + 1);
    const double derivative = has_lengths() ? lengths_.log_derivative(*point.branch(node)) : 0;
    BranchPrecision precision{
        std::vector(per_branch(), derivative * derivative * (events.sum() + prior_power)),
        std::vector<double>(per_branch())};

    for (int part = first_factor(); part < per_branch(); ++part) {
        const ModelParameter& own = factor(part);
        precision.diagonal[part] = events.*own.rate * (own.is_real() ? reach * reach : 1) +
                                   prior_power / std::pow(state.globals[own.spread], 2);
        if (!own.is_real()) precision.first_row[part] = derivative * events.*own.rate;
    }
    return precision;
}

std::vector<BranchPrecision> Parameters::rough_precisions(const Point& point, const State& state,
                                                          const std::vector<int>& nodes,
                                                          double prior_power) const {
    if (per_branch() == 0) return {};
    const auto reaches = tilt_reaches(state.tree);
    return transformed(
        nodes, [&](int node) { return rough_precision(point, state, node, reaches[node], prior_power); });
}

std::vector<double> Parameters::relative_derivatives(const Point& point, const Selection& selection) const {
    std::vector<double> derivatives(selection.globals + selection.nodes.size() * per_branch(), 1);
    for (std::size_t i = 0; i < selection.nodes.size() && has_lengths(); ++i)
        derivatives[selection.globals + i * per_branch()] =
            lengths_.log_derivative(*point.branch(selection.nodes[i]));
    return derivatives;
}

double Parameters::global_precision() const {
    return 1 + genes_ * std::sqrt(topologies_.outline().leaf_count) / model_.classes;
}

std::vector<int> Parameters::spreads_of(const Selection& selection) const {
    std::vector<int> spreads(selection.globals);
    for (int i = 0; i < selection.globals; ++i) spreads[i] = globals_.spread_of(i);
    for (std::size_t i = 0; i < selection.nodes.size() * per_branch(); ++i) {
        const auto part = static_cast<int>(i % per_branch());
        spreads.push_back(part < first_factor() ? no_parameter : factor(part).spread);
    }
    return spreads;
}

Point Parameters::start(Tree tree, Random& random) const {
    Point point{std::move(tree), globals_.start(random), {}};
    const int size = point.tree.size();
    point.branches.resize(static_cast<std::size_t>(size) * per_branch());
    if (has_lengths()) lengths_.start(point);
    return point;
}

Point Parameters::with_fresh_classes(Point point, Random& random) const {
    const auto fresh = globals_.start(random);
    // The classes' points are not symmetric, so loadings with other signs lay them out in another way.
    const bool keeps_sizes = random.below(3) > 0;
    for (int i = 0; i < globals_.without_spreads(); ++i) {
        const ModelParameter& own = model_.table.globals[globals_.variate(i).parameter];
        if (own.spread != no_parameter) {
            point.globals[i] = keeps_sizes ? point.globals[i] * (2 * random.below(2) - 1) : random.normal();
        } else if (!own.is_logged) {
            point.globals[i] = fresh[i];
        }
    }
    for (int node = 0; node < point.tree.size(); ++node) {
        for (int part = first_factor(); part < per_branch(); ++part) {
            if (factor(part).is_real()) point.branch(node)[part] = 0;
        }
    }
    return point;
}

Point Parameters::draw_from_prior(Tree tree, Random& random) const {
    Point point{std::move(tree), globals_.draw_from_prior(random), {}};
    point.branches.resize(static_cast<std::size_t>(point.tree.size()) * per_branch());
    if (!model_.dated) lengths_.draw_from_prior(point, random);
    const auto globals = globals_.values(point.globals).state.globals;
    for (int node = 0; node < point.tree.size(); ++node) {
        for (int part = first_factor(); part < per_branch(); ++part)
            point.branch(node)[part] = globals[factor(part).spread] * random.normal();
    }
    return point;
}

}  // namespace genetide
