#include <fmt/format.h>

#include <functional>
#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "input/tree_edit.hpp"
#include "job/stages/status.hpp"
#include "results/report/report.hpp"
#include "results/summary/wording.hpp"
#include "sampler/problems.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/made_up_job.hpp"

using namespace genetide;

namespace {

bool mentions(const std::string& text, const std::string& words) {
    return text.find(words) != std::string::npos;
}

/// (((g1,g2),g3),g4)...
Tree ladder(int genomes) {
    Tree tree{std::vector<Node>(2 * genomes - 1, {no_node, {}, 0.1}), genomes, 2 * genomes - 2};
    for (int node = genomes; node < tree.size(); ++node) {
        tree[node].children = {node == genomes ? 0 : node - 1, node - genomes + 1};
        for (const int child : tree[node].children) tree[child].parent = node;
    }
    tree[tree.root].length = 0;
    return tree;
}

/// Splits that come and go by themselves, each held half of the time.
struct Flicker {
    int splits = 0;
    double switching = 0.5;  ///< The probability of a change from one sample to the next.

    /// `more` may add the splits 1 and 2.
    [[nodiscard]] std::vector<SplitConflict> conflicts(
        int runs, int samples, Random& random,
        const std::function<bool(int run, int sample)>& more = {}) const {
        SplitTally tally(runs);
        for (int run = 0; run < runs; ++run) {
            std::vector<bool> held(splits);
            for (int sample = 0; sample < samples; ++sample) {
                std::vector<SplitKey> keys;
                if (more) keys.push_back(more(run, sample) ? 1 : 2);
                for (int split = 0; split < splits; ++split) {
                    held[split] = held[split] != (random.uniform() < (sample == 0 ? 0.5 : switching));
                    if (held[split]) keys.push_back(10 + split);
                }
                tally.add(run, keys);
            }
        }
        return tally.conflicts(required_ess);
    }
};

struct Outputs {
    test::Scratch scratch;
    RunFolder folder{scratch.path()};
    test::MadeUpJob job{test::numbered_genomes(6)};
    nlohmann::json json;

    /// The terminal's text, summary.json and the report.
    std::vector<std::string> texts() {
        const Summary summary = summarize(folder);
        write_report(folder, summary, {});
        json = nlohmann::json::parse(read_file(folder.summary()));
        return {summary_text(summary), read_file(folder.summary()), read_file(folder.report())};
    }

    std::ptrdiff_t count(const std::string& words) {
        return std::ranges::count_if(texts(), [&](const std::string& text) { return mentions(text, words); });
    }
};

}  // namespace

TEST_CASE_METHOD(Outputs, "one split in conflict among 200 genomes is seen and named", "[slow]") {
    job = test::MadeUpJob(test::numbered_genomes(200));
    write_status(folder.status(), job.status);
    Tree tree = ladder(200);
    Random random(5);
    for (int run = 0; run < 2; ++run, swap_subtrees(tree, 198, 197)) {
        TraceWriter writer(folder, run, job.layout());
        for (int sample = 0; sample < 300; ++sample) {
            const double value = random.normal();
            writer.append(sample, std::vector(5, value), tree);
        }
    }
    const std::vector<std::string> all = texts();
    CHECK(json["topology"]["split_deviation"] < split_deviation_limit);
    CHECK(json["converged"] == false);
    CHECK(mentions(all[1], "the runs disagree on 2 splits"));
    CHECK(mentions(all[0], "the split 'g199', 'g200', with frequencies of 1.00, 0.00 by run"));
    CHECK(
        mentions(all[2], "the split &#39;g198&#39;, &#39;g200&#39;, with frequencies of 0.00, 1.00 by run"));
    CHECK(mentions(all[0], "unsettled: 1 branch within the group of 'g198', 'g199', 'g200', where"));
    CHECK(mentions(all[0], "settled: the other 196 inner branches"));
    const auto expected = R"({"genomes": ["g198", "g200"], "frequencies": [0, 1]})"_json;
    CHECK(std::ranges::count(json["topology"]["conflicts"], expected) == 1);
}

TEST_CASE("a conflict is found among many splits that only vary by chance") {
    Random random(6);
    const auto found = [&](int runs, const std::function<bool(int, int)>& more) {
        return Flicker{60}.conflicts(runs, 600, random, more).size();
    };
    CHECK(found(2, [&](int run, int) { return random.uniform() < 0.4 + 0.25 * run; }) == 2);
    CHECK(found(4, [&](int run, int) { return run == 3 && random.uniform() < 0.15; }) == 2);
    // A single crossing is no excuse, however large it makes the autocorrelation.
    CHECK(found(2, [](int run, int sample) { return run == 0 || sample > 300; }) == 2);
    CHECK(found(1, [](int, int sample) { return sample > 300; }) == 2);
}

TEST_CASE("autocorrelation and the number of splits raise no false conflicts", "[slow]") {
    Random random(7);
    int alarms = 0;
    for (int job = 0; job < 12; ++job)
        alarms += Flicker{100, 0.15}.conflicts(1 + job % 3, 1200 / (1 + job % 3), random).empty() ? 0 : 1;
    CHECK(alarms <= 1);
}

TEST_CASE("topologies that mix slowly are not converged") {
    Random random(8);
    Tree tree = ladder(6);
    ConvergenceMonitor monitor({"rate"}, 2, false, false);
    for (int sample = 0; sample < 2000; ++sample) {
        if (sample % 50 == 0) swap_subtrees(tree, 1, 2);
        monitor.add(sample / 1000, std::vector{random.normal()}, tree);
    }
    const Assessment assessment = monitor.assess();
    REQUIRE(assessment.problems.size() == 1);
    CHECK(assessment.worst.starts_with("ESS of topologies"));
}

TEST_CASE("the status records the runs that left their own peak", "[slow]") {
    const JobSpec spec{test::Case("plain").problem, {}, false, 1};
    State truth;
    truth.tree = ladder(test::case_genomes);
    truth.globals = {0.2, 1, 0.2};
    Random random(1);
    const Table table =
        simulate_table(spec.problem.model, truth, test::genome_names(test::case_genomes), 40, random);
    Ensemble ensemble(table, spec);
    while (ensemble.state().own_peaks.empty()) ensemble.advance(0);
    EnsembleState state = ensemble.state();
    state.own_peaks[1].value -= 10;
    ensemble.restore(std::move(state));
    JobStatus status;
    status.genomes = table.genomes;
    update_status(ensemble, status);
    CHECK(status.restarted_runs == std::vector<int>{});
    while (ensemble.state().runs.front().stage() == Run::Stage::search) ensemble.advance(0);
    update_status(ensemble, status);
    CHECK(status.restarted_runs == std::vector{2});
}

TEST_CASE("runs share one arrangement of latent classes, however close their peaks are", "[slow]") {
    const std::string family_rates = GENERATE("gamma:2", "lognormal:4");
    const Tree tree = ladder(test::case_genomes);
    const JobSpec spec{{Model({.family_rates = family_rates}), test::mild_priors(), tree, {}}, {}, false, 1};
    Random random(1);
    const Model source({.family_rates = "lognormal:4"});
    const Table table = simulate_table(source, source.typical_state(tree),
                                       test::genome_names(test::case_genomes), 40, random);
    Ensemble ensemble(table, spec);
    while (ensemble.state().own_peaks.empty()) ensemble.advance(0);
    EnsembleState state = ensemble.state();
    state.own_peaks.assign(2, ensemble.highest_peak());
    state.own_peaks[1].point.globals[0] += 1;
    ensemble.restore(std::move(state));
    CHECK_FALSE(ensemble.leaves_own_peak(0));
    CHECK(ensemble.leaves_own_peak(1) == (family_rates == "lognormal:4"));
}

TEST_CASE_METHOD(Outputs, "the verdict tells of a restart, also on a fixed tree") {
    job.status.fixed_topology = GENERATE(false, true);
    job.interchanges = 0;
    job.samples = 20;
    job.status.search_log_likelihoods = {-1000, -1001};
    job.write(folder);
    CHECK(count("own searches") == 0);
    job.status.restarted_runs = std::vector{2};
    job.write(folder);
    CHECK(count("Run 2 restarted") == 3);
    CHECK(mentions(json["verdict"], "Run 2 restarted"));
    CHECK(json["restarted_runs"] == std::vector{2});

    nlohmann::json old = nlohmann::json::parse(read_file(folder.status()));
    old.erase("restarted_runs");
    old["format"] = 1;
    old["search_log_likelihoods"][1] = -1020;
    replace_file(folder.status(), old.dump());
    CHECK(count("behind restarts from") == 3);
    CHECK(json["restarted_runs"].is_null());
}

TEST_CASE_METHOD(Outputs, "the verdict names the part of the tree that one search did not find") {
    job = test::MadeUpJob(test::numbered_genomes(8));
    job.centre = ladder(8);
    job.interchanges = 0;
    job.status.search_log_likelihoods = {-1000, -1050};
    job.status.search_trees = {"((((((g1,g2),g3),g4),g5),g6),g7,g8);",
                               "((((((g1,g3),g2),g4),g5),g6),g7,g8);"};
    job.write(folder);
    CHECK(count("Not every search found 1 probable branch") == 3);
    CHECK(json["topology"]["unconfirmed_regions"][0]["genomes"] ==
          std::vector<std::string>{"g1", "g2", "g3"});
}

TEST_CASE_METHOD(Outputs, "the verdict warns when the exact kernel rejects often") {
    const int accepted = GENERATE(600, 970);
    job.samples = 20;
    job.status.moves.push_back({std::string(exact_kernel_record), 1000, accepted, 1});
    job.write(folder);
    CHECK(count("exact kernel rejected") == (accepted == 600 ? 3 : 0));
}

TEST_CASE("a wide posterior keeps the digits of its interval") {
    const Estimate wide{2.3, 40, 0.1, {0.0042, 0.87}};
    CHECK(rounded(wide.mean, wide) == "2.30");
    CHECK(rounded_interval(wide) == "0.0042 to 0.87");
    CHECK(rounded_interval({-1203.52, 3, -1203, {-1209.41, -1198.27}}) == "-1209.4 to -1198.3");
    CHECK(rounded(3e40, {3e40, 1e42, 1, {0, 1e39}}) == "3e+40");

    Summary summary;
    summary.parameters.push_back({"gammaShape", "", wide, {}, {}});
    CHECK(mentions(verdict_on(summary).in_sentences(), "median says more: gammaShape 0.10"));
}

TEST_CASE_METHOD(Outputs, "a tree that was never sampled is not given a probability of 0") {
    job.centre = ladder(6);
    job.interchanges = 0;
    job.samples = 20;
    job.write(folder);
    const std::string trees = scratch.write("asked.nwk", "((g1,g6),g2,g3,g4,g5);\n((g1,g2),g6,g3,g4,g5);\n");
    const std::string text = summary_text(summarize(folder, {{}, {trees}, {}}));
    CHECK(mentions(text, fmt::format("tree 1 of {}: in none of 40 samples\n", trees)));
    CHECK(mentions(text, fmt::format("tree 2 of {}: 1.0000 (by run: 1.0000, 1.0000)\n", trees)));
}

TEST_CASE("the better model's evidence is said to be in its favour") {
    const test::Scratch scratch;
    const auto result = [&](const std::string& name, int value) {
        auto all = R"({"format": 1, "standard_error": 0.1, "model": "", "warnings": [], "data":
            {"families": 9, "genomes": 4, "hash": "0", "min_genes": 1, "min_genomes": 0}})"_json;
        all["log_evidence"] = value;
        return scratch.write(name, all.dump());
    };
    const test::Outcome outcome =
        test::run_program(fmt::format("evidence {} {}", result("worse", -120), result("better", -100)));
    CHECK(mentions(outcome.err, "very strong evidence in favour of " + scratch / "better"));
    CHECK_FALSE(mentions(outcome.err, "against"));
}
