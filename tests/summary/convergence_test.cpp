#include "results/summary/convergence.hpp"

#include <cmath>
#include <functional>

#include "support/catch.hpp"
#include "support/made_up_job.hpp"

using namespace genetide;

namespace {

std::vector<double> autoregressive(int count, double correlation, Random& random) {
    std::vector<double> values{random.normal()};
    while (values.size() < count) {
        values.push_back(correlation * values.back() +
                         std::sqrt(1 - correlation * correlation) * random.normal());
    }
    return values;
}

/// Independent rows with a constant likelihood; `choose` picks one of two trees, and `gap` parts the runs'
/// rates.
Assessment assess_made_up(int runs, int samples, const std::function<bool(int run, int sample)>& choose,
                          double gap = 0) {
    Random random(3);
    const Tree first = test::coalescent_tree(8, random);
    const Tree second = test::coalescent_tree(8, random);
    ConvergenceMonitor monitor({"posterior", "likelihood", "rate"}, runs, false, false);
    for (int sample = 0; sample < samples; ++sample) {
        for (int run = 0; run < runs; ++run) {
            monitor.add(run, std::vector{random.normal(), 0.0, random.normal() + gap * run},
                        choose(run, sample) ? first : second);
        }
    }
    return monitor.assess();
}

bool always(int /*run*/, int /*sample*/) { return true; }

TEST_CASE("runs that agree in every column have not converged if one branch's factor differs") {
    const double shift = GENERATE(0.0, 3.0);
    Random random(5);
    const Tree tree = test::coalescent_tree(6, random);
    ConvergenceMonitor monitor({"transfer"}, 2, true, true);
    for (int sample = 0; sample < 2400; ++sample) {
        BranchValues factors{"duplication", std::vector<double>(tree.size())};
        for (double& value : factors.values) value = random.normal();
        factors.values[3] += shift * (sample % 2);
        monitor.add(sample % 2, std::vector{random.normal()}, tree, {factors});
    }
    const Assessment assessment = monitor.assess(ConvergenceMonitor::Branches::if_decisive);
    CHECK(assessment.converged == (shift == 0));
    REQUIRE(assessment.branches);
    CHECK(assessment.branches->parameters == 10);
    if (shift > 0) CHECK(assessment.branches->worst_genomes == std::vector{3});
}

}  // namespace

TEST_CASE("the ESS of an autoregressive series is as theory says") {
    Random random(1);
    CHECK(effective_sample_size(autoregressive(40000, 0.8, random)) ==
          Approx(40000 * 0.2 / 1.8).epsilon(0.1));
    CHECK(effective_sample_size(std::vector<double>(10, 0.1)) == 0);
}

TEST_CASE("R-hat sees other means, other spreads and trends") {
    Random random(2);
    Chains runs{autoregressive(2000, 0, random), autoregressive(2000, 0, random)};
    CHECK(split_rhat(runs) < 1.005);
    SECTION("means") {
        for (double& value : runs[1]) value += 1;
    }
    SECTION("spreads") {
        for (double& value : runs[1]) value *= 3;
    }
    SECTION("a trend in a single run") {
        runs.pop_back();
        for (int i = 0; i < 2000; ++i) runs[0][i] += i / 1000.0;
    }
    CHECK(split_rhat(runs) > 1.1);
}

TEST_CASE("the rule passes steady runs and names what others lack") {
    const Assessment steady = assess_made_up(2, 600, always);
    CHECK(steady.converged);
    CHECK(steady.sample_factor <= 1);
    CHECK(steady.columns.size() == 2);
    CHECK_FALSE(steady.topology_ess);

    const Assessment young = assess_made_up(2, 50, always);
    CHECK_FALSE(young.converged);
    CHECK_FALSE(young.different_peaks);
    CHECK(young.sample_factor >= 2);
    CHECK(young.worst == young.problems.front());
    for (const int samples : {0, 1, 3, 4}) CHECK_FALSE(assess_made_up(1, samples, always).converged);
}

TEST_CASE("split frequencies are compared among runs, or between the halves of one") {
    const Assessment two = assess_made_up(2, 600, [](int run, int sample) { return sample % 10 < 5 + run; });
    CHECK(two.split_deviation->widest_difference == Approx(0.1));
    CHECK(two.split_deviation->average == Approx(0.1 / std::sqrt(2)).epsilon(0.2));
    CHECK(two.worst.starts_with("deviation of split"));
    CHECK(assess_made_up(1, 2000, [](int, int sample) { return sample % 2 == 0; }).converged);
    const Assessment one = assess_made_up(1, 2000, [](int, int sample) { return sample < 1000; });
    CHECK(one.split_deviation->widest_difference > 0.9);
}

TEST_CASE("the ESS of topologies follows the rate of switching") {
    Random random(4);
    bool state = false;
    const auto flip = [&](int, int) { return state = state != (random.uniform() < 0.1); };
    CHECK(*assess_made_up(1, 6000, flip).topology_ess == Approx(6000 * 0.2 / 1.8).epsilon(0.2));
}

TEST_CASE("runs that have never shared a split are noticed before each is steady") {
    const Assessment apart = assess_made_up(2, 60, [](int run, int) { return run == 0; });
    CHECK(apart.has_uncrossed_split);
    CHECK_FALSE(apart.different_peaks);
    CHECK_FALSE(assess_made_up(2, 10, [](int run, int) { return run == 0; }).has_uncrossed_split);
    CHECK_FALSE(assess_made_up(2, 60, [](int run, int sample) {
                    return run == 0 || sample > 40;
                }).has_uncrossed_split);
}

TEST_CASE("runs have parted once one has found another peak and stayed, but not if they only mix slowly") {
    const bool finds_peak = GENERATE(false, true);
    Random random(6);
    const Tree tree = test::coalescent_tree(5, random);
    const Chains slow{autoregressive(600, 0.98, random), autoregressive(600, 0.98, random)};
    ConvergenceMonitor monitor({"posterior", "slow"}, 2, true, true);
    for (int sample = 0; sample < 600; ++sample) {
        for (int run = 0; run < 2; ++run) {
            const bool is_higher = finds_peak && run == 1 && sample >= 100;
            monitor.add(run, std::vector{random.normal() + (is_higher ? 4 : 0), slow[run][sample]}, tree);
        }
        if (sample >= 20 && sample % 20 == 0 && (sample < 100 || sample >= 200))
            CHECK(monitor.have_parted() == (finds_peak && sample >= 200));
    }
    if (finds_peak) CHECK(monitor.highest_run() == 1);
}

TEST_CASE("runs that are steady but apart are on different peaks") {
    CHECK(assess_made_up(2, 500, [](int run, int) { return run == 0; }).different_peaks);
    CHECK(assess_made_up(2, 500, always, 3).different_peaks);
    CHECK_FALSE(assess_made_up(2, 400, always, 0.5).different_peaks);
    CHECK(assess_made_up(2, 3000, always, 0.5).different_peaks);
    CHECK_FALSE(
        assess_made_up(2, 500, [](int run, int sample) { return sample % 4 <= 2 * run; }).different_peaks);
    CHECK_FALSE(
        assess_made_up(2, 500, [](int run, int sample) { return run == 0 || sample > 300; }).different_peaks);
}

TEST_CASE("counts forget only what is rare") {
    KeyCounts counts(1, 100);
    for (SplitKey sample = 1; sample <= 1000; ++sample) counts.add_sample(0, {sample % 2, 10 + sample});
    CHECK(counts.frequency(1).overall == 0.5);
    CHECK(counts.ranked().size() <= 102);
}
