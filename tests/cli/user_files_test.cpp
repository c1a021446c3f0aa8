// No command loses a file of the user's, or a sample.
#include <fmt/format.h>

#include <filesystem>
#include <map>

#include "core/files.hpp"
#include "job/store/output_files.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide::test {
namespace {

namespace fs = std::filesystem;

/// A folder with a small table and its tree, in which commands are run.
struct UserFolder : Scratch {
    UserFolder() {
        write("tree.nwk", "((A:0.3,B:0.2):0.05,(C:0.4,D:0.1):0.05);");
        write(
            "counts.tsv",
            succeed("simulate --duplication 0.3 --transfer 0.1 --families 25 --seed 1 --tree tree.nwk").out);
    }

    [[nodiscard]] Outcome shell(const std::string& command) const {
        return run_shell(fmt::format("(cd '{}' && {})", path().string(), command));
    }
    void prepare(const std::string& command) const { REQUIRE(shell(command).status == 0); }
    Outcome succeed(const std::string& arguments) const {
        Outcome outcome = shell(fmt::format("'{}' {}", program_path(), arguments));
        INFO(arguments << '\n' << outcome.err);
        REQUIRE(outcome.status == 0);
        return outcome;
    }

    [[nodiscard]] std::map<std::string, std::string> files() const {
        std::map<std::string, std::string> all;
        for (const fs::directory_entry& entry : fs::recursive_directory_iterator(path())) {
            if (entry.is_regular_file()) all[entry.path().string()] = read_file(entry.path());
        }
        return all;
    }

    void check_refusal(const std::string& arguments, const std::string& cause) const {
        const auto before = files();
        const Outcome outcome = shell(fmt::format("'{}' {}", program_path(), arguments));
        INFO(arguments << '\n' << outcome.err);
        CHECK(outcome.status == 2);
        CHECK(outcome.err.find(cause) != std::string::npos);
        CHECK(outcome.err.find("--force") == std::string::npos);
        CHECK((files() == before));
    }

    const std::string model =
        " --family-rates same --branch-rates same --search-effort 0 --seed 5 --threads 1 ";
    const std::string run = "run --samples 5" + model;
    const std::string fit = "fit --no-errors" + model;
    const std::string ancestors = "ancestors --duplication 0.3 --transfer 0.1 --threads 1 ";
};

TEST_CASE_METHOD(UserFolder, "an input with the name of a result is not replaced") {
    prepare("cp counts.tsv families.tsv && ln -s families.tsv link.tsv && ln -s . here");
    for (const char* option : {"", "--force", "--resume"})
        check_refusal(run + "families.tsv --out . " + option, "families.tsv is an input");
    check_refusal(run + "link.tsv --out here --force", "families.tsv is an input");
    check_refusal(run + "- --out . --force < families.tsv", "families.tsv is an input");
    prepare("cp tree.nwk fit.nwk && cp counts.tsv evidence.json");
    for (const char* option : {"", "--force"}) {
        check_refusal(fit + "counts.tsv --tree fit.nwk --out . " + option, "fit.nwk is an input");
        check_refusal("evidence evidence.json --out . " + std::string(option), "evidence.json is an input");
    }
    check_refusal(fit + "counts.tsv --out . --force", "fit.nwk was not written by genetide");
}

TEST_CASE_METHOD(UserFolder, "a job replaces all of its own files and no others", "[slow]") {
    succeed(
        "run counts.tsv --samples 5 --runs 3 --family-rates gamma:2 --search-effort 0 --seed 1 --out job");
    succeed(fit + "counts.tsv --out job --force");
    succeed("evidence counts.tsv --max-time 0.01 --out job" + model);
    const std::vector<fs::path> known =
        OutputFiles(path() / "job", {Output::stored_job, Output::progress, Output::summary, Output::ancestors,
                                     Output::family_rates, Output::report, Output::fit, Output::evidence})
            .written();
    for (const auto& [name, content] : files()) {
        CAPTURE(name);
        if (name.starts_with(*this / "job/") && !name.ends_with(".lock"))
            CHECK(std::ranges::count(known, fs::path(name)) == 1);
    }

    check_refusal(run + "job/job_counts.tsv --out job --force", "job_counts.tsv is an input");
    check_refusal(run + "counts.tsv --start-tree job/summary.tree --out job --force",
                  "summary.tree is an input");
    check_refusal(fit + "counts.tsv --tree job/fit.nwk --out job --force", "fit.nwk is an input");
    const auto strangers = {"job/run7.log", "job/run4.trees", "job/figures/mine.svg", "job/notes.1.partial"};
    for (const char* name : strangers) write(name, "mine");
    succeed(run + "counts.tsv --tree job/fit.nwk --no-ancestors --out job --force");
    for (const char* name : strangers) CHECK(read_file(path() / name) == "mine");
    for (const char* name : {"run3.log", "run3.trees", "families.tsv", "figures/ancestors.svg"})
        CHECK(!fs::exists(path() / "job" / name));

    const std::string resume =
        run + "job/job_counts.tsv --tree job/fit.nwk --no-ancestors --out job --resume";
    succeed(resume);
    write("job/nodes.tsv", "mine");
    check_refusal(resume, "nodes.tsv was not written");
}

TEST_CASE_METHOD(UserFolder, "a stranger's log of the name of a trace is not replaced") {
    write("run1.log", "mine");
    for (const char* option : {"", "--force", "--resume"})
        check_refusal(run + "counts.tsv --out . " + option, "run1.log was not written");
}

TEST_CASE_METHOD(UserFolder, "ancestors, summarize and report replace only what genetide wrote") {
    prepare("cp counts.tsv families.tsv && cp tree.nwk ancestors.nwk");
    for (const char* option : {"", "--force"}) {
        check_refusal(ancestors + "counts.tsv --tree ancestors.nwk --out . " + option,
                      "ancestors.nwk is an input");
        check_refusal(ancestors + "counts.tsv --tree tree.nwk --out . " + option,
                      "was not written by genetide");
    }
    succeed(run + "counts.tsv --no-ancestors --out job");
    prepare("echo '[a remark]' >> job/summary.tree");
    const auto before = files();
    succeed("summarize job --topology job/summary.tree");
    CHECK((files() == before));
    for (const auto& [command, name] : {std::pair("ancestors", "families.tsv"),
                                        {"summarize", "roots.tsv"},
                                        {"report", "figures/tree.svg"}}) {
        write(fmt::format("job/{}", name), "mine");
        check_refusal(fmt::format("{} job", command), fmt::format("{} was not written", name));
    }
}

TEST_CASE_METHOD(UserFolder, "edited traces are found before a resumed job changes anything", "[slow]") {
    prepare(fmt::format("tar -xzf '{}'", project_file("tests/job/stored/format1.tar.gz").string()));
    const std::string resume = "run counts.tsv --resume --samples 28 --no-ancestors --threads 1 --out ";
    // As after a kill, both runs have samples behind the checkpoint.
    prepare("cp sampling/checkpoint . ");
    succeed("run counts.tsv --resume --samples 27 --no-ancestors --threads 1 --out sampling");
    prepare("cp checkpoint sampling");
    for (const auto& [name, edit] :
         std::vector<std::pair<std::string, std::string>>{{"run1.log", "1i # my remark"},
                                                          {"run2.log", "/^0\t/i # my remark"},
                                                          {"run2.log", "$a # my remark"},
                                                          {"run2.log", "/^0\t/d"},
                                                          {"run2.log", R"(/^0\t/s/$/5/)"},
                                                          {"run2.log", R"(/^0\t/y/12345678/23456781/)"},
                                                          {"run2.trees", "1a [my remark]"},
                                                          {"run2.trees", "$a [my remark]"},
                                                          {"run2.trees", "/STATE_0 /d"},
                                                          {"run2.trees", R"(/STATE_0 /s/:0\./:9./)"}}) {
        CAPTURE(edit);
        prepare(fmt::format("rm -rf edited && cp -r sampling edited && sed -i '{}' edited/{}", edit, name));
        check_refusal(resume + "edited", name);
    }

    prepare(R"(cp -r sampling crlf && sed -i 's/$/\r/' crlf/run1.log crlf/run2.trees)");
    succeed(resume + "sampling");
    succeed(resume + "crlf");
    for (const char* name : {"run1.log", "run2.trees"})
        CHECK(read_file(path() / "crlf" / name) == read_file(path() / "sampling" / name));
}

TEST_CASE_METHOD(UserFolder, "a folder of the first release is replaced", "[slow]") {
    prepare(fmt::format("tar -xzf '{}'", project_file("tests/job/stored/format1.tar.gz").string()));
    succeed(run + "counts.tsv --out warm_up --force --max-time 0.001");
    succeed(run + "counts.tsv --out sampling --force --max-time 0.001");
    CHECK(!fs::exists(path() / "sampling/ancestry.json"));
}

TEST_CASE_METHOD(UserFolder, "half-written files go once their process has ended") {
    prepare("mkdir -p job/figures && touch job/checkpoint.12.partial job/figures/tree.svg.12.partial");
    replace_file(path() / "job/splits.tsv", [&](std::ostream& /*out*/) {
        succeed(run + "counts.tsv --max-time 0.001 --out job --resume");
    });
    for (const auto& [name, content] : files()) CHECK(!name.ends_with(".partial"));
    prepare("mkdir fitted && touch fitted/fit.json.12.partial");
    succeed(fit + "counts.tsv --out fitted");
    CHECK(!fs::exists(path() / "fitted/fit.json.12.partial"));
}

TEST_CASE_METHOD(UserFolder, "a job that was started with the smallest total keeps that filter") {
    write(
        "counts.tsv",
        succeed(
            "simulate --duplication 0.4 --transfer 0.1 --families 300 --min-genes 2 --seed 1 --tree tree.nwk")
                .out +
            "stray\t1\t0\t0\t0\n");
    const std::string command = run + "counts.tsv --max-time 0.001 --out job --resume";
    succeed(command + " --min-genes 1");
    const std::string notes = succeed(command).err;
    CHECK(notes.find("set aside 1 family below that ('stray')") != std::string::npos);
    CHECK(notes.find("started with, --min-genes 1 --min-genomes 0, and so uses 301") != std::string::npos);
}

}  // namespace
}  // namespace genetide::test
