// Let F_n(z) generate the genes at the foot, given n at the top, A_n = F_n / (1 - q z) and
// B_n = A_n / (1 - q z). Then dF_n/dz = n (1 - p)(1 - q) B_{n-1} + gain A_n, which gives each column from the
// one before, for all n at once and without subtraction. The slopes follow from
//   dF_n / d ln(1 - p) = n (F_n - F_{n-1}),
//   dF_n / d logit q = (z - 1)(q z d/dz + gain) F_n,
// and, for the gain, from the same recurrence differentiated.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "likelihood/buffer.hpp"
#include "likelihood/pruning_sweep.hpp"
#include "likelihood/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "likelihood/pruning_sweep_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace genetide::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 8>;
using Index = std::ptrdiff_t;
constexpr Index lanes = hn::MaxLanes(Tag());

/// Turns the vectors of a column, in order, into those of the column moved down by one entry. An unaligned
/// load would have to wait for the two stores that it straddles.
class Shifter {
public:
    HWY_INLINE Shifter() : last_(hn::Zero(Tag())) {}

    HWY_INLINE hn::Vec<Tag> next(hn::Vec<Tag> vector) {
        const Tag d;
        alignas(64) static constexpr std::array<std::int64_t, 8> rotation{lanes - 1, 0, 1, 2, 3, 4, 5, 6};
        const auto before = last_;
        last_ = hn::TableLookupLanes(vector, hn::SetTableIndices(d, rotation.data()));
        return hn::IfThenElse(hn::FirstN(d, 1), before, last_);
    }

private:
    hn::Vec<Tag> last_;
};

/// All classes advance as one long column, which hides the latency of short ones. What a shift carries from
/// one class into the next meets n = 0.
template <bool WithSlopes>
class Columns {
public:
    Columns(const Sweep& sweep, Buffer& buffer)
        : sweep_(sweep),
          vectors_((std::ssize(sweep.classes) * sweep.rows + lanes - 1) / lanes),
          store_(buffer.reserve(vectors_ * block)) {
        for (Index i = 0; i < vectors_ * block; i += lanes) hn::Store(hn::Zero(Tag()), Tag(), store_ + i);
        Index i = 0;
        for (const Branch& branch : sweep.classes) {
            const double log_first = log_no_gain(branch);
            const double both = branch.not_p * branch.not_q;
            double value = std::exp(log_first);
            for (int n = 0; n < sweep.rows; ++n, ++i, value *= branch.p) {
                double* own = entry(i);
                own[f] = own[a] = own[b] = value;
                own[kept] = n * both;
                own[gain] = branch.gain;
                own[q] = branch.q;
                if constexpr (WithSlopes) own[df] = own[da] = own[db] = log_first * value;
            }
        }
    }

    HWY_INLINE void advance_to(int column, bool scaling) {
        while (column_ < column) {
            advance();
            if (scaling && column_ % 8 == 0) rescale();
        }
    }

    [[nodiscard]] int exponent() const { return exponent_; }

    HWY_INLINE void copy_to(double* values) const {
        for (Index v = 0; v < vectors_; ++v)
            hn::StoreU(hn::Load(Tag(), store_ + v * block + f), Tag(), values + v * lanes);
    }

    HWY_INLINE void add_slope(const double* weights, double scale) {
        const Tag d;
        const auto column = hn::Set(d, column_);
        Shifter above;
        for (double *own = store_, *end = own + vectors_ * block; own != end;
             own += block, weights += lanes) {
            const auto weight = hn::Mul(hn::Set(d, scale), hn::LoadU(d, weights));
            const auto add = [&](Index sum, hn::Vec<Tag> term) HWY_ATTR {
                hn::Store(hn::MulAdd(weight, term, hn::Load(d, own + sum)), d, own + sum);
            };
            const auto value = hn::Load(d, own + f);
            const auto out_of = hn::MulAdd(column, hn::Load(d, own + q), hn::Load(d, own + gain));
            const auto into =
                hn::MulAdd(hn::Sub(column, hn::Set(d, 1)), hn::Load(d, own + q), hn::Load(d, own + gain));
            add(by_survival, hn::Sub(value, above.next(value)));
            add(by_growth, hn::NegMulAdd(out_of, value, hn::Mul(into, hn::Load(d, own + before))));
            add(by_gain, hn::Load(d, own + df));
        }
    }

    void add_slopes_to(BranchSlope* slopes) {
        Index i = 0;
        for (std::size_t k = 0; k < sweep_.classes.size(); ++k) {
            BranchSlope sum;
            for (int n = 0; n < sweep_.rows; ++n) {
                const double* own = entry(i++);
                sum.add({n * own[by_survival], own[by_growth], own[by_gain]});
            }
            slopes[k].add(sum);
        }
    }

private:
    /// Places within the block that holds all parts of one vector.
    enum Part : Index {
        kept = 0,
        gain = lanes,
        q = 2 * lanes,
        f = 3 * lanes,
        a = 4 * lanes,
        b = 5 * lanes,
        df = 6 * lanes,
        da = 7 * lanes,
        db = 8 * lanes,
        before = 9 * lanes,
        by_survival = 10 * lanes,
        by_growth = 11 * lanes,
        by_gain = 12 * lanes
    };
    static constexpr Index block = (WithSlopes ? by_gain : b) + lanes;

    double* entry(std::size_t i) { return store_ + i / lanes * block + i % lanes; }

    HWY_INLINE void advance() {
        const Tag d;
        const auto share = hn::Set(d, 1.0 / ++column_);
        Shifter above;
        [[maybe_unused]] Shifter slope_above;
        for (double *own = store_, *end = own + vectors_ * block; own != end; own += block) {
            const auto by_kept = hn::Mul(share, hn::Load(d, own + kept));
            const auto by_gained = hn::Mul(share, hn::Load(d, own + gain));
            const auto growth = hn::Load(d, own + q);
            // Updates F, A and B, or their slopes, and returns the old A.
            const auto update = [&](double* place, Shifter& shifter, hn::Vec<Tag> source) HWY_ATTR {
                const auto old_a = hn::Load(d, place + lanes);
                const auto old_b = hn::Load(d, place + 2 * lanes);
                auto value = hn::MulAdd(by_kept, shifter.next(old_b),
                                        hn::Mul(by_gained, WithSlopes ? hn::Add(old_a, source) : old_a));
                hn::Store(value, d, place);
                value = hn::MulAdd(growth, old_a, value);
                hn::Store(value, d, place + lanes);
                hn::Store(hn::MulAdd(growth, old_b, value), d, place + 2 * lanes);
                return old_a;
            };
            if constexpr (WithSlopes) hn::Store(hn::Load(d, own + f), d, own + before);
            [[maybe_unused]] const auto source = update(own + f, above, hn::Zero(d));
            if constexpr (WithSlopes) update(own + df, slope_above, source);
        }
    }

    void rescale() {
        const Tag d;
        auto peaks = hn::Zero(d);
        for (Index v = 0; v < vectors_; ++v) peaks = hn::Max(peaks, hn::Load(d, store_ + v * block + b));
        const double peak = hn::GetLane(hn::MaxOfLanes(d, peaks));
        if (!(peak <= 0x1p-300) || peak == 0) return;
        const int shift = std::ilogb(peak);
        const double factor = std::ldexp(1, -shift);
        for (Index v = 0; v < vectors_; ++v) {
            for (Index i = f; i < (WithSlopes ? by_survival : df); ++i) store_[v * block + i] *= factor;
        }
        exponent_ += shift;
    }

    const Sweep& sweep_;
    Index vectors_;
    double* store_;
    int column_ = 0;
    int exponent_ = 0;
};

Buffer& sweep_buffer() {
    thread_local Buffer buffer;
    return buffer;
}

}  // namespace

void sweep_columns(const Sweep& sweep, double* values, int* exponents) {
    Columns<false> columns(sweep, sweep_buffer());
    for (const int column : sweep.columns) {
        columns.advance_to(column, exponents != nullptr);
        columns.copy_to(values);
        values += sweep.stride;
        if (exponents != nullptr) *exponents++ = columns.exponent();
    }
}

void sweep_slopes(const Sweep& sweep, const double* weights, BranchSlope* slopes, const int* exponents) {
    Columns<true> columns(sweep, sweep_buffer());
    for (const int column : sweep.columns) {
        columns.advance_to(column, exponents != nullptr);
        const int shift = exponents == nullptr ? 0 : columns.exponent() - *exponents++;
        columns.add_slope(weights, shift == 0 ? 1 : std::ldexp(1, shift));
        weights += sweep.stride;
    }
    columns.add_slopes_to(slopes);
}

}  // namespace genetide::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace genetide {

HWY_EXPORT(sweep_columns);
HWY_EXPORT(sweep_slopes);

void transition_columns(const Sweep& sweep, double* values, int* exponents) {
    HWY_DYNAMIC_DISPATCH(sweep_columns)(sweep, values, exponents);
}

void add_transition_slopes(const Sweep& sweep, const double* weights, BranchSlope* slopes,
                           const int* exponents) {
    HWY_DYNAMIC_DISPATCH(sweep_slopes)(sweep, weights, slopes, exponents);
}

}  // namespace genetide
#endif
