#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

using namespace genetide;
using namespace genetide::test;

TEST_CASE("job_counts.tsv starts with its header, and a job with the first format resumes") {
    const Scratch scratch;
    const std::string table = "family\tcode\tA\tB\tC\nf1\t7\t2\t1\t0\nf2\t9\t1\t3\t1\nf3\t4\t0\t1\t0\n";
    const std::string command = "run " + scratch.write("counts.tsv", table) + " --annotation code --tree " +
                                scratch.write("tree.nwk", "(A:1,B:0.5,C:0.2);") +
                                " --priors prokaryotes --seed 1 --threads 1 --out " + scratch / "job";
    const auto resumes = [&](const std::string& samples) {
        const Outcome outcome = run_program(command + " --resume --samples " + samples);
        CAPTURE(outcome.err);
        CHECK((outcome.status != 1 && outcome.status != 2));
    };
    run_program(command + " --samples 4");
    REQUIRE(read_file(scratch / "job/job_counts.tsv") == table);
    resumes("5");

    auto settings = nlohmann::ordered_json::parse(read_file(scratch / "job/job.json"));
    settings.erase("counts");
    scratch.write("job/job.json", settings.dump());
    const std::string first_format = "# genetide table, version 1, annotation columns: 1\n" + table;
    scratch.write("job/job_counts.tsv", first_format);
    resumes("6");
    CHECK(read_file(scratch / "job/job_counts.tsv") == first_format);
}
