#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <sstream>

#include "core/archive.hpp"
#include "core/files.hpp"
#include "input/split_keys.hpp"
#include "job/store/checkpoint.hpp"
#include "job/store/folder_claim.hpp"
#include "sampler/problems.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace genetide::test {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> pieces(const std::string& text, char separator) {
    std::vector<std::string> all;
    std::istringstream stream(text);
    for (std::string piece; std::getline(stream, piece, separator);) all.push_back(piece);
    return all;
}

/// The samples of both runs, without the headers, which name the command.
std::string samples_in(const std::string& folder) {
    std::string all;
    for (const char* name : {"/run1.log", "/run2.log", "/run1.trees", "/run2.trees"}) {
        const std::string text = read_file(folder + name);
        all += text.substr(std::min(text.find("\nstate\t"), text.find("\ntree STATE")));
    }
    return all;
}

void check_refused(const Outcome& outcome, const std::string& cause, int status = 2) {
    INFO(outcome.err << "should name: " << cause);
    CHECK(outcome.status == status);
    CHECK(outcome.err.find(cause) != std::string::npos);
}

struct SmallJob {
    Scratch scratch;
    std::string tree = scratch.write("tree.nwk", "((A:0.3,B:0.2):0.05,(C:0.4,D:0.1):0.05);");
    std::string counts = scratch.write(
        "counts.tsv",
        run_program("simulate --duplication 0.3 --transfer 0.1 --families 25 --seed 1 --tree " + tree).out);
    std::string model = "--family-rates same --branch-rates same --search-effort 0 --seed 5";

    /// `before` is shell text in front of the program.
    [[nodiscard]] Outcome run(const std::string& out, const std::string& options,
                              const std::string& before = "") const {
        return run_shell(fmt::format("{} '{}' run {} {} --no-ancestors --out {} {}", before, program_path(),
                                     counts, model, scratch / out, options));
    }

    [[nodiscard]] nlohmann::json summary(const std::string& out) const {
        return nlohmann::json::parse(read_file(scratch / out + "/summary.json"));
    }

    /// Shell text that starts a job, and sends it a signal once it has a status.
    [[nodiscard]] std::string signalled(const std::string& out, const std::string& signal) const {
        return fmt::format(
            R"(sh -c '(until [ -e {}/status.json ] || ! kill -0 $$; do sleep 0.02; done; kill -{} $$) & exec "$@"' sh)",
            scratch / out, signal);
    }
};

TEST_CASE("run reproduces the posterior of five genomes that was computed without a chain",
          "[shared][slow]") {
    const fs::path folder = shared_file("reference/five-genomes");
    const auto known = nlohmann::json::parse(read_file(folder / "posterior.json"));
    const Scratch out;
    REQUIRE(run_program(
                fmt::format("run {0}/counts.tsv --priors {0}/priors.toml --family-rates same --branch-rates "
                            "same --min-genes 1 --samples 1500 --seed 1 --no-ancestors --out {1}",
                            folder.string(), out / "job"))
                .status == 0);
    const auto found = nlohmann::json::parse(read_file(out / "job/summary.json"))["parameters"];
    for (const auto& [name, mean] : known["mean"].items()) {
        const double sd = known["sd"][name];
        CHECK(found[name]["mean"].get<double>() == Approx(mean.get<double>()).margin(0.08 * sd));
        CHECK(found[name]["sd"].get<double>() == Approx(sd).epsilon(0.1));
    }
    const auto key_of = [](const std::string& newick) {
        const std::vector<std::string> genomes{"A", "B", "C", "D", "E"};
        return topology_key(match_tree(parse_newick(newick), genomes, "tree").tree, false);
    };
    const auto lines = pieces(read_file(out / "job/topologies.tsv"), '\n');
    const auto header = pieces(lines.front(), '\t');
    const auto column = [&](const char* name) { return std::ranges::find(header, name) - header.begin(); };
    std::map<SplitKey, double> sampled;
    for (std::size_t i = 1; i < lines.size(); ++i) {
        const auto cells = pieces(lines[i], '\t');
        sampled[key_of(cells.at(column("topology")))] = std::stod(cells.at(column("frequency")));
    }
    for (const auto& [newick, probability] : known["topologies"].items())
        CHECK(sampled[key_of(newick)] == Approx(probability.get<double>()).margin(0.03));
}

TEST_CASE("runs that are rebuilt from a checkpoint after every few steps draw the same samples", "[slow]") {
    const Case each = all_cases().at(1);
    const JobSpec spec{each.problem, {}, false, 7, 1, 0.3};
    Random random(4);
    const Parameters parameters(each.problem, case_genomes, 0);
    const Table table = table_at(parameters, prior_draw(parameters, random), 15, random);
    std::string bytes = encode_checkpoint({}, Ensemble(table, spec).state());
    for (bool is_done = false; !is_done;) {
        Ensemble resumed(table, spec);
        resumed.restore(decode_checkpoint(bytes).ensemble);
        const Run& run = resumed.state().runs.front();
        for (int steps = run.stage() == Run::Stage::adapt ? random.below(40) : 0; steps >= 0; --steps)
            resumed.advance(0);
        if (resumed.is_warm()) resumed.draw_until(5);
        is_done = run.drawn() == 5;
        bytes = encode_checkpoint({}, resumed.state());
    }
    const auto draws = decode_checkpoint(bytes).ensemble.runs.front().take_draws(5);
    CHECK((to_bytes(draws) == to_bytes(Ensemble(table, spec).sample(5).front())));
}

TEST_CASE_METHOD(SmallJob, "a job that is killed again and again writes the same rows", "[slow]") {
    const bool is_free = GENERATE(false, true);
    if (is_free) {
        model = "--family-rates gamma:2 --branch-rates free --search-effort 0 --seed 5 --priors " +
                scratch.write("priors.toml", to_toml(mild_priors()));
    }
    REQUIRE(run("whole", "--samples 100 --threads 1").status == 0);
    Random random(1);
    int kills = 0;
    for (int attempt = 0; attempt < 6; ++attempt) {
        // A checkpoint comes every half second, so the later attempts get somewhere.
        const double seconds = (attempt < 2 ? 0.01 : 0.5) + 0.05 * (1 + attempt) * random.uniform();
        const int status = run("killed", fmt::format("--samples 100 --resume --threads {}", 1 + attempt % 3),
                               fmt::format("timeout --foreground -s KILL {:.3f}", seconds))
                               .status;
        CHECK((status == 0 || status == 137));
        kills += status == 0 ? 0 : 1;
    }
    CHECK(kills > 0);
    REQUIRE(run("killed", "--samples 100 --resume --threads 2").status == 0);
    CHECK(samples_in(scratch / "killed") == samples_in(scratch / "whole"));

    const auto log = pieces(read_file(scratch / "killed/run2.log"), '\n');
    const auto names = pieces(*(log.end() - 101), '\t');
    const auto last = [&](const char* name) {
        return pieces(log.back(), '\t').at(std::ranges::find(names, name) - names.begin());
    };
    std::string rates = fmt::format("--duplication {} --transfer {}", last("duplication"), last("transfer"));
    if (is_free) {
        rates += fmt::format(
            " --family-rates gamma:2 --gamma-shape {} --branch-rates free --root-mean {} --root-shape {}",
            last("gammaShape"), last("rootMean"), last("rootShape"));
    }
    const auto rows = pieces(
        run_program(fmt::format("loglik {} --tree {} {}", counts, scratch / "killed/run2.trees", rates)).out,
        '\n');
    REQUIRE(rows.size() == 101);
    CHECK(std::stod(pieces(rows.back(), '\t').at(1)) == Approx(std::stod(last("likelihood"))).epsilon(1e-10));
}

TEST_CASE_METHOD(SmallJob, "signals, a full disk, a move and an extension lose no sample", "[slow]") {
    REQUIRE(run("whole", "--samples 150").status == 0);
    for (const char* signal : {"INT", "TERM"}) {
        fs::remove(scratch / "job/status.json");
        check_refused(run("job", "--samples 150 --resume", signalled("job", signal)), "--resume", 1);
        CHECK(summary("job")["ending"] == "interrupted");
    }
    REQUIRE(run("job", "--samples 30 --resume").status == 0);
    const std::string finished = samples_in(scratch / "job");
    REQUIRE(run("job", "--samples 30 --resume").status == 0);
    CHECK(samples_in(scratch / "job") == finished);
    // In blocks of 512 bytes, which the trees soon outgrow.
    const auto limit = fs::file_size(scratch / "job/run1.trees") / 512 + 4;
    check_refused(run("job", "--samples 150 --resume", fmt::format("ulimit -f {};", limit)), "too large", 1);
    fs::rename(scratch / "job", scratch / "moved");
    CHECK(run_program("summarize " + scratch / "moved").status == 0);
    CHECK(summary("moved")["samples"] >= 30);
    REQUIRE(run("moved", "--samples 150 --resume").status == 0);
    CHECK(samples_in(scratch / "moved") == samples_in(scratch / "whole"));
}

TEST_CASE_METHOD(SmallJob, "a job that ends in its warm-up has a tree, and resumes only as it was") {
    REQUIRE(run("job", "--max-time 0.001").status == 0);
    CHECK(summary("job")["has_posterior"] == false);
    CHECK(summary("job")["converged"] == false);
    CHECK(read_file(scratch / "job/summary.tree").find("warm-up") != std::string::npos);
    const std::string checkpoint = read_file(scratch / "job/checkpoint");

    check_refused(run("job", ""), "--force");
    check_refused(run("job", "--resume --model no-duplication"), "--model");
    check_refused(run("job", "--resume --min-genes 0"), "--min-genes");
    check_refused(run("job", "--resume --tree " + tree), "--tree");
    check_refused(run("job", "--resume --priors " + scratch.write("p.toml", "gamma_shape = 2")),
                  "gamma_shape");
    {
        const FolderClaim first(RunFolder(scratch / "job"), IfUsed::resume);
        check_refused(run("job", "--resume"), "another genetide process");
        check_refused(run("job", "--force"), "another genetide process");
    }
    CHECK(read_file(scratch / "job/checkpoint") == checkpoint);

    std::string flipped = checkpoint;
    flipped[flipped.size() / 2] ^= 1;
    for (const std::string& damaged : {flipped, checkpoint.substr(0, checkpoint.size() / 2), std::string()}) {
        scratch.write("job/checkpoint", damaged);
        check_refused(run("job", "--resume"), "damaged");
    }
    scratch.write("job/checkpoint", checkpoint);
    CHECK(run("job", "--resume --max-time 0.001").status == 0);
    std::string table = read_file(counts);
    table.insert(table.size() - 1, "1");
    scratch.write("counts.tsv", table);
    check_refused(run("job", "--resume"), "in 'D'");
    CHECK(run("job", "--force --max-time 0.001").status == 0);
}

}  // namespace
}  // namespace genetide::test
