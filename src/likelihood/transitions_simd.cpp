// Let F_n(z) generate the genes at the foot, given n at the top, A_n = F_n / (1 - q z) and
// B_n = A_n / (1 - q z). Then dF_n/dz = n (1 - p)(1 - q) B_{n-1} + gain A_n, which gives the coefficients of
// each power of z from those of the one before, for all n at once and without subtraction.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "likelihood/targets.hpp"
#include "likelihood/transitions.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "likelihood/transitions_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace genetide::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 4>;
using Index = std::ptrdiff_t;
constexpr Index lanes = hn::MaxLanes(Tag());

/// Exchanges two squares of a matrix that are one vector wide, and transposes both. They may be the same.
HWY_INLINE void exchange_squares(double* first, double* second, Index stride) {
#if HWY_CAP_GE256
    const Tag d;
    const auto transposed = [&](const double* square) HWY_ATTR {
        const std::array rows{hn::Load(d, square), hn::Load(d, square + stride),
                              hn::Load(d, square + 2 * stride), hn::Load(d, square + 3 * stride)};
        const std::array mixed{
            hn::InterleaveLower(d, rows[0], rows[1]), hn::InterleaveUpper(d, rows[0], rows[1]),
            hn::InterleaveLower(d, rows[2], rows[3]), hn::InterleaveUpper(d, rows[2], rows[3])};
        return std::array{
            hn::ConcatLowerLower(d, mixed[2], mixed[0]), hn::ConcatLowerLower(d, mixed[3], mixed[1]),
            hn::ConcatUpperUpper(d, mixed[2], mixed[0]), hn::ConcatUpperUpper(d, mixed[3], mixed[1])};
    };
    const auto of_first = transposed(first);
    const auto of_second = transposed(second);
#pragma GCC unroll 4
    for (Index row = 0; row < 4; ++row) {
        hn::Store(of_second[row], d, first + row * stride);
        hn::Store(of_first[row], d, second + row * stride);
    }
#else
    for (Index i = 0; i < lanes; ++i) {
        for (Index j = 0; j < (first == second ? i : lanes); ++j)
            std::swap(first[i * stride + j], second[j * stride + i]);
    }
#endif
}

}  // namespace

void fill_lines(Transitions& table, const Branch& branch, bool scaling) {
    const Tag d;
    const Index size = table.tops;
    const Index stride = table.stride();
    double* line = table.values.reserve(table.feet * stride + 3 * size);
    double* const a = line + table.feet * stride;
    double* const b = a + size;
    double* const kept = b + size;
    double value = std::exp(table.log_none_gained);
    for (int n = 0; n < size; ++n, value *= branch.p) {
        line[n] = a[n] = b[n] = value;
        kept[n] = n * branch.not_p * branch.not_q;
    }
    // B is moved on by one entry in registers. An unaligned load would wait for the two stores that it
    // straddles.
    alignas(32) static constexpr std::array<std::int64_t, 4> rotation{lanes - 1, 0, 1, 2};
    const auto q = hn::Set(d, branch.q);
    for (int m = 1, exponent = 0; m < table.feet; ++m) {
        line += stride;
        const auto share = hn::Set(d, 1.0 / m);
        const auto gain = hn::Mul(share, hn::Set(d, branch.gain));
        auto before = hn::Zero(d);
        for (Index n = 0; n < size; n += lanes) {
            const auto old_a = hn::Load(d, a + n);
            const auto old_b = hn::Load(d, b + n);
            const auto rotated = hn::TableLookupLanes(old_b, hn::SetTableIndices(d, rotation.data()));
            const auto f =
                hn::MulAdd(hn::Mul(share, hn::Load(d, kept + n)),
                           hn::IfThenElse(hn::FirstN(d, 1), before, rotated), hn::Mul(gain, old_a));
            const auto new_a = hn::MulAdd(q, old_a, f);
            hn::Store(f, d, line + n);
            hn::Store(new_a, d, a + n);
            hn::Store(hn::MulAdd(q, old_b, new_a), d, b + n);
            before = rotated;
        }
        if (!scaling) continue;
        table.exponents[m] = exponent;
        if (m % 8 != 0 || b[std::min<Index>(m, size - 1)] > 0x1p-300) continue;
        const double peak = *std::max_element(b, b + size);
        if (!(peak > 0 && peak < 0x1p-300)) continue;
        const double factor = std::ldexp(1, -std::ilogb(peak));
        for (Index i = 0; i < 2 * size; ++i) a[i] *= factor;
        exponent += std::ilogb(peak);
    }
}

void transpose_lines(Transitions& table) {
    const Index stride = table.stride();
    double* const values = table.line(0);
    for (Index i = 0; i < table.tops; i += lanes) {
        for (Index j = 0; j <= i; j += lanes)
            exchange_squares(values + i * stride + j, values + j * stride + i, stride);
    }
}

}  // namespace genetide::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace genetide {

HWY_EXPORT(fill_lines);
HWY_EXPORT(transpose_lines);

void Transitions::fill(const BranchChain& chain, int top_bound, int foot_bound, bool scaling) {
    tops = top_bound;
    feet = foot_bound;
    log_none_gained = log_no_gain(chain.front());
    if (scaling) exponents.assign(feet, 0);
    if (chain.size() == 1 && chain.front().q >= 0)
        return HWY_DYNAMIC_DISPATCH(fill_lines)(*this, chain.front(), scaling);
    std::fill_n(values.reserve(feet * stride()), feet * stride(), 0.0);
    if (chain.size() > 1) {
        return for_transition_rows<double>(chain, tops, feet, [&](int n, const std::vector<double>& row) {
            for (int m = 0; m < feet; ++m) line(m)[n] = row[m];
        });
    }
    // Two states, beyond which all must be exactly 0.
    const Branch& branch = chain.front();
    line(0)[0] = 1 / branch.not_q;
    line(0)[1] = branch.p / branch.not_q;
    if (feet == 1) return;
    line(1)[0] = branch.gain / branch.not_q;
    line(1)[1] = branch.not_p + branch.p * line(1)[0];
}

void Transitions::keep_decreases_of(const Transitions& all) {
    tops = feet = all.tops;
    std::fill_n(values.reserve(tops * stride()), tops * stride(), 0.0);
    for (int n = 1; n < tops; ++n) std::copy_n(all.line(n), n, line(n));
}

void Transitions::transpose() { HWY_DYNAMIC_DISPATCH(transpose_lines)(*this); }

}  // namespace genetide
#endif
