
#include <hwy/targets.h>

#include <Eigen/Core>

#include "genetide/error.hpp"
#include "job/cluster/rank_pool.hpp"
#include "support/catch.hpp"

namespace genetide::test {
namespace {

/// One of two ranks. The other one gives the same values, as `change` leaves them.
class RankBesideAnother final : public Ranks {
public:
    using Change = std::function<void(std::span<double>)>;
    RankBesideAnother(int rank, Change change) : rank_(rank), change_(std::move(change)) {}

    [[nodiscard]] int size() const override { return 2; }
    [[nodiscard]] int rank() const override { return rank_; }
    void add_up(std::span<double> values) const override {
        const std::size_t half = values.size() / 2;
        const auto other = values.subspan((1 - rank_) * half, half);
        std::ranges::copy(values.subspan(rank_ * half, half), other.begin());
        change_(other);
    }
    [[nodiscard]] bool allows_threads() const override { return false; }
    [[nodiscard]] std::unique_ptr<Ranks> split(int /*part*/) const override { return on_this_machine(); }
    [[nodiscard]] std::unique_ptr<Ranks> on_this_machine() const override {
        return std::make_unique<RankBesideAnother>(rank_, change_);
    }
    [[nodiscard]] std::string broadcast(std::string bytes) const override { return bytes; }
    void send(int /*to*/, const std::string& /*bytes*/) const override {}
    [[nodiscard]] std::string receive(int /*from*/) const override { return ""; }
    void abort(int /*status*/) const override {}

private:
    int rank_;
    Change change_;
};

TEST_CASE("ranks take the vector instructions that all have, and rank 0's cache sizes") {
    const std::int64_t own = hwy::SupportedTargets();
    const std::int64_t others = own & (own - 1);  // Without the best.
    const std::array caches{Eigen::l1CacheSize(), Eigen::l2CacheSize(), Eigen::l3CacheSize()};
    agree_on_arithmetic(RankBesideAnother(1, [&](std::span<double> values) {
        if (values.size() == 3) values[0] /= 2;
        if (values.size() > 3 && others != 0) *std::ranges::find(values, 0.0) = 1;
    }));
    CHECK(hwy::SupportedTargets() == (others != 0 ? others : own));
    CHECK(Eigen::l1CacheSize() == caches[0] / 2);
    hwy::DisableTargets(0);
    Eigen::setCpuCacheSizes(caches[0], caches[1], caches[2]);
}

TEST_CASE("ranks that round differently share no run, and MPI's thread level is obeyed") {
    const RankBesideAnother world(0,
                                  [](std::span<double> values) { values[0] += values.size() == 1 ? 1 : 0; });
    RankPool pool(world);
    pool.set_threads(4);
    CHECK(pool.threads() == 1);
    StoredJob job;
    job.spec.runs = 1;
    const JobStop stop(Clock::time_point::max(), {});
    CHECK_THROWS_WITH(pool.enlist(job, stop), Catch::Matchers::StartsWith("ranks 0 and 1 would share a run"));
}

}  // namespace
}  // namespace genetide::test
