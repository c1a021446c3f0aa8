// A branch turns L(m), the product of two messages at its foot, into K(n) = sum over m of P(n, m) L(m). In
// reverse it turns the adjoints K'(n) into L'(m) = sum over n of K'(n) P(n, m).
//
// The derivatives need no derivative of P. If F_n(z) generates row n of P, then
//   dF_n / d ln(1 - p) = n (F_n - F_{n-1}),
//   dF_n / d logit q   = (z - 1)(q z d/dz + gain) F_n,
//   dF_n / d ln gain   = (ln P(no gain) + gain * sum over j > 0 of q^(j-1) z^j / j) F_n.
// So the first derivative is the sum of n K'(n) (K(n) - K(n - 1)), and the others are sums over L'(m) L(m +
// j).
#include <algorithm>
#include <array>
#include <cmath>

#include "likelihood/pruning_step.hpp"
#include "likelihood/targets.hpp"
#include "likelihood/transitions.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "likelihood/pruning_step_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace genetide::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Index = std::ptrdiff_t;

/// So many patterns at a time, whose products stay in the first-level cache.
constexpr int chunk = 32;
/// A pattern whose values are all below this is scaled up. The product of three is then far from underflow.
constexpr double tiny = 0x1p-150;

/// Holds nothing between calls.
struct Scratch {
    Transitions table;
    Transitions decreases;
    Buffer chunks;
    Buffer products;
};

Scratch& scratch() {
    thread_local Scratch own;
    return own;
}

/// A bound, and the vectors that cover it. The commonest are known to the compiler, which unrolls their
/// loops.
template <int Fixed, int MostLanes>
struct Width {
    using Tag = hn::CappedTag<double, MostLanes>;
    static constexpr Index lanes = hn::MaxLanes(Tag());
    Index bound = Fixed;

    [[nodiscard]] HWY_INLINE Index size() const { return Fixed > 0 ? Fixed : bound; }

    template <class Work>
    HWY_INLINE void for_vectors(const Work& work) const {
        if constexpr (Fixed == 2 * lanes) {
            work(0);
            work(lanes);
        } else {
            for (Index i = 0; i < size(); i += lanes) work(i);
        }
    }
};

template <class Work>
HWY_INLINE void for_groups(std::span<const BoundGroup> groups, const Work& work) {
    constexpr int widest = hn::MaxLanes(hn::CappedTag<double, 8>());
    for (std::size_t g = 0; g < groups.size(); ++g) {
        const int bound = groups[g].bound;
        if constexpr (widest < 4) {
            work(Width<0, widest>{bound}, g);
        } else if (bound == 4) {
            work(Width<4, 4>(), g);
        } else if (bound == 8) {
            work(Width<8, 8>(), g);
        } else if (bound % widest == 0) {
            work(Width<0, widest>{bound}, g);
        } else {
            work(Width<0, 4>{bound}, g);
        }
    }
}

/// c(i, .) = the sum over k of a(i, k) b(k, .), for four rows i. Each has a step from one index to the next.
struct Gemm {
    const double* a;
    Index a_by_row;
    Index a_by_term;
    const double* b;
    Index b_by_term;
    double* c;
    Index c_by_row;
    Index terms;
};

/// So many vectors of columns, with the sums in registers.
template <bool Adds, int Vectors, class D>
HWY_INLINE void gemm_tile(D d, const Gemm& g, Index column) {
    constexpr Index lanes = hn::MaxLanes(D());
    const auto place = [&](int i) { return g.c + i % 4 * g.c_by_row + column + i / 4 * lanes; };
    std::array<hn::Vec<D>, std::size_t{4} * Vectors> sums;  // NOLINT(*-member-init)
#pragma GCC unroll 12
    for (int i = 0; i < 4 * Vectors; ++i) sums[i] = Adds ? hn::LoadU(d, place(i)) : hn::Zero(d);
    const double* a = g.a;
    const double* b = g.b + column;
#pragma GCC unroll 2
    for (Index term = g.terms; term > 0; --term, a += g.a_by_term, b += g.b_by_term) {
#pragma GCC unroll 4
        for (int row = 0; row < 4; ++row) {
            const auto factor = hn::Set(d, a[row * g.a_by_row]);
#pragma GCC unroll 3
            for (int v = 0; v < Vectors; ++v)
                sums[4 * v + row] = hn::MulAdd(factor, hn::LoadU(d, b + v * lanes), sums[4 * v + row]);
        }
    }
#pragma GCC unroll 12
    for (int i = 0; i < 4 * Vectors; ++i) hn::StoreU(sums[i], d, place(i));
}

/// The columns from `column` on. Three vectors fill the registers, but one left over would wait on its own
/// sums.
template <bool Adds, class W>
HWY_INLINE void gemm(W width, const Gemm& g, Index column = 0) {
    const typename W::Tag d;
    const auto left = [&] { return (width.size() - column) / W::lanes; };
    for (; left() == 3 || left() > 4; column += 3 * W::lanes) gemm_tile<Adds, 3>(d, g, column);
    for (; left() > 1; column += 2 * W::lanes) gemm_tile<Adds, 2>(d, g, column);
    if (left() == 1) gemm_tile<Adds, 1>(d, g, column);
}

/// For each pattern, the sum of the table's lines weighted by its values. Up to three more are read and
/// written.
template <class W>
HWY_NOINLINE void apply(W width, const Transitions& table, const double* in, Index count, double* out) {
    const Index size = width.size();
    const double* const lines = table.line(0);
    const Index stride = table.stride();
    for (Index i = 0; i < count; i += 4)
        gemm<false>(width, {in + i * size, size, 1, lines, stride, out + i * size, size, size});
}

/// The sums over patterns of L'(m) L(m + j), for j >= 0.
class FootProducts {
public:
    explicit FootProducts(Index bound)
        : bound_(bound), stride_(bound + 4), sums_(scratch().products.reserve((bound + 1) * stride_)) {
        std::fill_n(sums_, (bound + 1) * stride_, 0.0);
    }

    template <class W>
    HWY_NOINLINE void add(W width, const double* adjoints, const double* values, Index count) {
        const Index size = width.size();
        for (Index m = 0; m < size; m += 4) {
            gemm<true>(width, {adjoints + m, 1, size, values, size, sums_ + m * stride_, stride_, count},
                       m / W::lanes * W::lanes);
        }
    }

    [[nodiscard]] BranchDerivative derivative(const Branch& branch, double log_none_gained) {
        const hn::CappedTag<double, 4> d;
        double* const by_offset = sums_ + bound_ * stride_;
        BranchDerivative result;
        for (Index m = 0; m < bound_; ++m) {
            const double* from = sums_ + m * stride_ + m;
            result.growth += (branch.gain + branch.q * static_cast<double>(m)) * (from[1] - from[0]);
            for (Index j = 0; m + j < bound_; j += static_cast<Index>(hn::MaxLanes(d)))
                hn::Store(hn::Add(hn::Load(d, by_offset + j), hn::LoadU(d, from + j)), d, by_offset + j);
        }
        result.gain = log_none_gained * by_offset[0];
        double weight = branch.gain;
        for (int j = 1; j < bound_; ++j, weight *= branch.q) result.gain += weight / j * by_offset[j];
        return result;
    }

private:
    Index bound_;
    Index stride_;
    double* sums_;
};

template <class D>
HWY_INLINE double sum_of_lanes(D d, hn::Vec<D> vector) {
    return hn::GetLane(hn::SumOfLanes(d, vector));
}

/// target += first * second.
template <class D>
HWY_INLINE void add_product(D d, double* target, hn::Vec<D> first, hn::Vec<D> second) {
    hn::StoreU(hn::MulAdd(first, second, hn::LoadU(d, target)), d, target);
}

/// One pattern's terms of the derivative by ln(1 - p). The number before its values is read, and meets n = 0.
template <class W>
HWY_INLINE auto survival_terms(W width, const double* adjoints, const double* values) {
    const typename W::Tag d;
    auto sum = hn::Zero(d);
    auto n = hn::Iota(d, 0);
    width.for_vectors([&](Index i) HWY_ATTR {
        const auto step = hn::Sub(hn::LoadU(d, values + i), hn::LoadU(d, values + i - 1));
        sum = hn::MulAdd(hn::Mul(n, hn::LoadU(d, adjoints + i)), step, sum);
        n = hn::Add(n, hn::Set(d, W::lanes));
    });
    return sum;
}

/// Returns the change of the exponent.
HWY_NOINLINE int rescale(double* values, Index size) {
    const double peak = *std::max_element(values, values + size);
    if (!(peak > 0x1p-1000 && peak <= tiny)) return 0;
    const double factor = std::ldexp(1, -std::ilogb(peak));
    for (Index i = 0; i < size; ++i) values[i] *= factor;
    return std::ilogb(peak);
}

/// Looks at the smallest copy numbers first, where the peak usually is.
template <class W>
HWY_INLINE bool is_tiny(W width, const double* values) {
    const typename W::Tag d;
    for (Index i = 0; i < width.size(); i += W::lanes) {
        if (!hn::AllFalse(d, hn::Gt(hn::LoadU(d, values + i), hn::Set(d, tiny)))) return false;
    }
    return true;
}

/// A leaf's own count is not bounded: its message is that count's line of the table. Groups share a table,
/// unless its scale suits only a larger bound. Calls work(width, table, pattern, where its values start).
template <class Work>
HWY_INLINE void for_leaf_patterns(const BranchChain& chain, const Message& leaf, const Work& work) {
    Transitions& table = scratch().table;
    table.feet = 0;
    const auto counts = leaf.patterns.counts.begin();
    for_groups(leaf.groups, [&](auto width, std::size_t g) HWY_ATTR {
        const BoundGroup group = leaf.groups[g];
        const int most = std::max(*std::max_element(counts + group.begin, counts + group.end), 0);
        if (most >= table.feet || table.line(most)[std::min(most, group.bound - 1)] < 0x1p-400)
            table.fill(chain, group.bound, most + 1, true);
        for (int i = group.begin; i < group.end; ++i) work(width, table, i, group.origin + i * width.size());
    });
}

/// K', the part of L' that comes from n > m, the same weighted by n, and the factor by which all are short of
/// the scale of L.
struct FromAbove {
    const double* adjoints;
    const double* by_decrease;
    const double* by_top;
    double scale;
};

/// The two ends of the branch have the joint posterior K'(n) P(n, m) L(m). `table` has a line for each n.
HWY_INLINE void add_marginals(const Transitions& table, FromAbove above, std::span<const double> foot,
                              const double* by_foot, Expectations& sums) {
    const double* const from_none = table.line(0);
    double number = 0;
    double present = 0;
    double genes = 0;
    double squares = 0;
    double gain = 0;
    double same = 0;
    double contraction = 0;
    double removed = above.by_top[0] * foot[0];
    for (int m = 1; m < foot.size(); ++m) {
        const double posterior = by_foot[m] * foot[m];
        present += posterior;
        number += 1;
        genes += posterior * number;
        squares += posterior * number * number;
        gain += from_none[m] * foot[m];
        same += above.adjoints[m] * from_none[m * (table.stride() + 1)] * foot[m];
        contraction += above.by_decrease[m] * foot[m];
        removed += (above.by_top[m] - number * above.by_decrease[m]) * foot[m];
    }
    gain *= above.adjoints[0];
    sums[quantity::genes] += genes;
    sums[quantity::squared_genes] += squares;
    sums[quantity::present] += present;
    sums[quantity::several] += std::max(present - by_foot[1] * foot[1], 0.0);
    sums[quantity::gain] += above.scale * gain;
    sums[quantity::loss] += above.scale * above.by_decrease[0] * foot[0];
    sums[quantity::contraction] += above.scale * contraction;
    sums[quantity::removed] += above.scale * removed;
    sums[quantity::expansion] += std::max(present - above.scale * (gain + same + contraction), 0.0);
}

/// One group of a message, by pattern.
struct View {
    HWY_INLINE View(Adjoined side, std::size_t group)
        : values(side.message.values.data()),
          adjoints(side.adjoints),
          exponents(side.message.exponents.data()),
          of_row(side.message.patterns.of_row.data()),
          origin(side.message.groups[group].origin) {}

    const double* values;
    double* adjoints;
    const int* exponents;
    const PatternId* of_row;
    Index origin;
};

void read_root(const BranchChain& chain, Message& root) {
    Transitions table;
    table.fill(chain, 4, root.groups.front().bound);
    for (const BoundGroup& group : root.groups) {
        for (Index i = group.begin; i < group.end; ++i) {
            root.exponents[i] = 0;
            for (int m = 0; m < group.bound; ++m)
                root.values.data()[group.origin + i * group.bound + m] = *table.line(m);
        }
    }
}

void read_leaf(const BranchChain& chain, Message& leaf) {
    for_leaf_patterns(chain, leaf, [&](auto width, const Transitions& table, int i, Index at) HWY_ATTR {
        const typename decltype(width)::Tag d;
        const int count = leaf.patterns.counts[i];
        double* values = leaf.values.data() + at;
        width.for_vectors([&](Index n) HWY_ATTR {
            hn::StoreU(count < 0 ? hn::Set(d, 1) : hn::LoadU(d, table.line(count) + n), d, values + n);
        });
        leaf.exponents[i] = count < 0 ? 0 : table.exponents[count];
        if (is_tiny(width, values)) leaf.exponents[i] += rescale(values, width.size());
    });
}

// L is 1 at the count and 0 elsewhere, so only L'(count - j) is needed.
BranchDerivative reverse_leaf(const BranchChain& chain, Adjoined leaf) {
    const Branch& branch = chain.front();
    BranchDerivative derivative;
    for_leaf_patterns(
        chain, leaf.message, [&](auto width, const Transitions& table, int i, Index at) HWY_ATTR {
            const typename decltype(width)::Tag d;
            const int count = leaf.message.patterns.counts[i];
            if (count < 0) return;
            int exponent = leaf.message.exponents[i];
            double weight = 1;
            const auto at_foot = [&](int m) HWY_ATTR {
                if (table.exponents[m] != exponent)
                    weight = std::ldexp(weight, table.exponents[m] - exponent);
                exponent = table.exponents[m];
                auto sum = hn::Zero(d);
                width.for_vectors([&](Index n) HWY_ATTR {
                    sum = hn::MulAdd(hn::LoadU(d, leaf.adjoints + at + n), hn::LoadU(d, table.line(m) + n),
                                     sum);
                });
                return hn::Mul(hn::Set(d, weight), sum);
            };
            const auto same = at_foot(count);
            auto growth = hn::Mul(hn::Set(d, -branch.gain - branch.q * count), same);
            auto gain = hn::Mul(hn::Set(d, table.log_none_gained), same);
            for (int j = 1; j <= count; ++j, weight *= branch.q) {
                const auto fewer = at_foot(count - j);
                if (j == 1)
                    growth = hn::MulAdd(hn::Set(d, branch.gain + branch.q * (count - 1)), fewer, growth);
                gain = hn::MulAdd(hn::Set(d, branch.gain / j), fewer, gain);
            }
            const auto survival = survival_terms(width, leaf.adjoints + at, leaf.message.values.data() + at);
            derivative.add({sum_of_lanes(d, survival), sum_of_lanes(d, growth), sum_of_lanes(d, gain)});
        });
    return derivative;
}

// The root hangs from a parent without genes, so its message is L' and its adjoints are L.
BranchDerivative reverse_root(const BranchChain& chain, Adjoined root) {
    const auto& groups = root.message.groups;
    FootProducts products(groups.front().bound);
    for_groups(groups, [&](auto width, std::size_t g) HWY_ATTR {
        const Index at = groups[g].origin + groups[g].begin * width.size();
        products.add(width, root.message.values.data() + at, root.adjoints + at,
                     groups[g].end - groups[g].begin);
    });
    return products.derivative(chain.front(), log_no_gain(chain.front()));
}

void carry(const BranchChain& chain, bool downwards, const Message& first, const Message& second,
           Message& result) {
    const int largest = result.groups.front().bound;
    Transitions& table = scratch().table;
    table.fill(chain, largest, largest);
    if (downwards) table.transpose();
    double* const merged = scratch().chunks.reserve(Index{chunk} * largest);
    result.is_rescaled = false;
    for_groups(result.groups, [&](auto width, std::size_t g) HWY_ATTR {
        const typename decltype(width)::Tag d;
        const Index size = width.size();
        const BoundGroup group = result.groups[g];
        const View left({first}, g);
        const View right({second}, g);
        for (int begin = group.begin; begin < group.end; begin += chunk) {
            const int count = std::min(chunk, group.end - begin);
            const PatternPair* const pairs = &result.patterns.sources[begin];
            int* const exponents = &result.exponents[begin];
            for (int i = 0; i < count; ++i) {
                const PatternPair pair = pairs[i];
                const double* a = left.values + (left.origin + pair.left * size);
                const double* b = right.values + (right.origin + pair.right * size);
                width.for_vectors([&](Index m) HWY_ATTR {
                    hn::StoreU(hn::Mul(hn::LoadU(d, a + m), hn::LoadU(d, b + m)), d, merged + i * size + m);
                });
                exponents[i] = left.exponents[pair.left] + right.exponents[pair.right];
            }
            std::fill_n(merged + count * size, (-count & 3) * size, 0.0);
            double* values = result.values.data() + (group.origin + begin * size);
            apply(width, table, merged, count, values);
            for (int i = 0; i < count; ++i, values += size) {
                if (!is_tiny(width, values)) continue;
                exponents[i] += rescale(values, size);
                result.is_rescaled = true;
            }
        }
    });
}

BranchDerivative reverse_carry(const BranchChain& chain, Adjoined first, Adjoined second, Adjoined result,
                               Marginals marginals) {
    const Message& message = result.message;
    const int largest = message.groups.front().bound;
    Transitions& table = scratch().table;
    table.fill(chain, largest, largest);
    table.transpose();
    double* const merged = scratch().chunks.reserve(Index{5} * chunk * largest);
    double* const by_merged = merged + Index{chunk} * largest;
    double* const by_decrease = by_merged + Index{chunk} * largest;
    double* const weighted = by_decrease + Index{chunk} * largest;
    double* const by_top = weighted + Index{chunk} * largest;
    Transitions& decreases = scratch().decreases;
    if (marginals.of_place != nullptr) decreases.keep_decreases_of(table);
    FootProducts products(largest);
    double survival = 0;
    for_groups(message.groups, [&](auto width, std::size_t g) HWY_ATTR {
        const typename decltype(width)::Tag d;
        const Index size = width.size();
        const BoundGroup group = message.groups[g];
        const View left(first, g);
        const View right(second, g);
        auto survivals = hn::Zero(d);
        for (int begin = group.begin; begin < group.end; begin += chunk) {
            const int count = std::min(chunk, group.end - begin);
            const PatternPair* const pairs = &message.patterns.sources[begin];
            const double* const values = message.values.data() + (group.origin + begin * size);
            const double* const adjoints = result.adjoints + (group.origin + begin * size);
            apply(width, table, adjoints, count, by_merged);
            const auto scale = [&](int i) {
                const int shift = left.exponents[pairs[i].left] + right.exponents[pairs[i].right] -
                                  message.exponents[begin + i];
                return shift == 0 ? 1 : std::ldexp(1, shift);
            };
            for (int i = 0; message.is_rescaled && i < count; ++i) {
                const double factor = scale(i);
                for (Index m = 0; factor != 1 && m < size; ++m) by_merged[i * size + m] *= factor;
            }
            for (int i = 0; i < count; ++i) {
                const Index in_left = left.origin + pairs[i].left * size;
                const Index in_right = right.origin + pairs[i].right * size;
                width.for_vectors([&](Index m) HWY_ATTR {
                    const auto a = hn::LoadU(d, left.values + in_left + m);
                    const auto b = hn::LoadU(d, right.values + in_right + m);
                    const auto adjoint = hn::LoadU(d, by_merged + i * size + m);
                    hn::StoreU(hn::Mul(a, b), d, merged + i * size + m);
                    add_product(d, left.adjoints + in_left + m, adjoint, b);
                    add_product(d, right.adjoints + in_right + m, adjoint, a);
                });
                survivals = hn::Add(survivals, survival_terms(width, adjoints + i * size, values + i * size));
            }
            if (marginals.of_place == nullptr) {
                products.add(width, by_merged, merged, count);
                continue;
            }
            apply(width, decreases, adjoints, count, by_decrease);
            for (Index i = 0; i < count * size; ++i)
                weighted[i] = static_cast<double>(i % size) * adjoints[i];
            apply(width, decreases, weighted, count, by_top);
            for (int i = 0; i < count; ++i) {
                const Index at = i * size;
                add_marginals(table, {adjoints + at, by_decrease + at, by_top + at, scale(i)},
                              {merged + at, merged + at + size}, by_merged + at, marginals[begin + i]);
            }
        }
        survival += sum_of_lanes(d, survivals);
    });
    BranchDerivative derivative = products.derivative(chain.front(), table.log_none_gained);
    derivative.survival = survival;
    return derivative;
}

void join(std::span<const BoundGroup> rows, std::span<const Adjoined, 3> sides, double* sums,
          int* exponents) {
    for_groups(rows, [&](auto width, std::size_t g) HWY_ATTR {
        const typename decltype(width)::Tag d;
        const std::array views{View(sides[0], g), View(sides[1], g), View(sides[2], g)};
        for (int row = rows[g].begin, end = rows[g].end; row < end; ++row) {
            int exponent = 0;
            const auto values = [&](const View& view) {
                exponent += view.exponents[view.of_row[row]];
                return view.values + (view.origin + view.of_row[row] * width.size());
            };
            const std::array<const double*, 3> of{values(views[0]), values(views[1]), values(views[2])};
            auto sum = hn::Zero(d);
            width.for_vectors([&](Index m) HWY_ATTR {
                sum = hn::MulAdd(hn::LoadU(d, of[0] + m),
                                 hn::Mul(hn::LoadU(d, of[1] + m), hn::LoadU(d, of[2] + m)), sum);
            });
            sums[row] = sum_of_lanes(d, sum);
            exponents[row] = exponent;
        }
    });
}

void reverse_join(std::span<const BoundGroup> rows, std::span<const Adjoined, 3> sides,
                  const double* by_sums) {
    for_groups(rows, [&](auto width, std::size_t g) HWY_ATTR {
        const typename decltype(width)::Tag d;
        const View outside(sides[0], g);
        const View left(sides[1], g);
        const View right(sides[2], g);
        for (int row = rows[g].begin, end = rows[g].end; row < end; ++row) {
            const Index in_outside = outside.origin + outside.of_row[row] * width.size();
            const Index in_left = left.origin + left.of_row[row] * width.size();
            const Index in_right = right.origin + right.of_row[row] * width.size();
            const auto weight = hn::Set(d, by_sums[row]);
            width.for_vectors([&](Index m) HWY_ATTR {
                const auto above = hn::LoadU(d, outside.values + in_outside + m);
                const auto a = hn::LoadU(d, left.values + in_left + m);
                const auto b = hn::LoadU(d, right.values + in_right + m);
                add_product(d, left.adjoints + in_left + m, hn::Mul(weight, above), b);
                add_product(d, right.adjoints + in_right + m, hn::Mul(weight, above), a);
                if (outside.adjoints != nullptr)
                    add_product(d, outside.adjoints + in_outside + m, hn::Mul(weight, a), b);
            });
        }
    });
}

}  // namespace

PruningSteps steps() {
    return {read_leaf, read_root, carry, reverse_leaf, reverse_root, reverse_carry, join, reverse_join};
}

}  // namespace genetide::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace genetide {

HWY_EXPORT(steps);

PruningSteps pruning_steps() { return HWY_DYNAMIC_DISPATCH(steps)(); }

}  // namespace genetide
#endif
