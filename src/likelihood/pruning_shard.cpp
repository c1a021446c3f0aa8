#include "likelihood/pruning_shard.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "likelihood/pruning_sweep.hpp"

namespace genetide {
namespace {

/// The root's distribution is the first row of its branch's matrix, and a sweep makes at least so many.
constexpr std::ptrdiff_t root_rows = 4;

/// The patterns of a leaf that come after the one of missing cells, if there is one.
std::span<const int> known_counts(const Messages& leaf) {
    return std::span(leaf.patterns.counts).subspan(leaf.patterns.counts.front() == missing_count ? 1 : 0);
}

/// Where nearly all rows differ already, finding the few equal ones costs more than computing them.
void pair_if_worthwhile(const Patterns& left, const Patterns& right, Patterns& result) {
    const std::size_t rows = left.of_row.size();
    result.counts.clear();
    if (std::max(left.size(), right.size()) < 0.75 * static_cast<double>(rows))
        return pair_patterns(left, right, result);
    result.of_row.resize(rows);
    result.sources.resize(rows);
    for (std::size_t row = 0; row < rows; ++row) {
        result.of_row[row] = row;
        result.sources[row] = {left.of_row[row], right.of_row[row]};
    }
}

}  // namespace

PruningShard::PruningShard(const Rows& rows, std::vector<int> members, PruningShape shape)
    : rows_(&rows),
      members_(std::move(members)),
      shape_(shape),
      copy_numbers_(shape.bound),
      log_probabilities_(members_.size()) {
    std::iota(copy_numbers_.begin(), copy_numbers_.end(), 0);
    for (const int row : members_) families_.push_back(rows[row].families);
}

const double* PruningShard::matrices(std::span<const Branch> branches, Leg::Kind direction) {
    if (branches.empty()) return nullptr;
    double* values = matrices_.reserve(shape_.matrices());
    transition_columns({branches, shape_.bound, copy_numbers_, shape_.stride()}, values);
    if (direction == Leg::Kind::down) transpose_matrices(shape_, values);
    return values;
}

// A leaf's own count is not bounded: its message is one column of the transition matrix.
void PruningShard::read_leaf(Messages& leaf, std::span<const Branch> branches) const {
    const auto counts = known_counts(leaf);
    const std::size_t first = leaf.patterns.counts.size() - counts.size();
    const std::ptrdiff_t size = shape_.message();
    double* values = leaf.values.fit(shape_.room(leaf.patterns.size()));
    values = std::fill_n(values, first * size, 1.0);
    leaf.exponents.assign(leaf.patterns.size(), 0);
    transition_columns({branches, shape_.bound, counts, size}, values, leaf.exponents.data() + first);
    for (std::size_t i = 0; i < counts.size(); ++i, values += size) {
        const bool is_large = values[std::min<std::ptrdiff_t>(counts[i], shape_.bound - 1)] > 0x1p-150;
        if (!is_large) leaf.exponents[first + i] += rescale_message({values, values + size});
    }
}

void PruningShard::read_root(Messages& root, std::span<const Branch> branches) {
    root.patterns = {std::vector<PatternId>(members_.size()), {{}}, {}};
    root.exponents.assign(1, 0);
    double* values = root.values.fit(shape_.room(1));
    const PruningShape swept{root_rows, shape_.classes};
    double* columns = scratch_.reserve(swept.room(shape_.bound));
    transition_columns({branches, root_rows, copy_numbers_, swept.message()}, columns);
    for (std::ptrdiff_t k = 0; k < shape_.classes; ++k) {
        for (std::ptrdiff_t m = 0; m < shape_.bound; ++m)
            *values++ = columns[m * swept.message() + k * root_rows];
    }
}

void PruningShard::compute(const PruningOrder& order, const Leg& leg) {
    Messages& own = shelves_[leg.shelf];
    const auto branches = branches_of(order.plan[leg.slot], order.coefficients);
    if (leg.kind == Leg::Kind::root) return read_root(own, branches);
    const bool is_new = leg.patterns_from == no_node;
    if (!is_new && leg.patterns_from != leg.shelf) own.patterns = shelves_[leg.patterns_from].patterns;
    if (leg.kind == Leg::Kind::leaf) {
        if (is_new) own.patterns = leaf_patterns(*rows_, members_, leg.slot);
        return read_leaf(own, branches);
    }
    const Messages& left = messages(order, leg.left);
    const Messages& right = messages(order, leg.right);
    if (is_new) pair_if_worthwhile(left.patterns, right.patterns, own.patterns);
    multiply_messages({shape_, &left, &right, own.patterns.sources, matrices(branches, leg.kind)}, scratch_,
                      own);
}

double* PruningShard::new_adjoint(const PruningOrder& order, int leg) {
    if (!spare_adjoints_.empty()) {
        adjoints_[leg] = std::move(spare_adjoints_.back());
        spare_adjoints_.pop_back();
    }
    const std::size_t size = shape_.room(messages(order, leg).patterns.size());
    std::fill_n(adjoints_[leg].reserve(size), size, 0.0);
    return adjoints_[leg].data();
}

void PruningShard::reverse_product(const PruningOrder& order, int number, BranchSlope* slopes) {
    const Leg& leg = order.route.legs[number];
    const Messages& own = messages(order, number);
    const auto branches = branches_of(order.plan[leg.slot], order.coefficients);
    PruningProduct product{shape_, &messages(order, leg.left), &messages(order, leg.right),
                           own.patterns.sources};
    PruningReverse outputs{&own, adjoints_[number].data()};
    if (order.wanted[leg.left].within) outputs.by_left = new_adjoint(order, leg.left);
    if (order.wanted[leg.right].within) outputs.by_right = new_adjoint(order, leg.right);
    if (outputs.by_left != nullptr || outputs.by_right != nullptr)
        product.matrices = matrices(branches, Leg::Kind::down);
    if (slopes != nullptr) {
        outputs.by_matrices = by_matrices_.reserve(shape_.matrices());
        std::fill_n(outputs.by_matrices, shape_.matrices(), 0.0);
    }
    reverse_messages(product, outputs, scratch_);
    if (slopes != nullptr)
        add_transition_slopes({branches, shape_.bound, copy_numbers_, shape_.stride()}, outputs.by_matrices,
                              slopes);
}

void PruningShard::reverse(const PruningOrder& order, int number, CoefficientSlopes& slopes) {
    const Leg& leg = order.route.legs[number];
    BranchSlope* own = order.wanted[number].own ? &slopes.at(leg.slot, 0) : nullptr;
    const auto branches = branches_of(order.plan[leg.slot], order.coefficients);
    const double* adjoint = adjoints_[number].data();
    if (leg.kind == Leg::Kind::leaf) {
        const Messages& leaf = messages(order, number);
        const auto counts = known_counts(leaf);
        const std::size_t first = leaf.patterns.counts.size() - counts.size();
        add_transition_slopes({branches, shape_.bound, counts, shape_.message()},
                              adjoint + first * shape_.message(), own, leaf.exponents.data() + first);
    } else if (leg.kind == Leg::Kind::root) {
        const PruningShape swept{root_rows, shape_.classes};
        double* weights = scratch_.reserve(swept.room(shape_.bound));
        std::fill_n(weights, swept.room(shape_.bound), 0.0);
        for (std::ptrdiff_t k = 0; k < shape_.classes; ++k) {
            for (std::ptrdiff_t m = 0; m < shape_.bound; ++m)
                weights[m * swept.message() + k * root_rows] = *adjoint++;
        }
        add_transition_slopes({branches, root_rows, copy_numbers_, swept.message()}, weights, own);
    } else {
        reverse_product(order, number, own);
    }
}

double PruningShard::evaluate(const PruningOrder& order, CoefficientSlopes& slopes) {
    const Route& route = order.route;
    shelves_.resize(route.shelves);
    for (const Leg& leg : route.legs) {
        if (!leg.is_stored) compute(order, leg);
    }
    PruningMeeting meeting{shape_,
                           &messages(order, route.outside),
                           &messages(order, route.left),
                           &messages(order, route.right),
                           order.coefficients.weights,
                           families_,
                           log_probabilities_};
    if (!order.wanted.empty()) {
        adjoints_.resize(route.legs.size());
        meeting.by_left = new_adjoint(order, route.left);
        meeting.by_right = new_adjoint(order, route.right);
        meeting.by_log_weights = slopes.weights.data();
        if (order.wanted[route.outside].own) meeting.by_outside = new_adjoint(order, route.outside);
    }
    meet_messages(meeting, scratch_);
    for (auto leg = static_cast<int>(order.wanted.size()); leg-- > 0;) {
        if (order.wanted[leg].within) reverse(order, leg, slopes);
        if (!adjoints_[leg].is_empty()) spare_adjoints_.push_back(std::move(adjoints_[leg]));
    }
    return std::inner_product(families_.begin(), families_.end(), log_probabilities_.begin(), 0.0);
}

}  // namespace genetide
