#include "job/cluster/rank_pool.hpp"

#include <hwy/targets.h>

#include <Eigen/Core>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

#include "core/random.hpp"

namespace genetide {
namespace {

/// The C library chooses its functions by processor, and their last bits differ for a few arguments in 1000.
double arithmetic_hash() {
    std::uint64_t hash = 0;
    for (const char c : std::string_view(GENETIDE_VERSION)) hash = mix_bits(hash ^ c);
    for (int i = 1; i <= 20'000; ++i) {
        const double x = i / 4001.0;
        for (const double value :
             {std::exp(-x), std::log(x), std::expm1(-x), std::log1p(x), std::pow(x, 1 / x), x * x + 0.1})
            hash = mix_bits(hash ^ std::bit_cast<std::uint64_t>(value));
    }
    return static_cast<double>(hash >> 12U);
}

}  // namespace

std::vector<double> agree_on_arithmetic(const Ranks& world) {
    constexpr int target_bits = 63;
    const std::int64_t own = hwy::SupportedTargets();
    std::array<double, target_bits> lacks{};
    for (int bit = 0; bit < target_bits; ++bit) lacks[bit] = (own >> bit & 1) == 0 ? 1 : 0;
    const std::vector<double> all = world.gather(lacks);
    std::int64_t lacking = 0;
    for (std::size_t at = 0; at < all.size(); ++at)
        lacking |= static_cast<std::int64_t>(all[at]) << at % target_bits;
    hwy::DisableTargets(lacking);

    const std::vector<double> caches = world.gather(std::array{static_cast<double>(Eigen::l1CacheSize()),
                                                               static_cast<double>(Eigen::l2CacheSize()),
                                                               static_cast<double>(Eigen::l3CacheSize())});
    Eigen::setCpuCacheSizes(std::lround(caches[0]), std::lround(caches[1]), std::lround(caches[2]));
    return world.gather(std::array{arithmetic_hash()});
}

}  // namespace genetide
