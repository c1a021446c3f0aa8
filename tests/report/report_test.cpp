#include <unistd.h>

#include "core/files.hpp"
#include "history/ancestry/results.hpp"
#include "history/reconstruction/result_files.hpp"
#include "input/newick.hpp"
#include "job/stages/report_of_folder.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/made_up_job.hpp"
#include "support/skip.hpp"

using namespace genetide;

namespace {

const std::vector<std::string> marked_up_names{"<script>alert(1)</script>", "O'Brien \"K-12\" [a]",
                                               "Zoë  Ångström &amp;", "=1+1", "</pre><img src=x>{0}"};

/// Runs in the page after its own script, and replaces the page by what it finds.
constexpr std::string_view probe = R"(<script>
const found = [];
document.querySelectorAll("details").forEach((fold) => { fold.open = true; });
for (const svg of document.querySelectorAll("svg")) {
  const frame = svg.getBoundingClientRect();
  const boxes = [...svg.querySelectorAll("text")].filter((text) => text.textContent !== "").map((text) => {
    found.push("label " + text.textContent);
    const { left, right, top, bottom } = text.getBoundingClientRect();
    return { left, right, top: top + 1, bottom: bottom - 1, words: text.textContent };
  });
  boxes.forEach((a, i) => {
    if (a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom) {
      found.push("FAULT cut off: " + a.words);
    }
    for (const b of boxes.slice(0, i)) {
      if (a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom) {
        found.push(`FAULT overlap: ${a.words} and ${b.words}`);
      }
    }
  });
}
if (document.scripts.length !== 3 || document.images.length > 0) found.push("FAULT a name became markup");
const search = document.querySelector("input");
for (const words of ["<", "'", "ångSTRÖM", "=1"]) {
  search.value = words;
  search.dispatchEvent(new Event("input"));
  document.querySelectorAll("#chosen td a").forEach((link) => found.push("found " + link.textContent));
}
document.body.replaceChildren(Object.assign(document.createElement("xmp"), { textContent: found.join("\n") + "\n" }));
</script>)";

MeanAndInterval estimate_near(double mean) { return {mean, 0.9 * mean, 1.15 * mean}; }

AncestryResults made_up_ancestry(const test::MadeUpJob& job, int families) {
    Random random(1);
    AncestryResults results;
    results.tree = job.centre;
    results.samples = results.simulated_tables = 100;
    results.annotation_names = {"<i>Function</i>"};
    PredictiveCheck genomes{"genome_size", "Genome sizes", "Genomes",     "Genes", {},
                            0.01,          false,          "They differ."};
    for (int node = 0; node < job.centre.size(); ++node) {
        NodeResult& result = results.nodes.emplace_back();
        result.name = job.centre.is_leaf(node) ? job.status.genomes[node] : "N" + std::to_string(node);
        result.genes = result.families = estimate_near(5000 + 20000 * random.uniform());
        result.genes_in_table = result.genes.low;
        result.gains.all = result.expansions.all = estimate_near(1500 * random.uniform());
        result.losses.all = result.contractions.all = estimate_near(1500 * random.uniform());
        for (ChangeTotal* total : {&result.gains, &result.losses, &result.expansions, &result.contractions}) {
            total->in_table = total->all.low;
            total->in_table_95 = {0.9 * total->in_table, 1.1 * total->in_table};
        }
        result.genes_by_model = {0.7 * result.genes_in_table, 1.2 * result.genes_in_table};
        if (job.centre.is_leaf(node))
            genomes.bins.push_back({result.name, result.genes.mean, estimate_near(12000)});
    }
    PredictiveCheck sizes{"family_size", "Family sizes", "Genes in the family", "Families", {}, 0.5,
                          true,          "They fit."};
    for (int size = 1; size < 30; ++size) {
        sizes.bins.push_back(
            {std::to_string(size) + "00-199", 3000.0 / size / size, estimate_near(2900.0 / size / size)});
    }
    results.checks = {sizes, genomes};
    for (int family = 0; family < families; ++family) {
        FamilyResult& result = results.families.emplace_back();
        result.name =
            family < marked_up_names.size() ? marked_up_names[family] : "OG" + std::to_string(family);
        result.annotations = {
            "a hypothetical protein with a long description that takes some room on the page"};
        result.genes = family == 77 ? 1000 : 10;
        result.p_fast = result.p_slow = result.p_fit = random.uniform();
    }
    results.has_tests = true;
    for (int family = 0; family < families / 5; ++family)
        results.significant.push_back({family, family < 3 ? family : 3, 1, 8, 1e-6, 0.01});
    results.wgds = {{0, 2, 0, 0.3}};
    return results;
}

test::MadeUpJob job_with_marked_up_names(int genomes) {
    std::vector<std::string> names = marked_up_names;
    while (names.size() < genomes)
        names.push_back("Methanobrevibacter_smithii_DSM_" + std::to_string(names.size()));
    test::MadeUpJob job(names);
    job.status.prior_curves["duplication"] = {{0, 1}, {1, 1}};
    return job;
}

}  // namespace

TEST_CASE("in a browser, names show as typed, no labels collide, and families can be searched", "[slow]") {
    test::require_tool("chromium");
    const int genomes = GENERATE(5, 75, 300);
    const test::Scratch scratch;
    const RunFolder folder(scratch.path());
    test::MadeUpJob job = job_with_marked_up_names(genomes);
    job.status.rooted = job.status.dated = genomes == 75;
    job.write(folder);
    store_ancestry(folder.path(), made_up_ancestry(job, 100));
    write_report_of(folder);

    const std::string page = scratch.write("probed.html", read_file(folder.report()).append(probe));
    const std::string found =
        test::run_shell(
            std::string("timeout 120 chromium --headless --disable-gpu --disable-quic --no-first-run "
                        "--disable-background-networking --disable-component-update --disable-sync "
                        "--window-size=1200,900") +
            (geteuid() == 0 ? " --no-sandbox" : "") + " --user-data-dir=" + scratch / "profile" +
            " --dump-dom file://" + page)
            .out;
    REQUIRE(found.find("<xmp>") != std::string::npos);
    CHECK(found.substr(std::min(found.find("FAULT"), found.size()), 200).empty());
    // A page of a journal has 180 by 240 mm, and 7 points are 9.33 pixels.
    const std::string figure = read_file(folder.figures() / "expansions.svg");
    CHECK(std::stoi(figure.substr(figure.find("width=") + 7)) <= 681);
    CHECK(std::stoi(figure.substr(figure.find("height=") + 8)) <= 908);
    for (auto at = figure.find("font-size="); at != std::string::npos; at = figure.find("font-size=", at + 1))
        CHECK(std::stod(figure.substr(at + 11, 6)) >= 9.33);
    for (const std::string& name : marked_up_names) {
        CHECK((genomes > 75 || found.find("label " + name + '\n') != std::string::npos));
        CHECK(found.find("found " + name + '\n') != std::string::npos);
    }
    const std::string parse_each =
        " -c 'import sys, xml.dom.minidom as m; [m.parse(f) for f in sys.argv[1:]]' ";
    CHECK(test::run_shell(test::python_with("xml") + parse_each + folder.figures().string() + "/*.svg")
              .status == 0);
}

TEST_CASE("the report of a large job stays under 10 MiB", "[slow]") {
    const test::Scratch scratch;
    const RunFolder folder(scratch.path());
    test::MadeUpJob job = job_with_marked_up_names(265);
    job.interchanges = 30;
    job.write(folder);
    store_ancestry(folder.path(), made_up_ancestry(job, 60000));
    write_report_of(folder);
    CHECK(std::filesystem::file_size(folder.report()) < 10 << 20);
}

TEST_CASE("a report needs no ancestors, and few samples or none") {
    const test::Scratch scratch;
    const RunFolder folder(scratch.path());
    test::MadeUpJob job(test::numbered_genomes(GENERATE(2, 3, 6)), GENERATE(1, 3));
    job.samples = GENERATE(0, 1, 2, 20);
    job.status.best_tree = to_newick(job.centre, job.status.genomes);
    job.write(folder);
    REQUIRE(test::run_program("report " + scratch.path().string()).status == 0);
    const std::string page = read_file(folder.report());
    CHECK(page.find(job.samples == 0 ? "No posterior" : "Not converged") != std::string::npos);
    CHECK(page.find(read_file(folder.figures() / "tree.svg")) != std::string::npos);
    for (const char* stray : {">nan", " nan", "\"nan", "-nan", "inf,", "inf "})
        CHECK(page.find(stray) == std::string::npos);
}

TEST_CASE("a total without meaning is NA with its reason in every file") {
    const test::Scratch scratch;
    const RunFolder folder(scratch.path());
    test::MadeUpJob job(test::numbered_genomes(4));
    job.samples = 5;
    job.write(folder);
    AncestryResults made = made_up_ancestry(job, 3);
    CHECK(root_size_in_words(made).find("NA") == std::string::npos);
    const double absurd = GENERATE(3.67e292, 1e9, std::numeric_limits<double>::infinity(), no_value);
    made.nodes[made.tree.root].genes = made.nodes[0].losses.all = estimate_near(absurd);
    store_ancestry(folder.path(), made);
    store_ancestry(folder.path(), read_ancestry(folder.path()).value());
    const AncestryResults results = read_ancestry(folder.path()).value();
    CHECK(results.notes.size() == 1);
    CHECK(results.nodes[0].gains.all.mean == made.nodes[0].gains.all.mean);
    CHECK(root_size_in_words(results).find("With all others: NA, because") != std::string::npos);
    write_result_files(folder.path(), results);
    write_report_of(folder);
    for (const char* name : {"nodes.tsv", "ancestry.json", "report.html"}) {
        INFO(name);
        const std::string text = read_file(scratch / name);
        CHECK(text.find("outside the table cannot be estimated") != std::string::npos);
        for (const char* stray : {">nan", "\tnan", " nan", "=inf", "e+292", "1000000000", "1,000,000,000"})
            CHECK(text.find(stray) == std::string::npos);
    }
    CHECK(read_file(scratch / "branches.tsv").find("\ng1\tloss\tNA\tNA\tNA\t") != std::string::npos);
}

TEST_CASE("ancestors.tree has no attribute label, and colons only before lengths, as treeio needs") {
    const test::Scratch scratch;
    write_result_files(scratch.path(), made_up_ancestry(test::MadeUpJob({"E. coli O157:H7", "B", "C"}), 1));
    const std::string text = read_file(scratch / "ancestors.tree");
    const std::string tree = text.substr(text.find("tree ancestors"));
    CHECK(text.find("1 'E. coli O157:H7'") != std::string::npos);
    CHECK(tree.find("1[&name=\"E. coli O157_H7\"") != std::string::npos);
    CHECK(tree.find("label=") == std::string::npos);
    CHECK(std::ranges::count(tree, ':') == 4);
}
