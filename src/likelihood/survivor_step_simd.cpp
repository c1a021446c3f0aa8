// A merge and a lift are sums of products of powers. So the derivative by the logarithm of a coefficient is
// the posterior mean of its exponent, and the reverse pass needs only the posterior distribution of the genes
// at each end of a branch: the product of a value and its adjoint. W(s, m) has the factors g + i alpha for s
// <= i < m, and factor i is there with probability P(m > i) - P(s > i).
#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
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

/// Patterns up to this size are computed in registers.
constexpr int most_held = 6;

/// A leaf's values for each of `Count` classes, in double precision and with a scale for each class, since on
/// the way from the count down to 0 the classes can be farther apart than at the end.
template <int Count>
class LeafColumn {
    using Tag = hn::CappedTag<double, Count>;
    static constexpr Index part = hn::MaxLanes(Tag());
    static constexpr double tiny = 0x1p-150;

public:
    /// W(s, count) for s below `size`. The count itself has no bound.
    HWY_INLINE LeafColumn(const SurvivorStep& step, int count, Index size, double* values)
        : size_(size), values_(values) {
        for (Index first = 0; first < Count; first += part) fill(step, count, first);
        if (!is_scaled_) return;
        normalise(0, 0, Count);
        exponent = std::ranges::max(exponents_);
        for (Index lane = 0; lane < Count; ++lane) {
            const double factor = std::ldexp(1, exponents_[lane] - exponent);
            for (Index s = 0; s < size_; ++s) values_[s * Count + lane] *= factor;
        }
    }

    [[nodiscard]] HWY_INLINE double peak() const {
        auto peak = hn::Zero(Tag());
        for (Index i = 0; i < size_ * Count; i += part) peak = hn::Max(peak, hn::LoadU(Tag(), values_ + i));
        return hn::GetLane(hn::MaxOfLanes(Tag(), peak));
    }

    int exponent = 0;  ///< Of all classes together, as in Scale.

private:
    HWY_INLINE void fill(const SurvivorStep& step, int count, Index first) {
        const auto all = [](double value) HWY_ATTR { return hn::Set(Tag(), value); };
        const auto load = [&](const std::vector<double>& rates)
                              HWY_ATTR { return hn::LoadU(Tag(), &rates[step.first_class + first]); };
        const auto keep = [&](Index s, hn::Vec<Tag> value) HWY_ATTR {
            const Index place = std::min(s, size_ - 1);
            hn::StoreU(value, Tag(), values_ + place * Count + first);
            if (!hn::AllFalse(Tag(), hn::Gt(value, all(1 / tiny))) ||
                (place == size_ - 1 && !hn::AllFalse(Tag(), hn::Lt(value, all(tiny)))))
                normalise(place, first, first + part);
            return hn::LoadU(Tag(), values_ + place * Count + first);
        };
        const auto not_q = load(step.rates.not_q);
        auto weight = keep(count, load(step.rates.none_gained));
        for (int i = 0; i < count; ++i) weight = keep(count, hn::Mul(weight, not_q));
        for (int s = count - 1; s >= 0; --s) {
            const auto pull = hn::MulAdd(all(s), load(step.rates.q), load(step.rates.gain));
            weight = keep(s, hn::Mul(weight, hn::Div(pull, hn::Mul(all(count - s), not_q))));
        }
    }

    /// Brings the largest value from `place` on near 1, in each of these lanes. A lane of zeros gets an
    /// exponent below all others.
    HWY_NOINLINE void normalise(Index place, Index first_lane, Index end_lane) {
        is_scaled_ = true;
        for (Index lane = first_lane; lane < end_lane; ++lane) {
            double peak = 0;
            for (Index s = place; s < size_; ++s) peak = std::max(peak, values_[s * Count + lane]);
            const int shift = peak > 0x1p-1000 && peak < 0x1p1000 ? std::ilogb(peak) : 0;
            exponents_[lane] = peak > 0 ? exponents_[lane] + shift : -(1 << 18);
            const double factor = std::ldexp(1, -shift);
            for (Index s = place; s < size_; ++s) values_[s * Count + lane] *= factor;
        }
    }

    Index size_;
    double* values_;
    std::array<int, Count> exponents_{};
    bool is_scaled_ = false;
};

template <class Real, int MostLanes>
class Node {
    using Tag = hn::CappedTag<Real, MostLanes>;
    using Vector = hn::Vec<Tag>;
    static constexpr Index lanes = hn::MaxLanes(Tag());
    static constexpr int range = std::numeric_limits<Real>::max_exponent;
    /// A pattern whose values are all below this is scaled up. The product of two is then far from underflow.
    static constexpr Real tiny = 0x1p-100;
    /// Only the adjoint of a value that has underflowed gets here, and must not make its product infinite.
    static constexpr Real huge = std::numeric_limits<Real>::max() / 0x1p20;

public:
    HWY_INLINE explicit Node(const SurvivorStep& step)
        : step_(step), size_(step.layout.largest), stride_(size_ | 1) {
        thread_local Buffer scratch;
        const Index tables = step.left == nullptr ? 0 : 2 * size_;
        lifts_ = scratch.reserve<Real>((tables + 6) * stride_ * lanes);
        shares_ = lifts_ + tables / 2 * stride_ * lanes;
        of_top_ = lifts_ + tables * stride_ * lanes;
        of_foot_ = of_top_ + stride_ * lanes;
        lines_ = of_foot_ + stride_ * lanes;
        if (step.left != nullptr) fill_tables();
    }

    HWY_NOINLINE void forward(SurvivorValues& result) const {
        result.values.fit<Real>(step_.layout.values * lanes);
        result.scales.resize(step_.layout.spans.size());
        for (int i = 0; i < step_.layout.patterns.counts.size(); ++i) read_leaf(i, result);
        for_sizes([&](auto held, Merges merges) HWY_ATTR { merge_and_lift<held>(merges, result); });
    }

    HWY_NOINLINE SurvivorCounts reverse(const SurvivorValues& own, const Buffer& adjoints, Buffer* by_left,
                                        Buffer* by_right) const {
        std::fill_n(of_top_, 2 * stride_ * lanes, 0);
        SurvivorCounts counts;
        if (by_left == nullptr) reverse_leaf(own, adjoints.data<Real>(), counts);
        for_sizes([&](auto held, Merges merges) HWY_ATTR {
            reverse_merges<held>(merges, own, adjoints.data<Real>(), by_left->data<Real>(),
                                 by_right->data<Real>());
        });
        Lanes gained_before{};
        for (Index i = 0; i < size_; ++i) {
            for (Index lane = 0; lane < lanes; ++lane) {
                const double top = of_top_[i * lanes + lane];
                const double foot = of_foot_[i * lanes + lane];
                counts.families[lane] += top;
                counts.weight[lane] += foot;
                counts.at_top[lane] += top * static_cast<double>(i);
                counts.at_foot[lane] += foot * static_cast<double>(i);
                counts.gained[lane] += (foot - top) * gained_before[lane];
            }
            add_shares_of_transfer(i, gained_before);
        }
        return counts;
    }

private:
    static HWY_INLINE Vector get(const Real* from, Index i) { return hn::LoadU(Tag(), from + i * lanes); }
    static HWY_INLINE void put(Real* to, Index i, Vector value) { hn::StoreU(value, Tag(), to + i * lanes); }
    static HWY_INLINE void add(Real* to, Index i, Vector value) { put(to, i, hn::Add(value, get(to, i))); }
    static HWY_INLINE Vector all(double value) { return hn::Set(Tag(), static_cast<Real>(value)); }

    [[nodiscard]] HWY_INLINE Vector load(const std::vector<double>& rates) const {
        std::array<Real, lanes> own{};
        for (Index lane = 0; lane < lanes; ++lane)
            own[lane] = static_cast<Real>(rates[step_.first_class + lane]);
        return get(own.data(), 0);
    }

    /// The scale that brings this value near 1, as far as the numbers allow.
    static HWY_INLINE Scale scale_for(double peak) {
        const auto exponent = static_cast<int>(std::bit_cast<std::uint64_t>(peak) >> 52U) - 1023;
        const int shift = std::clamp(exponent, 2 - range, range - 2);
        return {shift, std::bit_cast<double>(static_cast<std::uint64_t>(1023 - shift) << 52U)};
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

    /// Of g + i alpha, the pull on the gene that follows i others, the share that is g.
    HWY_INLINE void add_shares_of_transfer(Index i, Lanes& sums) const {
        const double* const gain = &step_.rates.gain[step_.first_class];
        const double* const q = &step_.rates.q[step_.first_class];
        for (Index lane = 0; lane < lanes; ++lane)
            sums[lane] += gain[lane] / (gain[lane] + static_cast<double>(i) * q[lane] + 1e-300);
    }

    /// W(s, m), and C(s + j, s) u^s (1 - u)^j, both in a line for each s.
    HWY_NOINLINE void fill_tables() const {
        const SurvivorRates& rates = step_.rates;
        const Vector in_left = load(rates.in_left);
        const Vector only_in_right = load(rates.only_in_right);
        for (Index s = 0; s < size_; ++s) {
            Real* const shares = shares_ + s * stride_ * lanes;
            auto share = s == 0 ? all(1) : hn::Zero(Tag());
            for (Index j = 0; s + j < size_; ++j) {
                if (s > 0) share = hn::MulAdd(in_left, get(shares, j - stride_), share);
                put(shares, j, share);
                share = hn::Mul(share, only_in_right);
            }
            lines_[s] = 1 / static_cast<Real>(s + 1);
        }
        if (rates.is_wgd) return fill_duplication();
        const Vector q = load(rates.q);
        const Vector not_q = load(rates.not_q);
        const Vector gain = load(rates.gain);
        auto kept = load(rates.none_gained);
        for (Index s = 0; s < (step_.is_root ? 1 : size_); ++s, kept = hn::Mul(kept, not_q)) {
            auto weight = kept;
            for (Index m = s; m < size_; ++m) {
                put(lifts_, s * stride_ + m, weight);
                const auto pull = hn::MulAdd(all(static_cast<double>(m)), q, gain);
                weight = hn::Mul(weight, hn::Mul(pull, all(lines_[m - s])));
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

    HWY_INLINE void read_leaf(int pattern, SurvivorValues& result) const {
        thread_local Buffer scratch;
        const int count = step_.layout.patterns.counts[pattern];
        const Index size = step_.layout.spans[pattern].size;
        Real* const top = result.values.data<Real>() + step_.layout.spans[pattern].first * lanes;
        Scale& scale = result.scales[pattern] = {};
        if (count == missing_count) return static_cast<void>(std::fill_n(top, size * lanes, 1));
        double* const values = scratch.reserve(size * lanes);
        const LeafColumn<lanes> column(step_, count, size, values);
        const double peak = column.peak();
        const int shift = peak > 0x1p-1000 ? std::ilogb(peak) : 0;
        const double factor = std::ldexp(1, -shift);
        for (Index i = 0; i < size * lanes; ++i) top[i] = static_cast<Real>(values[i] * factor);
        scale.exponent = column.exponent + shift;
    }

    /// The patterns come by rising count.
    HWY_INLINE void reverse_leaf(const SurvivorValues& own, const Real* adjoints,
                                 SurvivorCounts& counts) const {
        Lanes gained{};
        int genes = 0;
        for (auto span = step_.layout.spans.begin(); const int count : step_.layout.patterns.counts) {
            std::array<Real, lanes> sums{};
            for (Index s = 0; s < span->size; ++s) {
                const auto posterior = hn::Mul(get(own.values.data<Real>(), span->first + s),
                                               hn::Min(get(adjoints, span->first + s), all(huge)));
                if (count != missing_count) add(of_top_, s, posterior);
                add(sums.data(), 0, hn::Mul(posterior, all(count == missing_count ? 1.0 * s : 1)));
            }
            ++span;
            if (count == missing_count) {
                std::ranges::copy(sums, counts.at_top_of_missing.begin());
                continue;
            }
            while (genes < count) add_shares_of_transfer(genes++, gained);
            for (Index lane = 0; lane < lanes; ++lane) {
                counts.at_foot[lane] += 1.0 * count * sums[lane];
                counts.gained[lane] += gained[lane] * sums[lane];
            }
        }
    }

    /// What the loops over merges read. A copy on the stack is not read again after every store.
    struct Sources {
        const Real* left;
        const Real* right;
        const Real* shares;
        const Real* lifts;
        Index stride;
        Vector dies;
        Vector survives;
        bool is_root;

        [[nodiscard]] HWY_INLINE Vector share(Index s, Index j) const { return get(shares, s * stride + j); }
        [[nodiscard]] HWY_INLINE Vector lift(Index s, Index m) const { return get(lifts, s * stride + m); }
    };

    [[nodiscard]] HWY_INLINE Sources sources() const {
        return {
            step_.left->values.data<Real>(), step_.right->values.data<Real>(), shares_,      lifts_, stride_,
            load(step_.rates.right_dies),    load(step_.rates.right_survives), step_.is_root};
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
        Real* const values = result.values.data<Real>();
        const Scale* const left_scales = step_.left->scales.data();
        const Scale* const right_scales = step_.right->scales.data();
        Scale* const scales = result.scales.data();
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
            const Index tops = from.is_root ? 1 : size;
            repeat<Held>(0, tops, [&](Index s) HWY_ATTR {
                auto sum = hn::Mul(from.lift(s, s), foot[s]);
                repeat<Held>(s + 1, size,
                             [&](Index m) HWY_ATTR { sum = hn::MulAdd(from.lift(s, m), foot[m], sum); });
                foot[s] = sum;
                peak = hn::Max(peak, sum);
            });
            // In single precision so many patterns need a scale that asking would cost more than it saves.
            Scale scale;
            if (range < 1000 || HWY_UNLIKELY(hn::AllTrue(Tag(), hn::Lt(peak, all(tiny)))))
                scale = scale_for(hn::GetLane(hn::MaxOfLanes(Tag(), peak)));
            repeat<Held>(0, tops, [&](Index s) HWY_ATTR {
                put(values, merge.own.first + s, hn::Mul(foot[s], all(scale.factor)));
            });
            scale.exponent +=
                left_scales[merge.left.pattern].exponent + right_scales[merge.right.pattern].exponent;
            scales[merge.own.pattern] = scale;
        }
    }

    template <int Held>
    HWY_NOINLINE HWY_FLATTEN void reverse_merges(Merges merges, const SurvivorValues& own,
                                                 const Real* adjoints, Real* by_left, Real* by_right) const {
        const Sources from = sources();
        const Real* const values = own.values.data<Real>();
        const Scale* const scales = own.scales.data();
        const auto zero = hn::Zero(Tag());
        auto b = line<Held>(0);
        auto by_foot = line<Held>(1);
        Line<Held> of_top{reinterpret_cast<Vector*>(of_top_)};
        Line<Held> of_foot{reinterpret_cast<Vector*>(of_foot_)};
        for (const Merge& merge : merges) {
            const Index size = Held > 0 ? Held : merge.own.size;
            const auto factor = all(scales[merge.own.pattern].factor);
            repeat<Held>(0, size, [&](Index m) HWY_ATTR { by_foot[m] = zero; });
            repeat<Held>(0, from.is_root ? 1 : size, [&](Index s) HWY_ATTR {
                auto by_top = get(adjoints, merge.own.first + s);
                of_top[s] = hn::MulAdd(by_top, get(values, merge.own.first + s), of_top[s]);
                by_top = hn::Min(hn::Mul(by_top, factor), all(huge));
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
    Real* lifts_ = nullptr;
    Real* shares_ = nullptr;
    Real* lines_ = nullptr;
    Real* of_top_ = nullptr;  ///< The posterior of the surviving genes at each end, summed over families.
    Real* of_foot_ = nullptr;
};

constexpr int widest_single = hn::MaxLanes(hn::CappedTag<float, most_lanes>());
constexpr int widest = hn::MaxLanes(hn::CappedTag<double, most_lanes>());
constexpr int narrow = std::min(widest, 4);

template <class Work>
HWY_INLINE auto with_node(const SurvivorStep& step, const Work& work) {
    if (step.precision == Precision::single) return work(Node<float, widest_single>(step));
    return step.lanes == narrow ? work(Node<double, narrow>(step)) : work(Node<double, widest>(step));
}

}  // namespace

int lanes_for(int classes, Precision precision) {
    return precision == Precision::single ? widest_single : classes > narrow ? widest : narrow;
}

void forward_node(const SurvivorStep& step, SurvivorValues& result) {
    with_node(step, [&](const auto& node) HWY_ATTR { node.forward(result); });
}

SurvivorCounts reverse_node(const SurvivorStep& step, const SurvivorValues& own, const Buffer& adjoints,
                            Buffer* by_left, Buffer* by_right) {
    return with_node(
        step, [&](const auto& node) HWY_ATTR { return node.reverse(own, adjoints, by_left, by_right); });
}

}  // namespace genetide::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace genetide {

HWY_EXPORT(lanes_for);
HWY_EXPORT(forward_node);
HWY_EXPORT(reverse_node);

int survivor_lanes(int classes, Precision precision) {
    return HWY_DYNAMIC_DISPATCH(lanes_for)(classes, precision);
}

void lift_survivors(const SurvivorStep& step, SurvivorValues& result) {
    HWY_DYNAMIC_DISPATCH(forward_node)(step, result);
}

SurvivorCounts reverse_survivors(const SurvivorStep& step, const SurvivorValues& own, const Buffer& adjoints,
                                 Buffer* left_adjoints, Buffer* right_adjoints) {
    return HWY_DYNAMIC_DISPATCH(reverse_node)(step, own, adjoints, left_adjoints, right_adjoints);
}

}  // namespace genetide
#endif
