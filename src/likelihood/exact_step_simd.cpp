// Vector lanes hold patterns of similar size. No lane's result depends on its neighbours.
//
// The error bound. A pattern's values share one exponent, so those far below the largest underflow, and the
// long tail of a large family, which costs most of the time, is trimmed on purpose. Mostly neither matters,
// but a sibling or the root may later give all the weight to just those values. So each pattern carries a
// number `error`: on the scale on which its values are at most 1, none of them is too low by more than that.
//  - A merge averages products of one value from each side, with weights that sum to at most 1. Errors a and
//  b
//    in the factors make an error of at most a + b + a b in a product, and so in the average.
//  - A lift is such an average of single values, and passes their error on.
//  - Each step adds `lost_per_step` for its own underflow, and the largest value that it trims.
//  - Scaling the values up to 1 again scales the error with them. This is how it grows.
// At the root, ExactKernel compares the error with the row's probability.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>

#include "input/table.hpp"
#include "likelihood/exact_step.hpp"
#include "likelihood/flush_to_zero.hpp"
#include "likelihood/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "likelihood/exact_step_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace genetide::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 8>;
constexpr std::ptrdiff_t lanes = hn::MaxLanes(Tag());
constexpr std::ptrdiff_t width = 2 * lanes;  // Patterns in a batch.
constexpr double lost_per_step = 1e-295;

constexpr std::ptrdiff_t round_up(std::ptrdiff_t count, std::ptrdiff_t unit) {
    return (count + unit - 1) / unit * unit;
}

/// next[i] = same * before[i] + shifted * before[i - 1]. Unlike a product of ratios, this recurrence
/// cannot lose a large entry because a small one underflowed.
void pascal_row(const double* before, double same, double shifted, std::ptrdiff_t count, double* next) {
    const Tag d;
    for (std::ptrdiff_t i = 0; i < count; i += lanes) {
        const auto moved = hn::Mul(hn::Set(d, shifted), hn::LoadU(d, before + i - 1));
        hn::Store(hn::MulAdd(hn::Set(d, same), hn::Load(d, before + i), moved), d, next + i);
    }
    hn::Store(hn::Zero(d), d, next + count);
}

/// The patterns of one step that share their missing genomes, and with them all tables.
class Group {
public:
    Group(const ExactStep& step, std::span<const PatternId> patterns, ExactScratch& scratch,
          ExactValues& result)
        : step_(step),
          layout_(*step.layout),
          patterns_(patterns),
          scratch_(scratch),
          result_(result),
          gap_(layout_.of[patterns.front()].gap),
          largest_(layout_.of[patterns.front()].total) {}

    void read_leaf() {
        tabulate_lift(survival_of_leaf(layout_.patterns.counts[patterns_.front()] == missing_count));
        for (const PatternId pattern : patterns_) {
            const int total = layout_.of[pattern].total;
            const double* column = scratch_.columns[total];
            store(pattern, column, 1, *std::max_element(column, column + total + 1), {0, total});
        }
    }

    void merge_and_lift() {
        // The second side is the one whose size bounds the inner loop and the table.
        swapped_ = step_.left.layout->largest_total < step_.right.layout->largest_total;
        first_ = swapped_ ? step_.right : step_.left;
        second_ = swapped_ ? step_.left : step_.right;
        const PatternPair gaps = oriented(layout_.gaps.sources[gap_]);
        second_gene_ = second_.values->of_gap[gaps.right];
        const Junction junction(first_.values->of_gap[gaps.left], second_gene_);
        int second_largest = 0;
        largest_ = 0;
        for (const PatternId pattern : patterns_) {
            const PatternPair sources = oriented(layout_.patterns.sources[pattern]);
            const int second = second_.values->scales[sources.right].last;
            second_largest = std::max(second_largest, second);
            largest_ = std::max(largest_, first_.values->scales[sources.left].last + second);
        }
        tabulate_merge(junction, second_largest);
        result_.of_gap[gap_] = junction.both;
        if (step_.branch != nullptr) tabulate_lift(junction.both);
        const std::ptrdiff_t room = (largest_ + 4) * width;
        first_lanes_ = scratch_.lanes.reserve(3 * room);
        second_lanes_ = first_lanes_ + room;
        merged_ = second_lanes_ + room;
        for (std::size_t begin = 0; begin < patterns_.size(); begin += width) {
            compute_batch(patterns_.subspan(begin, std::min<std::size_t>(width, patterns_.size() - begin)));
        }
    }

private:
    [[nodiscard]] PatternPair oriented(PatternPair pair) const {
        return swapped_ ? PatternPair{pair.right, pair.left} : pair;
    }

    /// Row m: the probabilities that j of m surviving genes survive only in the second side.
    void tabulate_merge(const Junction& junction, int second_largest) {
        const std::ptrdiff_t count = round_up(second_largest + 1, lanes);
        binomial_stride_ = count + lanes;
        double* row = scratch_.binomials.reserve(lanes + (largest_ + 1) * binomial_stride_);
        std::fill_n(row, lanes + binomial_stride_, 0.0);
        binomials_ = row += lanes;
        row[0] = 1;
        for (int m = 1; m <= largest_; ++m, row += binomial_stride_) {
            pascal_row(row, junction.in_first, junction.only_in_second, count, row + binomial_stride_);
        }
    }

    /// Column m: the probabilities that s surviving genes at the top of the branch are m at its foot.
    void tabulate_lift(Survival foot) {
        const Branch branch =
            thinned(step_.branch == nullptr ? Branch() : *step_.branch, foot.survives, foot.dies);
        result_.of_gap[gap_] = survival_above(branch);
        const std::ptrdiff_t columns = round_up(largest_ + 1, 4);
        const auto rows = [&](std::ptrdiff_t m) { return step_.is_root ? lanes : round_up(m + 4, lanes); };
        double* column = scratch_.weights.reserve(lanes + columns * (rows(columns / 2) + 2 * lanes));
        std::fill_n(column, 2 * lanes + rows(0), 0.0);
        column += lanes;
        double gained = std::exp(log_no_gain(branch));
        if (gained < 1e-290) lost_ = std::numeric_limits<double>::infinity();
        scratch_.columns.resize(columns);
        for (int m = 0; m < columns; ++m) {
            if (m > 0) {
                double* next = column + rows(m - 1) + lanes;
                pascal_row(column, branch.q, branch.not_q, rows(m), next);
                column = next;
            }
            column[0] = gained;
            gained *= (branch.gain + m * branch.q) / (m + 1);
            scratch_.columns[m] = column;
            if (branch.is_wgd())
                duplicate_genome(FoundCopies(branch, foot.survives, foot.dies), m, rows(m), column);
        }
    }

    /// The last of s genes became one, two or three.
    void duplicate_genome(const FoundCopies& copies, int m, std::ptrdiff_t rows, double* column) const {
        std::fill_n(column + 1, rows - 1, 0.0);
        for (int last = 1; last <= std::min(m, most_wgd_copies); ++last) {
            for (int s = 0; s <= m - last; ++s)
                column[s + 1] += copies.share(last) * scratch_.columns[m - last][s];
        }
    }

    /// Interleaves the patterns' values, padded with zeros, and returns the last place that any fills.
    static int gather(const ExactPart& part, std::span<const PatternId> sources,
                      double* HWY_RESTRICT target) {
        int largest = 0;
        for (const PatternId source : sources) largest = std::max(largest, part.values->scales[source].last);
        for (std::ptrdiff_t i = 0; i < (largest + 1) * width; i += lanes)
            hn::Store(hn::Zero(Tag()), Tag(), target + i);
        for (std::size_t lane = 0; lane < sources.size(); ++lane) {
            const int last = part.values->scales[sources[lane]].last;
            const double* values = part.values->values.data() + part.layout->of[sources[lane]].offset;
            for (std::ptrdiff_t s = 0; s <= last; ++s) target[s * width + lane] = values[s];
        }
        return largest;
    }

    // merged(m) is the sum over j of binomial(m, j) first(m - j) B(m - j, j), where B(0, j) = second(j) and
    // B(s + 1, j) = dies B(s, j) + survives B(s, j + 1). The second side holds B's current antidiagonal.
    void merge(int total, int first_total, int second_total) {
        const Tag d;
        const auto dies = hn::Set(d, second_gene_.dies);
        const auto survives = hn::Set(d, second_gene_.survives);
        for (std::ptrdiff_t m = 0; m <= total; ++m) {
            const double* binomials = binomials_ + m * binomial_stride_;
            std::ptrdiff_t j = std::min<std::ptrdiff_t>(m, second_total);
            const std::ptrdiff_t last = std::max<std::ptrdiff_t>(m - first_total, 0);
            const double* first = first_lanes_ + (m - j) * width;
            auto b0 = hn::Zero(d);
            auto b1 = b0;
            auto sum0 = b0;
            auto sum1 = b0;
            if (j == m) {
                b0 = hn::Load(d, second_lanes_ + j * width);
                b1 = hn::Load(d, second_lanes_ + j * width + lanes);
                sum0 = hn::Mul(hn::Mul(hn::Set(d, binomials[j]), hn::Load(d, first)), b0);
                sum1 = hn::Mul(hn::Mul(hn::Set(d, binomials[j]), hn::Load(d, first + lanes)), b1);
                --j;
                first += width;
            }
            for (double* const all = second_lanes_; j >= last; --j, first += width) {
                double* second = all + j * width;
                b0 = hn::MulAdd(survives, b0, hn::Mul(dies, hn::Load(d, second)));
                b1 = hn::MulAdd(survives, b1, hn::Mul(dies, hn::Load(d, second + lanes)));
                hn::Store(b0, d, second);
                hn::Store(b1, d, second + lanes);
                const auto weight = hn::Set(d, binomials[j]);
                sum0 = hn::MulAdd(hn::Mul(weight, hn::Load(d, first)), b0, sum0);
                sum1 = hn::MulAdd(hn::Mul(weight, hn::Load(d, first + lanes)), b1, sum1);
            }
            hn::Store(sum0, d, merged_ + m * width);
            hn::Store(sum1, d, merged_ + m * width + lanes);
        }
    }

    /// The triangular product, in place and four columns at a time.
    void lift(int total) {
        const Tag d;
        double* const values = merged_;
        for (std::ptrdiff_t i = (total + 1) * width; i < round_up(total + 1, 4) * width; i += lanes) {
            hn::Store(hn::Zero(d), d, values + i);
        }
        for (std::ptrdiff_t m = 0; m <= total; m += 4) {
            const auto take = [&](std::ptrdiff_t vector) HWY_ATTR {
                double* place = values + m * width + vector * lanes;
                const auto value = hn::Load(d, place);
                hn::Store(hn::Zero(d), d, place);
                return value;
            };
            const std::array<hn::Vec<Tag>, 8> foot{take(0), take(1), take(2), take(3),
                                                   take(4), take(5), take(6), take(7)};
            const double* const* at = &scratch_.columns[m];
            const std::array<const double*, 4> columns{at[0], at[1], at[2], at[3]};
            const std::ptrdiff_t rows = step_.is_root ? 1 : m + 4;
            for (std::ptrdiff_t s = 0; s < rows; ++s) {
                double* top = values + s * width;
                auto sum0 = hn::Load(d, top);
                auto sum1 = hn::Load(d, top + lanes);
#pragma GCC unroll 4
                for (std::size_t i = 0; i < 4; ++i) {
                    const auto weight = hn::Set(d, columns[i][s]);
                    sum0 = hn::MulAdd(weight, foot[2 * i], sum0);
                    sum1 = hn::MulAdd(weight, foot[2 * i + 1], sum1);
                }
                hn::Store(sum0, d, top);
                hn::Store(sum1, d, top + lanes);
            }
        }
    }

    void compute_batch(std::span<const PatternId> batch) {
        std::array<PatternId, width> firsts{};
        std::array<PatternId, width> seconds{};
        std::array<ExactValues::Scale, width> scales;
        int total = 0;
        for (std::size_t lane = 0; lane < batch.size(); ++lane) {
            const PatternPair sources = oriented(layout_.patterns.sources[batch[lane]]);
            firsts[lane] = sources.left;
            seconds[lane] = sources.right;
            const auto a = first_.values->scales[sources.left];
            const auto b = second_.values->scales[sources.right];
            scales[lane] = {a.exponent + b.exponent, a.last + b.last, a.error + b.error + a.error * b.error};
            total = std::max(total, scales[lane].last);
        }
        merge(total, gather(first_, {firsts.data(), batch.size()}, first_lanes_),
              gather(second_, {seconds.data(), batch.size()}, second_lanes_));
        if (step_.branch != nullptr) lift(total);

        const Tag d;
        auto peak0 = hn::Zero(d);
        auto peak1 = peak0;
        for (std::ptrdiff_t s = 0; s <= (step_.is_root ? 0 : total); ++s) {
            peak0 = hn::Max(peak0, hn::Load(d, merged_ + s * width));
            peak1 = hn::Max(peak1, hn::Load(d, merged_ + s * width + lanes));
        }
        std::array<double, width> peaks{};
        hn::StoreU(peak0, d, peaks.data());
        hn::StoreU(peak1, d, peaks.data() + lanes);
        for (std::size_t lane = 0; lane < batch.size(); ++lane) {
            store(batch[lane], merged_ + lane, width, peaks[lane], scales[lane]);
        }
    }

    /// Scales by the power of two that brings the peak into [1/2, 1).
    HWY_INLINE void store(PatternId pattern, const double* HWY_RESTRICT values, std::ptrdiff_t stride,
                          double peak, ExactValues::Scale scale) {
        const int exponent = static_cast<int>(std::bit_cast<std::uint64_t>(peak) >> 52U & 0x7ffU) - 1022;
        const auto factor = std::bit_cast<double>(static_cast<std::uint64_t>(1023 - exponent) << 52U);
        double* HWY_RESTRICT target = result_.values.data() + layout_.of[pattern].offset;
        int last = step_.is_root ? 0 : scale.last;
        double dropped = 0;
        for (const double least = peak * step_.negligible; last > 0 && values[last * stride] < least;
             --last) {
            dropped = std::max(dropped, values[last * stride]);
        }
        for (std::ptrdiff_t s = 0; s <= last; ++s) target[s] = values[s * stride] * factor;
        result_.scales[pattern] = {scale.exponent + exponent, last, (scale.error + lost_ + dropped) * factor};
    }

    const ExactStep& step_;
    const ExactLayout& layout_;
    std::span<const PatternId> patterns_;
    ExactScratch& scratch_;
    ExactValues& result_;
    int gap_;
    int largest_;
    double lost_ = lost_per_step;
    bool swapped_ = false;
    ExactPart first_;
    ExactPart second_;
    Survival second_gene_;
    const double* binomials_ = nullptr;
    std::ptrdiff_t binomial_stride_ = 0;
    double* first_lanes_ = nullptr;
    double* second_lanes_ = nullptr;
    double* merged_ = nullptr;
};

}  // namespace

void exact_step(const ExactStep& step, ExactScratch& scratch, ExactValues& result) {
    const ExactLayout& layout = *step.layout;
    result.values.reserve(layout.values);
    result.scales.resize(layout.of.size());
    result.of_gap.resize(layout.gaps.size());
    for (auto begin = layout.order.begin(); begin != layout.order.end();) {
        const auto end = std::partition_point(begin, layout.order.end(), [&](PatternId pattern) {
            return layout.of[pattern].gap == layout.of[*begin].gap;
        });
        Group group(step, {begin, end}, scratch, result);
        if (step.left.layout == nullptr) {
            group.read_leaf();
        } else {
            group.merge_and_lift();
        }
        begin = end;
    }
}

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace genetide::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace genetide {

HWY_EXPORT(exact_step);
HWY_EXPORT(target_name);

void compute_exact_step(const ExactStep& step, ExactScratch& scratch, ExactValues& result) {
    const FlushToZero flush;
    HWY_DYNAMIC_DISPATCH(exact_step)(step, scratch, result);
}

const char* vector_instructions() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

}  // namespace genetide
#endif
