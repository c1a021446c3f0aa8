#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <type_traits>

#include "likelihood/pruning_step.hpp"
#include "likelihood/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "likelihood/pruning_step_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// Only after those:
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace genetide::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Index = std::ptrdiff_t;
using Tag = hn::CappedTag<double, 4>;
using WideTag = hn::CappedTag<double, 8>;
constexpr Index lanes = hn::MaxLanes(Tag());
constexpr Index wide = hn::MaxLanes(WideTag());

/// So many messages at a time, whose products stay in the first-level cache.
Index chunk_of(PruningShape shape) { return shape.message() <= 48 ? 32 : 16; }

/// Calls work(tag, place) for the vectors that cover a multiple of 4 numbers.
template <class Work>
HWY_INLINE void for_vectors(Index size, const Work& work) {
    Index i = 0;
    for (; i + wide <= size; i += wide) work(WideTag(), i);
    if constexpr (wide > lanes) {
        if (i < size) work(Tag(), i);
    }
}

/// For each class, c(i, .) = the sum over k of a(i, k) b(k, .), or with `Adds`, c(i, .) += the sum over k of
/// a(k, i) b(k, .). Rows and terms come in fours.
struct Gemm {
    PruningShape shape;
    const double* a;
    const double* b;
    Index b_stride;
    double* c;
    Index c_stride;
    Index rows;
    Index terms;
};

/// The sums of four rows by some vectors, in registers.
template <class D, int Vectors>
struct Tile {
    static constexpr Index step = hn::MaxLanes(D());
    std::array<hn::Vec<D>, 4 * Vectors + 1> sums;

    template <bool Adds>
    HWY_INLINE void start(const double* c, Index stride) {
#pragma GCC unroll 12
        for (int i = 0; i < 4 * Vectors; ++i)
            sums[i] = Adds ? hn::LoadU(D(), c + i % 4 * stride + i / 4 * step) : hn::Zero(D());
    }

    HWY_INLINE void add(const double* a, Index a_by_row, const double* b) {
#pragma GCC unroll 4
        for (int row = 0; row < 4; ++row) {
            const auto factor = hn::Set(D(), a[row * a_by_row]);
#pragma GCC unroll 3
            for (int v = 0; v < Vectors; ++v)
                sums[4 * v + row] = hn::MulAdd(factor, hn::LoadU(D(), b + v * step), sums[4 * v + row]);
        }
    }

    HWY_INLINE void finish(double* c, Index stride) const {
#pragma GCC unroll 12
        for (int i = 0; i < 4 * Vectors; ++i) hn::StoreU(sums[i], D(), c + i % 4 * stride + i / 4 * step);
    }
};

/// The columns from `column` on that so many wide vectors and narrow ones cover.
template <bool Adds, int Wides, int Narrows>
HWY_NOINLINE void gemm_columns(const Gemm& operands, Index column) {
    const Gemm g = operands;
    const Index a_by_row = Adds ? 1 : g.shape.message();
    const Index a_by_term = Adds ? g.shape.message() : 1;
    for (Index first = 0; first < g.shape.message(); first += g.shape.bound) {
        for (Index row = 0; row < g.rows; row += 4) {
            double* c = g.c + first + row * g.c_stride + column;
            Tile<WideTag, Wides> front;  // NOLINT(*-member-init)
            Tile<Tag, Narrows> back;     // NOLINT(*-member-init)
            front.template start<Adds>(c, g.c_stride);
            back.template start<Adds>(c + Wides * wide, g.c_stride);
            const double* a = g.a + first + row * a_by_row;
            const double* b = g.b + first + column;
            for (Index term = 0; term < g.terms; term += 4) {
#pragma GCC unroll 4
                for (int i = 0; i < 4; ++i, a += a_by_term, b += g.b_stride) {
                    front.add(a, a_by_row, b);
                    back.add(a, a_by_row, b + Wides * wide);
                }
            }
            front.finish(c, g.c_stride);
            back.finish(c + Wides * wide, g.c_stride);
        }
    }
}

template <bool Adds>
void gemm(const Gemm& operands) {
    const Index columns = operands.shape.bound;
    Index column = 0;
    // Three vectors fill the registers, but one left over would wait on its own sums.
    for (; columns - column == 3 * wide || columns - column > 4 * wide; column += 3 * wide)
        gemm_columns<Adds, 3, 0>(operands, column);
    for (; columns - column == 2 * wide || columns - column > 3 * wide; column += 2 * wide)
        gemm_columns<Adds, 2, 0>(operands, column);
    if (columns - column == wide) return gemm_columns<Adds, 1, 0>(operands, column);
    if constexpr (wide > lanes) {
        if (columns - column == lanes) return gemm_columns<Adds, 0, 1>(operands, column);
        if (columns - column == wide + lanes) return gemm_columns<Adds, 1, 1>(operands, column);
        if (columns - column == 2 * wide + lanes) return gemm_columns<Adds, 2, 1>(operands, column);
    }
}

/// The elementwise products of a chunk, padded with zeros to a multiple of four messages.
Index multiply_pairs(const PruningProduct& product, std::span<const PatternPair> pairs,
                     double* HWY_RESTRICT out) {
    const Index size = product.shape.message();
    const double* lefts = product.left->values.data();
    const double* rights = product.right->values.data();
    for (const PatternPair pair : pairs) {
        const double* left = lefts + pair.left * size;
        const double* right = rights + pair.right * size;
        for_vectors(size, [&](auto d, Index i) HWY_ATTR {
            hn::StoreU(hn::Mul(hn::LoadU(d, left + i), hn::LoadU(d, right + i)), d, out + i);
        });
        out += size;
    }
    const auto padding = static_cast<Index>(-pairs.size() % 4);
    std::fill_n(out, padding * size, 0.0);
    return static_cast<Index>(pairs.size()) + padding;
}

void apply_matrices(const PruningProduct& product, const double* in, Index count, double* out) {
    const PruningShape shape = product.shape;
    gemm<false>({shape, in, product.matrices, shape.stride(), out, shape.message(), count, shape.bound});
}

/// Looks at the smallest copy numbers first, where the peak usually is.
HWY_INLINE bool nears_underflow(const double* message, Index size) {
    const Tag d;
    for (Index i = 0; i < size; i += lanes) {
        if (!hn::AllFalse(d, hn::Gt(hn::Load(d, message + i), hn::Set(d, 0x1p-150)))) return false;
    }
    return true;
}

/// target += first * second.
template <class D>
HWY_INLINE void add_product(D d, double* target, hn::Vec<D> first, hn::Vec<D> second) {
    hn::StoreU(hn::MulAdd(first, second, hn::LoadU(d, target)), d, target);
}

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

void transpose(PruningShape shape, double* matrices) {
    const Index stride = shape.stride();
    for (Index k = 0; k < shape.classes; ++k, matrices += shape.bound) {
        for (Index i = 0; i < shape.bound; i += lanes) {
            for (Index j = 0; j <= i; j += lanes)
                exchange_squares(matrices + i * stride + j, matrices + j * stride + i, stride);
        }
    }
}

void multiply(const PruningProduct& product, Buffer& scratch, Messages& result) {
    const Index size = product.shape.message();
    const Index chunk = chunk_of(product.shape);
    const auto count = static_cast<Index>(product.pairs.size());
    double* merged = scratch.reserve(chunk * size);
    // A shelf holds messages of many patterns at one time, and of few at another.
    double* values = result.values.fit(product.shape.room(count));
    result.exponents.resize(count);
    const int* left_exponents = product.left->exponents.data();
    const int* right_exponents = product.right->exponents.data();
    int* exponent = result.exponents.data();
    for (Index begin = 0; begin < count; begin += chunk) {
        const auto pairs = product.pairs.subspan(begin, std::min(chunk, count - begin));
        double* message = values + begin * size;
        if (product.matrices == nullptr) {
            multiply_pairs(product, pairs, message);
        } else {
            apply_matrices(product, merged, multiply_pairs(product, pairs, merged), message);
        }
        for (const PatternPair pair : pairs) {
            *exponent = left_exponents[pair.left] + right_exponents[pair.right];
            if (nears_underflow(message, size)) *exponent += rescale_message({message, message + size});
            ++exponent;
            message += size;
        }
    }
}

void reverse(const PruningProduct& product, const PruningReverse& reverse, Buffer& scratch) {
    const PruningShape shape = product.shape;
    const Index size = shape.message();
    const Index chunk = chunk_of(shape);
    const auto count = static_cast<Index>(product.pairs.size());
    double* merged = scratch.reserve(chunk * size);
    for (Index begin = 0; begin < count; begin += chunk) {
        const auto pairs = product.pairs.subspan(begin, std::min(chunk, count - begin));
        double* by_result = reverse.by_result + begin * size;
        for (Index i = 0; i < pairs.size(); ++i) {
            const int shift = product.left->exponents[pairs[i].left] +
                              product.right->exponents[pairs[i].right] - reverse.result->exponents[begin + i];
            if (shift == 0) continue;
            const double factor = std::ldexp(1, shift);
            for (Index j = 0; j < size; ++j) by_result[i * size + j] *= factor;
        }
        const Index padded = (static_cast<Index>(pairs.size()) + 3) / 4 * 4;
        if (reverse.by_matrices != nullptr) {
            multiply_pairs(product, pairs, merged);
            gemm<true>(
                {shape, merged, by_result, size, reverse.by_matrices, shape.stride(), shape.bound, padded});
        }
        if (reverse.by_left == nullptr && reverse.by_right == nullptr) continue;
        if (product.matrices != nullptr) apply_matrices(product, by_result, padded, merged);
        const auto pass_on = [&](double* by_own, PatternId PatternPair::*own, const double* others,
                                 PatternId PatternPair::*other) HWY_ATTR {
            const double* by_merged = product.matrices == nullptr ? by_result : merged;
            for (const PatternPair pair : pairs) {
                double* target = by_own + pair.*own * size;
                const double* factor = others + pair.*other * size;
                for_vectors(size, [&](auto d, Index i) HWY_ATTR {
                    add_product(d, target + i, hn::LoadU(d, by_merged + i), hn::LoadU(d, factor + i));
                });
                by_merged += size;
            }
        };
        if (reverse.by_left != nullptr)
            pass_on(reverse.by_left, &PatternPair::left, product.right->values.data(), &PatternPair::right);
        if (reverse.by_right != nullptr)
            pass_on(reverse.by_right, &PatternPair::right, product.left->values.data(), &PatternPair::left);
    }
}

void meet(const PruningMeeting& places, Buffer& scratch) {
    const PruningMeeting meeting = places;
    const WideTag w;
    const Index size = meeting.shape.message();
    const auto rows = static_cast<Index>(meeting.families.size());
    // The first two are spread out like a message.
    double* const weights = scratch.reserve(2 * size + rows + wide);
    double* const by_log_weights = weights + size;
    double* const probabilities = by_log_weights + size;
    for (Index k = 0; k < meeting.shape.classes; ++k)
        std::fill_n(weights + k * meeting.shape.bound, meeting.shape.bound, meeting.class_weights[k]);
    std::fill_n(by_log_weights, size, 0.0);
    std::fill_n(probabilities + rows, wide, 1.0);

    struct Side {
        const PatternId* of_row;
        const int* exponents;
        const double* values;
    };
    const auto side = [](const Messages* messages) {
        return Side{messages->patterns.of_row.data(), messages->exponents.data(), messages->values.data()};
    };
    const std::array sides{side(meeting.outside), side(meeting.left), side(meeting.right)};
    for (Index row = 0; row < rows; ++row) {
        const std::array<Index, 3> at{sides[0].of_row[row], sides[1].of_row[row], sides[2].of_row[row]};
        const double* outside = sides[0].values + at[0] * size;
        const double* left = sides[1].values + at[1] * size;
        const double* right = sides[2].values + at[2] * size;
        auto sum = hn::Zero(w);
        // The floor keeps the surrogate finite where its bound or its exponent fails.
        double probability = 1e-290;
        for_vectors(size, [&](auto d, Index i) HWY_ATTR {
            const auto below = hn::Mul(hn::LoadU(d, left + i), hn::LoadU(d, right + i));
            const auto above = hn::Mul(hn::LoadU(d, outside + i), hn::LoadU(d, weights + i));
            if constexpr (std::is_same_v<decltype(d), WideTag>) {
                sum = hn::MulAdd(below, above, sum);
            } else {
                probability += hn::GetLane(hn::SumOfLanes(d, hn::Mul(below, above)));
            }
        });
        probabilities[row] = probability += hn::GetLane(hn::SumOfLanes(w, sum));
        const int exponent =
            sides[0].exponents[at[0]] + sides[1].exponents[at[1]] + sides[2].exponents[at[2]];
        // Highway's logarithm would make a number of a NaN.
        meeting.log_probabilities[row] = exponent * std::numbers::ln2 + 0 * probability;
        if (meeting.by_left == nullptr) continue;
        const double scale = meeting.families[row] / probability;
        for_vectors(size, [&](auto d, Index i) HWY_ATTR {
            const auto weight = hn::Mul(hn::Set(d, scale), hn::LoadU(d, weights + i));
            const auto first = hn::LoadU(d, left + i);
            const auto second = hn::LoadU(d, right + i);
            const auto above = hn::LoadU(d, outside + i);
            const auto below = hn::Mul(first, second);
            add_product(d, by_log_weights + i, weight, hn::Mul(above, below));
            add_product(d, meeting.by_left + at[1] * size + i, weight, hn::Mul(above, second));
            add_product(d, meeting.by_right + at[2] * size + i, weight, hn::Mul(above, first));
            if (meeting.by_outside != nullptr)
                add_product(d, meeting.by_outside + at[0] * size + i, weight, below);
        });
    }
    for (Index row = 0; row < rows; row += wide)
        hn::StoreU(hn::Log(w, hn::LoadU(w, probabilities + row)), w, probabilities + row);
    for (Index row = 0; row < rows; ++row) meeting.log_probabilities[row] += probabilities[row];
    for (Index k = 0; k < meeting.shape.classes && meeting.by_left != nullptr; ++k) {
        const double* own = by_log_weights + k * meeting.shape.bound;
        meeting.by_log_weights[k] += std::accumulate(own, own + meeting.shape.bound, 0.0);
    }
}

}  // namespace genetide::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace genetide {

HWY_EXPORT(multiply);
HWY_EXPORT(reverse);
HWY_EXPORT(meet);
HWY_EXPORT(transpose);

void multiply_messages(const PruningProduct& product, Buffer& scratch, Messages& result) {
    HWY_DYNAMIC_DISPATCH(multiply)(product, scratch, result);
}

void reverse_messages(const PruningProduct& product, const PruningReverse& outputs, Buffer& scratch) {
    HWY_DYNAMIC_DISPATCH(reverse)(product, outputs, scratch);
}

void meet_messages(const PruningMeeting& meeting, Buffer& scratch) {
    HWY_DYNAMIC_DISPATCH(meet)(meeting, scratch);
}

void transpose_matrices(PruningShape shape, double* matrices) {
    HWY_DYNAMIC_DISPATCH(transpose)(shape, matrices);
}

int rescale_message(std::span<double> message) {
    const double peak = *std::max_element(message.begin(), message.end());
    if (!(peak > 0x1p-1000 && peak <= 0x1p-150)) return 0;
    const int shift = std::ilogb(peak);
    const double factor = std::ldexp(1, -shift);
    for (double& value : message) value *= factor;
    return shift;
}

}  // namespace genetide
#endif
