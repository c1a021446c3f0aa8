// A job that is stopped anywhere, or asked for something else, ends with the files of a fresh one.
#include <fmt/format.h>

#include <map>

#include "core/files.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide::test {
namespace {

namespace fs = std::filesystem;

struct Stages {
    Scratch scratch;
    std::string options = "--seed 1 --samples 10 --ancestor-samples 8 --threads 1 --tree tree.nwk ";

    explicit Stages(const std::string& last_row = "") {
        scratch.write("tree.nwk", "(((A:0.2,B:0.3):0.2,C:0.3):0.1,(D:0.2,E:0.2):0.2);");
        scratch.write(
            "counts.tsv",
            shell("$G simulate --tree tree.nwk --duplication 0.3 --transfer 0.2 --families 200 --seed 1")
                    .out +
                last_row);
    }
    Outcome shell(const std::string& command) const {
        return run_shell(
            fmt::format("cd '{}' && G='{}' && {}", scratch.path().string(), program_path(), command));
    }
    [[nodiscard]] std::string command(const std::string& out, const std::string& more = "") const {
        return fmt::format("$G run counts.tsv --resume --out {} {} {}", out, options, more);
    }
    void succeed(const std::string& line) const {
        const Outcome outcome = shell(line);
        INFO(line << '\n' << outcome.err);
        REQUIRE(outcome.status == 0);
    }
    /// The tables and figures. The other files hold the command or its time.
    [[nodiscard]] std::map<std::string, std::string> results(const std::string& out) const {
        std::map<std::string, std::string> files;
        for (const auto& file : fs::recursive_directory_iterator(scratch / out)) {
            const std::string name = fs::relative(file.path(), scratch / out).string();
            if (name.ends_with(".tsv") || name.ends_with(".svg") || name.ends_with(".nwk"))
                files[name] = read_file(file.path());
        }
        return files;
    }
    void check_alike(const std::string& out, const std::string& fresh) const {
        auto own = results(out);
        const auto wanted = results(fresh);
        CHECK(own.size() == wanted.size());
        REQUIRE(wanted.contains("significant_changes.tsv"));
        for (const auto& [name, content] : wanted) {
            INFO(name);
            const bool is_same = own[name] == content;
            CHECK(is_same);
        }
        CHECK(read_file(scratch / out + "/report.html").find("(preliminary)") == std::string::npos);
    }
};

struct StagesWithBurst : Stages {
    StagesWithBurst() : Stages("burst\t1\t12\t1\t1\t1\n") {}
};

TEST_CASE_METHOD(Stages, "a job stopped in any stage by any signal is resumed to the same files", "[slow]") {
    succeed(command("whole"));
    // Each is true from the start of a stage on.
    for (const char* begun :
         {"[ -e job/auto.checkpoint ]", "[ $(grep -c Reconstructing log) -ge 1 ]", "[ -e job/report.html ]",
          "[ -e job/checkpoint ]", "[ $(grep -c Reconstructing log) -ge 2 ]"}) {
        for (const char* signal : {"INT", "TERM", "KILL"}) {
            CAPTURE(begun, signal);
            shell(
                fmt::format("rm -rf job; : > log; bash -c \"set -m; {} 2> log & while kill -0 \\$! && ! "
                            "\"'{}; do :; done; kill -{} $!; wait $!'",
                            command("job"), begun, signal));
            succeed(command("job"));
            check_alike("job", "whole");
        }
    }
}

TEST_CASE_METHOD(Stages, "a job that could not write its files fails, and is resumed to the same files",
                 "[slow]") {
    succeed(command("whole"));
    // A limit on the size of a file stands in for a full disk, and each strikes in a later stage.
    for (const int kilobytes : {1, 8, 30, 100}) {
        CAPTURE(kilobytes);
        CHECK(shell(fmt::format("rm -rf job; bash -c \"trap '' XFSZ; ulimit -f {}; {} 2>&1\"", kilobytes,
                                command("job")))
                  .status == 1);
        succeed(command("job"));
        check_alike("job", "whole");
    }
}

TEST_CASE_METHOD(StagesWithBurst, "a finished job that gets another option equals a fresh one, or refuses it",
                 "[slow]") {
    options += "--family-rates gamma:2 ";
    scratch.write("terms.tsv", "family\tterm\nburst\tGO:0000001\nfamily1\tGO:0000002\n");
    succeed(command("first", "--no-ancestors"));
    succeed(command("plain"));
    succeed(command("first"));
    check_alike("first", "plain");
    for (const char* more :
         {"--outgroup E", "--min-probability 0.5", "--fdr 0.000001", "--terms terms.tsv"}) {
        CAPTURE(more);
        succeed("rm -rf job fresh; cp -r plain job; " + command("job", more) + " && " +
                command("fresh", more));
        check_alike("job", "fresh");
        CHECK(results("job") != results("plain"));
    }
    for (const char* more :
         {"--dated", "--root poisson", "--min-genes 2", "--runs 3", "--model no-transfer"}) {
        CAPTURE(more);
        CHECK(shell(command("plain", more)).status == 2);
    }
    scratch.write("tree.nwk", "(((A:0.2,B:0.3)pair:0.2,C:0.3):0.1,(D:0.2,E:0.2):0.2);");
    succeed(command("plain"));
    CHECK_THAT(read_file(scratch / "plain/nodes.tsv"), Catch::Contains("\npair\t"));
}

TEST_CASE_METHOD(StagesWithBurst, "more samples keep the root and the functions that `ancestors` was given",
                 "[slow]") {
    scratch.write("terms.tsv", "family\tterm\nburst\tGO:0000001\nfamily1\tGO:0000002\n");
    const std::string given = "--terms terms.tsv --outgroup A,B";
    options = "--seed 1 --tree tree.nwk --family-rates same ";
    succeed(command("job", "--samples 10") + " && $G ancestors job " + given + " && " +
            command("job", "--samples 20"));
    succeed(command("fresh", "--samples 20 " + given));
    check_alike("job", "fresh");
}

}  // namespace
}  // namespace genetide::test
