#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "job/evidence/clade_distribution.hpp"
#include "job/evidence/evidence.hpp"
#include "job/evidence/reference.hpp"
#include "sampler/problems.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide::test {
namespace {

TEST_CASE("the bridge finds a known normaliser, and its error allows for repeated draws") {
    Random random(1);
    double squares = 0;
    constexpr int repeats = 100;
    for (int repeat = 0; repeat < repeats; ++repeat) {
        // The posterior is e^7 times a normal density that lies two standard deviations from the reference.
        LogRatios ratios{Chains(2), Chains(2)};
        double held = 0;
        for (int i = 0; i < 800; ++i) {
            if (i % 8 == 0) held = random.normal();
            ratios.of_reference[i / 400].push_back(7 - 2 + 2 * random.normal());
            ratios.of_posterior[i / 400].push_back(7 + 2 + 2 * held);
        }
        const Bridge found = bridge(ratios).value_or(Bridge());
        squares += std::pow((found.log_normaliser - 7) / found.standard_error, 2) / repeats;
    }
    CHECK(squares == Approx(0.9).margin(0.4));
    CHECK(bridge({{{-40, -30}}, {{30, 40}}}).value_or(Bridge()).standard_error >= 30);
    CHECK_FALSE(bridge({{{1, 2}}, {{HUGE_VAL, HUGE_VAL}}}));
}

TEST_CASE("a clade distribution draws each topology as often as it says") {
    const bool rooted = GENERATE(false, true);
    Random random(2);
    std::vector<Tree> sample(12);
    for (Tree& tree : sample)
        tree = rooted ? any_rooted_tree(5, random) : unrooted(any_rooted_tree(6, random));
    const CladeDistribution distribution(sample, rooted);
    std::map<SplitKey, std::pair<double, double>> seen;
    for (int i = 0; i < 20000; ++i) {
        const Tree tree = distribution.draw(random);
        auto& [count, expected] = seen[topology_key(tree, rooted)];
        if (++count == 1) expected = 20000 * std::exp(distribution.log_probability(tree));
    }
    CHECK(seen.size() > sample.size());
    for (const auto& [key, counts] : seen)
        CHECK(counts.first == Approx(counts.second).margin(5 * std::sqrt(counts.second) + 1));
}

TEST_CASE("the prior of every model has mass 1", "[slow]") {
    const Table table = table_of({std::vector(case_genomes, 1)});
    JobControls controls;
    controls.samples = 300;
    for (Case each : all_cases()) {
        Priors& priors = each.problem.priors;
        // Only a quarter of this lies below loss.
        if (!priors.duplication.per_loss) priors.duplication.distribution = around(0.45);
        const Evidence evidence = estimate_evidence(table, {each.problem, {}, true, 1, 1}, controls);
        const Bridge mass = evidence.estimate.value_or(Bridge{1, 0, 0});
        INFO(each.name);
        CHECK(mass.standard_error < 0.3);
        CHECK(std::abs(mass.log_normaliser) < 4 * mass.standard_error);
    }
}

TEST_CASE("paths close the gap to a poor reference, and leave the mass as it is", "[slow]") {
    const Table table = table_of({std::vector(case_genomes, 1)});
    Ensemble ensemble(table, {all_cases().at(4).problem, {}, true, 1, 1});
    const auto draws = ensemble.sample(201).front();
    // Centred on a single draw.
    const Reference reference(ensemble.parameters(), ensemble.state().runs[0].curvature(), {draws.data(), 1});
    Density density(ensemble.parameters(), ensemble.rows(), {0, 0, &Team::alone(), {}});
    Random random(1);
    const auto walk = [&](int steps) {
        LogRatios ratios{Chains(1), Chains(1)};
        for (std::size_t i = 1; i < draws.size(); ++i) {
            ratios.of_reference[0].push_back(reference.from_reference(density, {steps, 0.5}, random));
            ratios.of_posterior[0].push_back(
                reference.from_posterior(density, {steps, 0.5}, draws[i], random));
        }
        return ratios;
    };
    const LogRatios ratios = walk(40);
    CHECK(gap_between(ratios) < gap_between(walk(0)) / 3);
    CHECK(bridge(ratios).value_or(Bridge{1, 0, 0}).log_normaliser == Approx(0).margin(0.4));
}

TEST_CASE("the evidence of five genomes is the one computed without a chain", "[shared][slow]") {
    const auto folder = shared_file("reference/five-genomes");
    const Scratch out;
    REQUIRE(run_program(fmt::format("evidence {0}/counts.tsv --priors {0}/priors.toml --family-rates same "
                                    "--branch-rates same --min-genes 1 --seed 1 --out {1}",
                                    folder.string(), out.path().string()))
                .status == 0);
    const auto found = nlohmann::json::parse(read_file(out / "evidence.json"));
    const double known = nlohmann::json::parse(read_file(folder / "posterior.json"))["log_evidence"];
    CHECK(found["log_evidence"].get<double>() == Approx(known).epsilon(0).margin(0.2));
    CHECK(found["standard_error"] < 0.15);
    CHECK(found["warnings"].empty());
}

TEST_CASE("evidence prefers the model that made a table, and compares no other data", "[slow]") {
    const Scratch scratch;
    const std::string tree = scratch.write("tree.nwk", "((A:0.3,B:0.2):0.3,C:0.4,(D:0.3,E:0.3):0.2);");
    const std::string priors = scratch.write("priors.toml", to_toml(mild_priors()));
    const auto estimate = [&](const std::string& table, const std::string& out, const std::string& options) {
        return run_program(
            fmt::format("evidence {} --tree {} --priors {} --branch-rates same --seed 1 --runs 1 "
                        "--samples 300 --out {} {}",
                        scratch / table, tree, priors, scratch / out, options));
    };
    const auto compare = [&](const std::string& first, const std::string& second) {
        return run_program(fmt::format("evidence {} {}", scratch / first, scratch / second));
    };
    for (const std::string truth : {"same", "gamma:3"}) {
        scratch.write(
            truth + ".tsv",
            run_program(fmt::format("simulate --tree {} --duplication 0.2 --transfer 0.2 --families 600 "
                                    "--seed 1 --family-rates {} {}",
                                    tree, truth, truth == "same" ? "" : "--gamma-shape 0.7"))
                .out);
        for (const std::string model : {"same", "gamma:3"})
            REQUIRE(estimate(truth + ".tsv", truth + model, "--family-rates " + model).status == 0);
        const Outcome outcome = compare(truth + "same", truth + "gamma:3");
        CHECK(outcome.out.starts_with("result\t"));
        CHECK(outcome.out.find("strong evidence against") != std::string::npos);
        CHECK(outcome.err.starts_with(scratch / (truth + truth) + " has the highest"));
    }
    const auto refusal = [](const Outcome& outcome) { return outcome.status == 2 ? outcome.err : ""; };
    CHECK(refusal(compare("samesame", "gamma:3same")).find("other counts") != std::string::npos);
    CHECK(refusal(estimate("same.tsv", "samesame", "")).find("--force") != std::string::npos);
    REQUIRE(estimate("same.tsv", "samesame", "--force --family-rates same --min-genes 0").status == 0);
    CHECK(refusal(compare("samesame", "samegamma:3")).find("--min-genes is 0 and 1") != std::string::npos);
    CHECK(estimate("same.tsv", "late", "--max-time 0.001").err.find("time ran out") != std::string::npos);
    CHECK(refusal(compare("late", "samesame")).find("no estimate") != std::string::npos);
}

}  // namespace
}  // namespace genetide::test
