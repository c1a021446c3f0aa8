#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <string_view>

namespace genetide {

/// Scrambles 64 bits (the SplitMix64 finaliser).
constexpr std::uint64_t mix_bits(std::uint64_t x) {
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27U)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31U);
}

/// Goes on from `hash` (FNV-1a).
constexpr std::uint64_t hash_bytes(std::uint64_t hash, std::string_view bytes) {
    for (const unsigned char byte : bytes) hash = (hash ^ byte) * 0x100000001b3U;
    return hash;
}

/// A random stream keyed by a seed and a stream number, the same on every platform. The generator is
/// xoshiro256++, whose four words fit in a checkpoint; it works with every Boost.Random distribution.
class Random {
public:
    using result_type = std::uint64_t;  // NOLINT(readability-identifier-naming)

    explicit Random(std::uint64_t seed = 0, std::uint64_t stream = 0);

    static constexpr result_type min() { return 0; }
    static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }
    result_type operator()();

    /// Uniform on the open interval (0, 1).
    double uniform();
    /// Uniform on 0 .. count - 1.
    int below(std::size_t count);
    double normal();
    /// With mean 1.
    double exponential();
    /// With scale 1.
    double gamma(double shape);
    /// An index, with probability proportional to its weight.
    int choose(std::span<const double> weights);

    void serialize(auto& archive) { archive("words", words_); }

private:
    std::array<std::uint64_t, 4> words_{};
};

}  // namespace genetide
