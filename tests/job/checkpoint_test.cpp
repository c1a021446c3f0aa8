#include "job/store/checkpoint.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cmath>

#include "core/archive.hpp"
#include "core/files.hpp"
#include "inference/fit/ml_fit.hpp"
#include "job/setup/chosen_problem.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide::test {
namespace {

struct EarlierFields {
    std::vector<double> values;
    double single = 0;
    int dropped = 0;

    template <class Archive>
    void serialize(Archive& archive) {
        archive("values", values, "single", single, "dropped", dropped);
    }
};

struct LaterFields {
    int added = 7;
    double single = 0;
    std::vector<double> values;

    template <class Archive>
    void serialize(Archive& archive) {
        archive("added", added, "single", single, "values", values);
    }
};

TEST_CASE("an archive's fields may come and go, and keep any number") {
    const std::string bytes = to_bytes(EarlierFields{{0.1, NAN, HUGE_VAL}, log_zero, 3});
    LaterFields read;
    from_bytes(bytes, read);
    CHECK(read.added == 7);
    CHECK(read.single == log_zero);
    CHECK(to_bytes(read.values) == to_bytes(std::vector<double>{0.1, NAN, HUGE_VAL}));
    for (std::size_t size = 0; size < bytes.size(); ++size)
        CHECK_THROWS_AS(from_bytes(bytes.substr(0, size), read), InputError);
    CHECK_THROWS_AS(from_bytes(to_bytes(std::vector<float>(2)), read.values), InputError);
}

struct SmallTask {
    Scratch scratch;
    std::string tree = scratch.write("tree.nwk", "((A:0.3,B:0.2):0.1,(C:0.4,(D:0.1,E:0.2):0.1):0.1);");
    std::string counts = scratch.write(
        "counts.tsv",
        run_program("simulate --duplication 0.3 --transfer 0.2 --families 80 --seed 1 --tree " + tree).out);

    [[nodiscard]] std::string command(const std::string& name, const std::string& out,
                                      const std::string& options) const {
        return fmt::format("'{}' {} {} --out {} --branch-rates same {}", program_path(), name, counts,
                           scratch / out, options);
    }
    /// Sends the signal once there is a checkpoint.
    [[nodiscard]] Outcome signalled(const std::string& name, const std::string& options,
                                    const char* signal) const {
        return run_shell(fmt::format(
            "( {} & while kill -0 $! && [ ! -e {}.checkpoint ]; do sleep 0.02; done; kill -{} $!; wait $! )",
            command(name, "broken", options), scratch / "broken/" + name, signal));
    }
    [[nodiscard]] nlohmann::json result(const std::string& file) const {
        auto all = nlohmann::json::parse(read_file(scratch / file));
        all.erase("command");
        return all;
    }
};

TEST_CASE_METHOD(SmallTask, "a fit that is interrupted again and again ends as an unbroken one", "[slow]") {
    const bool clusters = GENERATE(false, true);
    ProblemOptions chosen;
    chosen.input.counts = counts;
    chosen.model.family_rates = clusters ? "groups:2" : "same";
    chosen.model.branch_rates = "same";
    const StoredJob job = load_problem(chosen);
    const auto fit_with = [&](const FitOptions& options, FitProgress& progress) {
        if (clusters) return fit_clusters(job.table, job.spec.problem, options, &progress);
        Fit fit = fit_model(job.table, job.spec.problem, options, &progress);
        bootstrap(job.table, job.spec.problem, options, 3, fit, &progress);
        return fit;
    };
    FitProgress whole;
    const Fit unbroken = fit_with({}, whole);
    std::string stored = to_bytes(FitProgress());
    int breaks = 0;
    for (int allowed = 1;; allowed *= 2, ++breaks) {
        FitProgress progress;
        from_bytes(stored, progress);
        std::atomic<int> asked = 0;
        FitOptions options;
        options.is_interrupted = [&] { return ++asked > allowed; };
        const Fit fit = fit_with(options, progress);
        stored = to_bytes(progress);
        if (asked > allowed) continue;
        CHECK((to_bytes(fit) == to_bytes(unbroken)));
        CHECK(fit.parameters.front().interval == unbroken.parameters.front().interval);
        break;
    }
    CHECK(breaks > 3);
    CHECK((stored == to_bytes(whole)));

    FitOptions stopped;
    stopped.is_interrupted = [] { return true; };
    CHECK(fit_with(stopped, whole).replicates == unbroken.replicates);
}

TEST_CASE_METHOD(SmallTask, "runs that have parted sample anew, to the same samples however they are stopped",
                 "[slow]") {
    const auto run = [&](const std::string& out, const std::string& options) {
        return run_shell(
            command("run", out,
                    "--family-rates lognormal:4 --seed 1 --no-ancestors --resume --tree " + tree + options));
    };
    REQUIRE(run("whole", " --samples 20").status == 0);
    const RunFolder whole(scratch / "whole");
    const std::string first_samples = read_file(whole.log(0));
    Checkpoint checkpoint = decode_checkpoint(read_file(whole.checkpoint()));
    REQUIRE(checkpoint.record.restarts_left > 0);
    checkpoint.record.restarts_at = checkpoint.record.next_check;
    replace_file(whole.checkpoint(), encode_checkpoint(checkpoint.record, checkpoint.ensemble));
    std::filesystem::copy(whole.path(), scratch / "broken");
    const auto rows = [&](const std::string& text) { return text.substr(text.find("\nstate")); };

    CHECK(run("whole", " --samples 50 --threads 2").err.find("sample anew") != std::string::npos);
    CHECK(result("whole/summary.json")["samples"][0] == 50);
    CHECK_FALSE(rows(read_file(whole.log(0))).starts_with(rows(first_samples)));
    for (const char* samples : {"25", "40", "50"})
        REQUIRE(run("broken", std::string(" --threads 1 --samples ") + samples).status == 0);
    CHECK(rows(read_file(scratch / "broken/run1.log")) == rows(read_file(whole.log(0))));
}

TEST_CASE_METHOD(SmallTask, "a fit with no time for its likelihood says so") {
    ProblemOptions chosen;
    chosen.input.counts = counts;
    const StoredJob job = load_problem(chosen);
    FitOptions options;
    options.deadline = Clock::now();
    while (!options.is_overdue()) run_shell("sleep 0.2");
    const Fit fit = fit_model(job.table, job.spec.problem, options);
    CHECK(std::isnan(fit.log_likelihood));
    CHECK(fit.warnings.back() == "There was no time to compute the likelihood.");
}

TEST_CASE_METHOD(SmallTask, "fit and evidence keep their work on a signal, and resume only as they were",
                 "[slow]") {
    const bool is_fit = GENERATE(true, false);
    const std::string name = is_fit ? "fit" : "evidence";
    const std::string model = "--family-rates same --tree " + tree;
    const std::string amount = model + (is_fit ? " --bootstrap " : " --samples ");
    REQUIRE(run_shell(command(name, "whole", amount + "20 --seed 3")).status == 0);
    const Outcome outcome = signalled(name, amount + "100000 --seed 3", is_fit ? "INT" : "TERM");
    CHECK(outcome.status == 1);
    CHECK(outcome.err.find("--resume goes on") != std::string::npos);
    CHECK(result("broken/" + name + ".json")["seed"] == 3);

    const auto check_refusal = [&](const std::string& options, const std::string& cause) {
        const Outcome refused = run_shell(command(name, "broken", amount + "20 " + options));
        INFO(refused.err);
        CHECK(refused.status == 2);
        CHECK(refused.err.find(cause) != std::string::npos);
    };
    check_refusal("", "--resume goes on");
    check_refusal("--resume --seed 4", "--seed was 3 and is now 4");
    if (is_fit) check_refusal("--resume --no-errors", "--no-errors is not the same");
    for (int again = 0; again < 2; ++again) {
        REQUIRE(run_shell(command(name, "broken", amount + "20 --resume")).status == 0);
        CHECK(result("broken/" + name + ".json") == result("whole/" + name + ".json"));
    }
    const std::string file = "broken/" + name + ".checkpoint";
    scratch.write(file, read_file(scratch / file).substr(0, 100));
    check_refusal("--resume", "it is damaged");
}

}  // namespace
}  // namespace genetide::test
