// A merge and a lift are sums of products of powers. So the derivative by the logarithm of a coefficient is
// the posterior mean of its exponent, and the reverse pass needs only the posterior distribution of the genes
// at each end of a branch: the product of a value and its adjoint. W(s, m) has the factors g + i alpha for s
// <= i < m, and factor i is there with probability P(m > i) - P(s > i).
#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "likelihood/survivor_step.hpp"
#include "likelihood/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "likelihood/survivor_step_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace genetide::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Index = std::ptrdiff_t;
using Merge = SurvivorLayout::Merge;
using Merges = std::span<const Merge>;
using Scale = SurvivorValues::Scale;

/// A pattern whose values are all below this is scaled up. The product of two is then far from underflow.
constexpr double tiny = 0x1p-150;
/// Patterns up to this size are computed in registers.
constexpr int most_held = 6;

/// Brings each lane's largest value near 1.
HWY_NOINLINE void normalise(double* values, Index count, Index lanes, Scale& scale) {
    for (Index lane = 0; lane < lanes; ++lane) {
        double peak = 0;
        for (Index i = 0; i < count; ++i) peak = std::max(peak, values[i * lanes + lane]);
        const int exponent = peak > 0x1p-1000 && peak < 0x1p1000 ? std::ilogb(peak) : 0;
        scale.exponents[lane] += exponent;
        scale.factors[lane] = std::ldexp(1, -exponent);
        for (Index i = 0; i < count; ++i) values[i * lanes + lane] *= scale.factors[lane];
    }
}

void set_scale(SurvivorValues& values, const SurvivorLayout& layout, int pattern, const Scale& scale) {
    values.scale_of.resize(layout.spans.size());
    values.scale_of[pattern] = values.scales.size();
    values.scales.push_back(scale);
}

template <int MostLanes>
class Node {
    using Tag = hn::CappedTag<double, MostLanes>;
    using Vector = hn::Vec<Tag>;
    static constexpr Index lanes = hn::MaxLanes(Tag());

public:
    HWY_INLINE explicit Node(const SurvivorStep& step)
        : step_(step), size_(step.layout.largest), stride_(size_ | 1) {
        thread_local Buffer scratch;
        const Index tables = step.left == nullptr ? 0 : 2 * size_;
        lifts_ = scratch.reserve((tables + 6) * stride_ * lanes);
        shares_ = lifts_ + tables / 2 * stride_ * lanes;
        of_top_ = lifts_ + tables * stride_ * lanes;
        of_foot_ = of_top_ + stride_ * lanes;
        lines_ = of_foot_ + stride_ * lanes;
        if (step.left != nullptr) fill_tables();
    }

    HWY_NOINLINE void forward(SurvivorValues& result) const {
        result.values.fit(step_.layout.values * lanes);
        result.scale_of.clear();
        result.scales.assign(1, {});
        result.scales[0].factors.fill(1);
        for (int i = 0; i < step_.layout.patterns.counts.size(); ++i) read_leaf(i, result);
        for_sizes([&](auto held, Merges merges) HWY_ATTR { merge_and_lift<held>(merges, result); });
    }

    HWY_NOINLINE SurvivorCounts reverse(const SurvivorValues& own, const double* adjoints, double* by_left,
                                        double* by_right) const {
        std::fill_n(of_top_, 2 * stride_ * lanes, 0.0);
        SurvivorCounts counts;
        for (int i = 0; i < step_.layout.patterns.counts.size(); ++i) reverse_leaf(i, own, adjoints, counts);
        for_sizes([&](auto held, Merges merges)
                      HWY_ATTR { reverse_merges<held>(merges, own, adjoints, by_left, by_right); });
        for (Index lane = 0; lane < lanes; ++lane) {
            double gained_before = 0;
            for (Index i = 0; i < size_; ++i) {
                const double top = of_top_[i * lanes + lane];
                const double foot = of_foot_[i * lanes + lane];
                counts.families[lane] += top;
                counts.weight[lane] += foot;
                counts.at_top[lane] += top * static_cast<double>(i);
                counts.at_foot[lane] += foot * static_cast<double>(i);
                counts.gained[lane] += (foot - top) * gained_before;
                gained_before += share_of_transfer(lane, i);
            }
        }
        return counts;
    }

private:
    static HWY_INLINE Vector get(const double* from, Index i) { return hn::LoadU(Tag(), from + i * lanes); }
    static HWY_INLINE void put(double* to, Index i, Vector value) {
        hn::StoreU(value, Tag(), to + i * lanes);
    }
    static HWY_INLINE void add(double* to, Index i, Vector value) { put(to, i, hn::Add(value, get(to, i))); }
    static HWY_INLINE Vector load(const Lanes& values) { return get(values.data(), 0); }
    static HWY_INLINE Vector all(double value) { return hn::Set(Tag(), value); }
    static HWY_INLINE bool is_tiny(Vector values) { return !hn::AllFalse(Tag(), hn::Lt(values, all(tiny))); }
    static HWY_INLINE bool is_huge(Vector values) {
        return !hn::AllFalse(Tag(), hn::Gt(values, all(1 / tiny)));
    }

    /// Calls `work` for the merges of each size that registers hold, with that as a constant, and then with 0
    /// for the rest.
    template <int Size = 1, class Work>
    HWY_INLINE void for_sizes(const Work& work, std::size_t done = 0) const {
        const Merges rest = Merges(step_.layout.merges).subspan(done);
        if (rest.empty()) return;
        if constexpr (Size > most_held) {
            work(std::integral_constant<int, 0>(), rest);
        } else {
            const std::size_t count =
                std::partition_point(rest.begin(), rest.end(),
                                     [](const Merge& merge) { return merge.own.size == Size; }) -
                rest.begin();
            work(std::integral_constant<int, Size>(), rest.first(count));
            for_sizes<Size + 1>(work, done + count);
        }
    }

    /// Unrolled for a size that registers hold.
    template <int Held, class Work>
    static HWY_INLINE void repeat(Index begin, Index end, const Work& work) {
        if constexpr (Held > 0) {
#pragma GCC unroll 8
            for (Index i = 0; i < Held; ++i) {
                if (i >= begin && i < end) work(i);
            }
        } else {
            for (Index i = begin; i < end; ++i) work(i);
        }
    }

    /// So many vectors in registers, or with 0 any number in memory.
    template <int Held>
    struct Line {
        Vector* stored;
        std::array<Vector, Held> held{};

        HWY_INLINE Vector& operator[](Index i) { return Held > 0 ? held[i] : stored[i]; }
    };

    template <int Held>
    [[nodiscard]] HWY_INLINE Line<Held> line(int number) const {
        return {reinterpret_cast<Vector*>(lines_ + number * stride_ * lanes)};
    }

    /// g + i alpha: the pull on the gene that follows i others.
    [[nodiscard]] HWY_INLINE Vector pull(Index i) const {
        return hn::MulAdd(all(static_cast<double>(i)), load(step_.rates.q), load(step_.rates.gain));
    }

    [[nodiscard]] double share_of_transfer(Index lane, Index i) const {
        const double gain = step_.rates.gain[lane];
        return gain > 0 ? gain / (gain + static_cast<double>(i) * step_.rates.q[lane]) : 0;
    }

    /// W(s, m), and C(s + j, s) u^s (1 - u)^j, both in a line for each s.
    HWY_NOINLINE void fill_tables() const {
        const SurvivorRates& rates = step_.rates;
        for (Index s = 0; s < size_; ++s) {
            double* const shares = shares_ + s * stride_ * lanes;
            auto share = s == 0 ? all(1) : hn::Zero(Tag());
            for (Index j = 0; s + j < size_; ++j) {
                if (s > 0) share = hn::MulAdd(load(rates.in_left), get(shares, j - stride_), share);
                put(shares, j, share);
                share = hn::Mul(share, load(rates.only_in_right));
            }
            lines_[s] = 1 / static_cast<double>(s + 1);
        }
        if (rates.is_wgd) return fill_duplication();
        auto kept = load(rates.none_gained);
        for (Index s = 0; s < (step_.is_root ? 1 : size_); ++s, kept = hn::Mul(kept, load(rates.not_q))) {
            auto weight = kept;
            for (Index m = s; m < size_; ++m) {
                put(lifts_, s * stride_ + m, weight);
                weight = hn::Mul(weight, hn::Mul(pull(m), all(lines_[m - s])));
            }
        }
    }

    /// The last of s genes became one, two or three.
    HWY_NOINLINE void fill_duplication() const {
        const auto by_last = [&](Index s, Index m, Index copies) HWY_ATTR {
            return m - copies < s - 1 ? hn::Zero(Tag())
                                      : hn::Mul(load(step_.rates.copies[copies - 1]),
                                                get(lifts_, (s - 1) * stride_ + m - copies));
        };
        for (Index s = 0; s < size_; ++s) {
            for (Index m = s; m < size_; ++m)
                put(lifts_, s * stride_ + m,
                    s == 0 ? all(m == 0 ? 1 : 0)
                           : hn::Add(hn::Add(by_last(s, m, 1), by_last(s, m, 2)), by_last(s, m, 3)));
        }
        for (Index s = size_ - 1; s >= 0 && step_.counts_triples; --s) {
            for (Index m = s; m < size_; ++m)
                put(lifts_, s * stride_ + m,
                    s == 0 ? all(0) : hn::Mul(all(static_cast<double>(s)), by_last(s, m, 3)));
        }
    }

    /// The count's column of W, from its end, with whatever scale that needs. The count itself has no bound.
    HWY_INLINE void read_leaf(int pattern, SurvivorValues& result) const {
        const int count = step_.layout.patterns.counts[pattern];
        const Index size = step_.layout.spans[pattern].size;
        double* const top = result.values.data() + step_.layout.spans[pattern].first * lanes;
        std::fill_n(top, size * lanes, 1.0);
        if (count == missing_count) return;
        Scale scale;
        const auto not_q = load(step_.rates.not_q);
        const auto keep = [&](Index s, Vector value) HWY_ATTR {
            const Index place = std::min(s, size - 1);
            put(top, place, value);
            if (is_huge(value) || (place == size - 1 && is_tiny(value)))
                normalise(top + place * lanes, size - place, lanes, scale);
            return get(top, place);
        };
        auto weight = keep(count, load(step_.rates.none_gained));
        for (int i = 0; i < count; ++i) weight = keep(count, hn::Mul(weight, not_q));
        for (Index s = count - 1; s >= 0; --s)
            weight = keep(
                s, hn::Mul(weight, hn::Div(pull(s), hn::Mul(all(static_cast<double>(count - s)), not_q))));
        if (scale.factors[0] == 0) return;
        normalise(top, size, lanes, scale);
        set_scale(result, step_.layout, pattern, scale);
    }

    HWY_INLINE void reverse_leaf(int pattern, const SurvivorValues& own, const double* adjoints,
                                 SurvivorCounts& counts) const {
        const int count = step_.layout.patterns.counts[pattern];
        const SurvivorLayout::Span span = step_.layout.spans[pattern];
        Lanes families{};
        for (Index s = 0; s < span.size; ++s) {
            const auto posterior =
                hn::Mul(get(own.values.data(), span.first + s), get(adjoints, span.first + s));
            if (count == missing_count) {
                add(counts.at_top_of_missing.data(), 0, hn::Mul(posterior, all(static_cast<double>(s))));
            } else {
                add(of_top_, s, posterior);
                add(families.data(), 0, posterior);
            }
        }
        for (Index lane = 0; lane < lanes; ++lane) {
            counts.at_foot[lane] += families[lane] * count;
            for (Index i = 0; i < count; ++i)
                counts.gained[lane] += families[lane] * share_of_transfer(lane, i);
        }
    }

    [[nodiscard]] HWY_INLINE bool has_scale(const Merge& merge) const {
        return step_.left->scale_index(merge.left.pattern) + step_.right->scale_index(merge.right.pattern) >
               0;
    }

    HWY_NOINLINE void rescale(const Merge& merge, bool is_needed, SurvivorValues& result) const {
        const int left = step_.left->scale_index(merge.left.pattern);
        const int right = step_.right->scale_index(merge.right.pattern);
        Scale scale = result.scales[0];
        for (Index lane = 0; lane < lanes; ++lane)
            scale.exponents[lane] =
                step_.left->scales[left].exponents[lane] + step_.right->scales[right].exponents[lane];
        if (is_needed)
            normalise(result.values.data() + merge.own.first * lanes, step_.is_root ? 1 : merge.own.size,
                      lanes, scale);
        set_scale(result, step_.layout, merge.own.pattern, scale);
    }

    /// What the loops over merges read. A copy on the stack is not read again after every store.
    struct Sources {
        const double* left;
        const double* right;
        const double* shares;
        const double* lifts;
        Index stride;
        Vector dies;
        Vector survives;
        bool is_root;

        [[nodiscard]] HWY_INLINE Vector share(Index s, Index j) const { return get(shares, s * stride + j); }
        [[nodiscard]] HWY_INLINE Vector lift(Index s, Index m) const { return get(lifts, s * stride + m); }
    };

    [[nodiscard]] HWY_INLINE Sources sources() const {
        return {step_.left->values.data(),    step_.right->values.data(),       shares_,      lifts_, stride_,
                load(step_.rates.right_dies), load(step_.rates.right_survives), step_.is_root};
    }

    /// The values of B that count beside s surviving genes on the left. In registers, those beyond the right
    /// child's size are 0.
    template <int Held>
    static HWY_INLINE Index width(const Merge& merge, Index s) {
        return Held > 0 ? Held - s : std::min<Index>(merge.right.size, merge.own.size - s);
    }

    /// Calls `use` with s, j and the term of L(s + j) without its factor A(s), and `end_line` after each s.
    template <int Held, class Use, class EndLine>
    static HWY_INLINE void for_terms(const Sources& from, const Merge& merge, Line<Held>& b, const Use& use,
                                     const EndLine& end_line) {
        const auto zero = hn::Zero(Tag());
        repeat<Held>(0, width<Held>(merge, 0), [&](Index j) HWY_ATTR {
            b[j] = j < merge.right.size ? get(from.right, merge.right.first + j) : zero;
        });
        repeat<Held>(0, merge.left.size, [&](Index s) HWY_ATTR {
            const Index last = width<Held>(merge, s) - 1;
            auto here = b[0];
            const auto term = [&](Index j, Vector next) HWY_ATTR {
                use(s, j, hn::Mul(from.share(s, j), here));
                b[j] = hn::MulAdd(from.dies, here, hn::Mul(from.survives, next));
                here = next;
            };
            repeat<Held>(0, last, [&](Index j) HWY_ATTR { term(j, b[j + 1]); });
            term(last, zero);
            end_line(s);
        });
    }

    template <int Held>
    HWY_NOINLINE HWY_FLATTEN void merge_and_lift(Merges merges, SurvivorValues& result) const {
        const Sources from = sources();
        double* const values = result.values.data();
        const bool inherits = !step_.left->scale_of.empty() || !step_.right->scale_of.empty();
        auto b = line<Held>(0);
        auto foot = line<Held>(1);
        for (const Merge& merge : merges) {
            const Index size = Held > 0 ? Held : merge.own.size;
            repeat<Held>(0, size, [&](Index m) HWY_ATTR { foot[m] = hn::Zero(Tag()); });
            auto a = get(from.left, merge.left.first);
            for_terms<Held>(
                from, merge, b,
                [&](Index s, Index j, Vector term)
                    HWY_ATTR { foot[s + j] = hn::MulAdd(term, a, foot[s + j]); },
                [&](Index s) HWY_ATTR {
                    if (s + 1 < merge.left.size) a = get(from.left, merge.left.first + s + 1);
                });
            auto peak = hn::Zero(Tag());
            repeat<Held>(0, from.is_root ? 1 : size, [&](Index s) HWY_ATTR {
                auto sum = hn::Mul(from.lift(s, s), foot[s]);
                repeat<Held>(s + 1, size,
                             [&](Index m) HWY_ATTR { sum = hn::MulAdd(from.lift(s, m), foot[m], sum); });
                put(values, merge.own.first + s, sum);
                peak = hn::Max(peak, sum);
            });
            if (HWY_UNLIKELY(is_tiny(peak) || (inherits && has_scale(merge))))
                rescale(merge, is_tiny(peak), result);
        }
    }

    template <int Held>
    HWY_NOINLINE HWY_FLATTEN void reverse_merges(Merges merges, const SurvivorValues& own,
                                                 const double* adjoints, double* by_left,
                                                 double* by_right) const {
        const Sources from = sources();
        const double* const values = own.values.data();
        const PatternId* const scale_of = own.scale_of.empty() ? nullptr : own.scale_of.data();
        const auto zero = hn::Zero(Tag());
        auto b = line<Held>(0);
        auto by_foot = line<Held>(1);
        Line<Held> of_top{reinterpret_cast<Vector*>(of_top_)};
        Line<Held> of_foot{reinterpret_cast<Vector*>(of_foot_)};
        for (const Merge& merge : merges) {
            const Index size = Held > 0 ? Held : merge.own.size;
            repeat<Held>(0, size, [&](Index m) HWY_ATTR { by_foot[m] = zero; });
            repeat<Held>(0, from.is_root ? 1 : size, [&](Index s) HWY_ATTR {
                auto by_top = get(adjoints, merge.own.first + s);
                of_top[s] = hn::MulAdd(by_top, get(values, merge.own.first + s), of_top[s]);
                if (scale_of != nullptr)
                    by_top = hn::Mul(by_top, load(own.scales[scale_of[merge.own.pattern]].factors));
                repeat<Held>(s, size, [&](Index m) HWY_ATTR {
                    by_foot[m] = hn::MulAdd(from.lift(s, m), by_top, by_foot[m]);
                });
            });
            auto a = get(from.left, merge.left.first);
            auto by_a = zero;
            for_terms<Held>(
                from, merge, b,
                [&](Index s, Index j, Vector term) HWY_ATTR {
                    term = hn::Mul(term, by_foot[s + j]);
                    by_a = hn::Add(by_a, term);
                    of_foot[s + j] = hn::MulAdd(term, a, of_foot[s + j]);
                },
                [&](Index s) HWY_ATTR {
                    add(by_left, merge.left.first + s, std::exchange(by_a, zero));
                    if (s + 1 < merge.left.size) a = get(from.left, merge.left.first + s + 1);
                });
            // B now holds its own adjoints, from the last s to the first.
            repeat<Held>(0, width<Held>(merge, 0), [&](Index j) HWY_ATTR { b[j] = zero; });
            repeat<Held>(size - merge.left.size, size, [&](Index back) HWY_ATTR {
                const Index s = size - 1 - back;
                a = get(from.left, merge.left.first + s);
                auto before = zero;
                repeat<Held>(0, width<Held>(merge, s), [&](Index j) HWY_ATTR {
                    const auto sum = hn::MulAdd(hn::Mul(a, from.share(s, j)), by_foot[s + j],
                                                hn::Mul(from.survives, before));
                    before = b[j];
                    b[j] = hn::MulAdd(from.dies, before, sum);
                });
            });
            repeat<Held>(0, merge.right.size,
                         [&](Index j) HWY_ATTR { add(by_right, merge.right.first + j, b[j]); });
        }
        if (merges.empty()) return;
        repeat<Held>(0, Held, [&](Index i) HWY_ATTR {
            add(of_top_, i, of_top[i]);
            add(of_foot_, i, of_foot[i]);
        });
    }

    const SurvivorStep& step_;
    Index size_;
    Index stride_;
    double* lifts_ = nullptr;
    double* shares_ = nullptr;
    double* lines_ = nullptr;
    double* of_top_ = nullptr;  ///< The posterior of the surviving genes at each end, summed over families.
    double* of_foot_ = nullptr;
};

constexpr int widest = hn::MaxLanes(hn::CappedTag<double, most_lanes>());
constexpr int narrow = std::min(widest, 4);

}  // namespace

int lanes_for(int classes) { return classes > narrow ? widest : narrow; }

void forward_node(const SurvivorStep& step, SurvivorValues& result) {
    if (step.lanes == narrow) return Node<narrow>(step).forward(result);
    Node<widest>(step).forward(result);
}

SurvivorCounts reverse_node(const SurvivorStep& step, const SurvivorValues& own, const double* adjoints,
                            double* by_left, double* by_right) {
    if (step.lanes == narrow) return Node<narrow>(step).reverse(own, adjoints, by_left, by_right);
    return Node<widest>(step).reverse(own, adjoints, by_left, by_right);
}

}  // namespace genetide::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace genetide {

HWY_EXPORT(lanes_for);
HWY_EXPORT(forward_node);
HWY_EXPORT(reverse_node);

int survivor_lanes(int classes) { return HWY_DYNAMIC_DISPATCH(lanes_for)(classes); }

void lift_survivors(const SurvivorStep& step, SurvivorValues& result) {
    HWY_DYNAMIC_DISPATCH(forward_node)(step, result);
}

SurvivorCounts reverse_survivors(const SurvivorStep& step, const SurvivorValues& own, const double* adjoints,
                                 double* left_adjoints, double* right_adjoints) {
    return HWY_DYNAMIC_DISPATCH(reverse_node)(step, own, adjoints, left_adjoints, right_adjoints);
}

}  // namespace genetide
#endif
