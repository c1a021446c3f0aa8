// stored/formatN.tar.gz holds a simulated table and two jobs on it, as the release with checkpoint format N
// left them: `sampling` after 25 samples, and `warm_up` in its first climb.
// stored/formatN_models.tar.gz has a job of each model, from stored/store_jobs.sh.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "job/store/checkpoint.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide::test {

TEST_CASE("jobs that a release has stored are summarised, reported and resumed", "[slow]") {
    const Scratch scratch;
    const auto in_scratch = [&](const std::string& command) {
        const Outcome outcome = run_shell(fmt::format("cd '{}' && {}", scratch.path().string(), command));
        INFO(command << '\n' << outcome.err);
        REQUIRE(outcome.status == 0);
    };
    const auto genetide = [&](const std::string& arguments) {
        in_scratch(fmt::format("'{}' {}", program_path(), arguments));
    };
    const auto summary = [&](const std::string& job) {
        return nlohmann::json::parse(read_file(scratch / job + "/summary.json"));
    };
    in_scratch(fmt::format("tar -xzf '{}'", project_file("tests/job/stored/format1.tar.gz").string()));
    const double mean = summary("sampling")["parameters"]["treeLength"]["mean"];
    const std::string log = read_file(scratch / "sampling/run1.log");

    genetide("report sampling");
    CHECK(read_file(scratch / "sampling/report.html").find("Genomes per family") != std::string::npos);
    genetide("summarize sampling");
    CHECK(summary("sampling")["parameters"]["treeLength"]["mean"].get<double>() == Approx(mean));
    genetide("run counts.tsv --out sampling --resume --samples 45");
    CHECK(read_file(scratch / "sampling/run1.log").starts_with(log));
    CHECK(summary("sampling")["samples"][1] == 45);
    genetide("run counts.tsv --out warm_up --resume --branch-rates free --samples 5 --no-ancestors");
    CHECK(summary("warm_up")["samples"][1] == 5);
}

namespace {

struct StoredModels {
    Scratch scratch;

    void succeed(const std::string& command) const {
        const Outcome outcome = run_shell(fmt::format("cd '{}' && {}", scratch.path().string(), command));
        INFO(command << '\n' << outcome.err);
        REQUIRE(outcome.status == 0);
    }

    /// Calls `check` once for each format, with its jobs in the scratch folder.
    void for_each_format(const std::function<void()>& check) const {
        int formats = 0;
        for (const auto& file : std::filesystem::directory_iterator(project_file("tests/job/stored"))) {
            if (!file.path().string().ends_with("_models.tar.gz")) continue;
            CAPTURE(file.path());
            succeed(fmt::format("tar -xzf '{}'", file.path().string()));
            check();
            ++formats;
        }
        CHECK(formats > 0);
    }
};

TEST_CASE_METHOD(StoredModels, "the peaks of a stored job of any model keep their likelihood") {
    for_each_format([&] {
        for (const char* name :
             {"gamma", "groups", "free", "clades", "dated", "bounded", "no_duplication", "default",
              "lognormal", "by_family", "by_family_dated", "heavy_tailed", "wgd", "presence", "errors"}) {
            if (!std::filesystem::exists(scratch / name)) continue;  // Format 1 had the first seven.
            CAPTURE(name);
            const RunFolder folder(scratch / name);
            const StoredJob job = read_stored_job(folder);
            const Ensemble fresh(job.table, job.spec);
            const std::string bytes = read_file(folder.checkpoint());
            const auto [format, body] = open_checkpoint(bytes);
            const Checkpoint checkpoint =
                format == 1 ? upgrade_checkpoint(body, job, fresh) : decode_checkpoint(bytes);
            CHECK(checkpoint.record.samples == 4);
            Density density(fresh.parameters(), fresh.rows());
            for (const Run& run : checkpoint.ensemble.runs) {
                CHECK(run.drawn() == 4);
                REQUIRE(!run.search().peaks().empty());
                const Peak& peak = run.search().best();
                CHECK(density.exact_log_likelihood(peak.point) +
                          fresh.parameters().values(peak.point).prior.total() ==
                      Approx(peak.value).epsilon(1e-9));
            }
        }
    });
}

TEST_CASE_METHOD(StoredModels, "a stored job goes on with its rows and its thinning", "[slow]") {
    for_each_format([&] {
        for (const std::string name :
             {"groups", "clades", "dated", "no_duplication", "tuning", "auto", "default", "lognormal",
              "by_family", "by_family_dated", "heavy_tailed", "wgd", "presence", "errors", "sample"}) {
            if (!std::filesystem::exists(scratch / name)) continue;  // Format 1 had the first five.
            CAPTURE(name);
            const std::string before = read_file(scratch / name + "/run1.log");
            succeed(fmt::format(
                "'{0}' run counts.tsv --out {1} --resume --samples 6 --no-ancestors $(cat {1}.options)",
                program_path(), name));
            const std::string log = read_file(scratch / name + "/run1.log");
            CHECK(log.starts_with(before));
            const int thinning =
                nlohmann::json::parse(read_file(scratch / name + "/status.json"))["thinning"];
            for (int row = 0; row <= 6; ++row)
                CHECK((log.find(fmt::format("\n{}\t", row * thinning)) != std::string::npos) == (row < 6));
        }
    });
}

TEST_CASE_METHOD(StoredModels,
                 "fits and chosen models of format 2 keep their likelihood, their report and their choice",
                 "[slow]") {
    succeed(fmt::format("tar -xzf '{}'", project_file("tests/job/stored/format2_models.tar.gz").string()));
    const auto genetide = [&](const std::string& arguments) {
        succeed(fmt::format("'{}' {}", program_path(), arguments));
    };
    const auto last_number = [&](const std::string& file) {
        const std::string text = read_file(scratch / file);
        return std::stod(text.substr(text.rfind('\t')));
    };
    for (const std::string name : {"by_family", "by_family_dated", "fit_by_family"}) {
        genetide(fmt::format("loglik counts.tsv --from {} > now.loglik", name));
        CHECK(last_number("now.loglik") == Approx(last_number(name + ".loglik")).epsilon(1e-12));
    }
    for (const std::string name : {"rich", "fit"}) {
        genetide("report " + name);
        genetide("ancestors " + name);
        CHECK(read_file(scratch / name + "/report.html").find("Genes at the root") != std::string::npos);
    }
    const std::string log = read_file(scratch / "rich/run1.log");
    for (const std::string name : {"rich", "choosing"}) {
        genetide("run uneven.tsv --tree tree.nwk --resume --samples 6 --no-ancestors --out " + name);
        CHECK(nlohmann::json::parse(read_file(scratch / name + "/summary.json"))["samples"][0] == 6);
        CHECK(nlohmann::json::parse(read_file(scratch / name + "/job.json"))["settings"].value(
                  "shares-root-factors", false) == false);
    }
    CHECK(read_file(scratch / "rich/run1.log").starts_with(log));
}

}  // namespace
}  // namespace genetide::test
