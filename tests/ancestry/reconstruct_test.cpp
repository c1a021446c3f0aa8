#include "history/reconstruction/reconstruct.hpp"
#include "input/tree_edit.hpp"

#include <fstream>
#include <map>

#include "core/files.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "history/ancestry/family_rates.hpp"
#include "history/ancestry/node_names.hpp"
#include "history/ancestry/sample_plan.hpp"
#include "input/names.hpp"
#include "input/newick.hpp"
#include "job/store/output_files.hpp"
#include "model/process/simulator.hpp"
#include "support/brute_force.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/small_models.hpp"

namespace genetide {
namespace {

const std::vector<std::string> five_genomes{"a", "b", "c", "d", "e"};

NamedTree on_five(const std::string& newick) {
    return match_tree(parse_newick(newick), five_genomes, "tree");
}

State state_on_five(const std::string& newick) {
    State state;
    state.tree = on_five(newick).tree;
    state.globals = {0.3, 1, 0.2};
    return state;
}

Model with_one_gene() {
    Model model;
    model.observation.min_genes = 1;
    return model;
}

Table five_genome_table() { return {five_genomes, {"f", "g"}, {1, 2, 0, 0, 0, 0, 1, 1, 3, 1}, {}}; }

std::vector<std::vector<std::string>> rows_of_file(const std::string& path) {
    std::ifstream in(path);
    std::vector<std::vector<std::string>> rows;
    for (std::vector<std::string> cells; read_cells(in, cells);) rows.push_back(cells);
    return rows;
}

double presence_in(const test::Scratch& folder, const std::string& family, const std::string& node) {
    for (const auto& row : rows_of_file(folder / "ancestors.tsv")) {
        if (row[0] == family && row[1] == node) return std::stod(row[3]);
    }
    return -1;
}

double brute_presence(const std::string& newick, const std::string& label) {
    const NamedTree named = on_five(newick);
    const auto node = static_cast<int>(std::ranges::find(named.labels, label) - named.labels.begin());
    const test::BruteForce reference(with_one_gene(), state_on_five(newick), 16);
    return 1 - reference.node_posterior(five_genome_table().row(0), node)[0];
}

TEST_CASE("a run's root is averaged along its branch, and a clade over the samples that hold it", "[slow]") {
    const std::string usual = "((a:.1,b:.2):1,c:.3,(d:.2,e:.1)de:.2);";
    const std::string rare = "((a:.1,b:.2):.3,d:.3,(c:.2,e:.1)ce:.6);";
    const std::string rootless = "((a:.1,d:.2):.3,b:.3,(c:.2,e:.1)ce:.6);";
    AncestrySource source{std::vector(200, state_on_five(usual)), on_five(rare).tree, TreeOrigin::sampled,
                          on_five("((a,b)ab,(d,(c,e)ce));")};
    source.states[7] = state_on_five(rootless);
    AncestryOptions options;
    options.samples = 20;
    const test::Scratch folder;
    const AncestryResults results =
        reconstruct_ancestors(with_one_gene(), five_genome_table(), source, options, folder.path());
    CHECK(results.root_source == RootSource::user_tree);
    CHECK(results.nodes[results.tree.root].support == Approx(0.995));

    double average = 0;
    for (int step = 0; step < 10; ++step) {
        const double place = (step + 0.5) / 10;
        average += brute_presence("((a:.1,b:.2):" + std::to_string(place) +
                                      ",(c:.3,(d:.2,e:.1):.2):" + std::to_string(1 - place) + ")top;",
                                  "top") /
                   10;
    }
    CHECK(presence_in(folder, "f", "root") == Approx(average).margin(1e-3));
    CHECK(presence_in(folder, "f", "ce") == Approx(brute_presence(rootless, "ce")).margin(1e-4));

    source.states[7] = source.states[0];
    const AncestryResults without =
        reconstruct_ancestors(with_one_gene(), five_genome_table(), source, options, folder.path());
    CHECK_THAT(without.notes.at(0),
               Catch::Matchers::StartsWith("None of the samples used holds the clade of 'ce'"));
}

TEST_CASE("a range reaches to another model's ancestors, unless they dwarf every genome") {
    const Model model({.root = "poisson"}, with_one_gene().observation);
    const auto with_root_mean = [&](double mean, const char* newick) {
        State state = state_on_five(newick);
        state.globals.push_back(mean);
        return state;
    };
    const char* const shallow = "((a:.1,b:.2):.1,(c:.3,(d:.2,e:.1):.2):.1);";
    const char* const deep = "((a:.1,b:.2):5,(c:.3,(d:.2,e:.1):.2):5);";
    const auto root_beside = [&](std::vector<ModelAtMode> rivals) {
        AncestrySource source{{with_root_mean(0.5, shallow)}, on_five(shallow).tree, TreeOrigin::given, {}};
        source.rivals = std::move(rivals);
        const test::Scratch folder;
        const AncestryResults results =
            reconstruct_ancestors(model, five_genome_table(), source, {}, folder.path());
        return results.nodes[results.tree.root];
    };
    const NodeResult alone = root_beside({});
    const NodeResult doubted = root_beside({{model, with_root_mean(2.5, deep)}});
    CHECK(doubted.genes_by_model.high > alone.genes_in_table + 2);
    CHECK(doubted.genes_range.high > std::max(doubted.genes_by_model.high, alone.genes_range.high));
    CHECK(root_beside({{model, with_root_mean(30, deep)}}).genes_range.high == alone.genes_range.high);
}

TEST_CASE("the root comes from the outgroup, the user's tree or the midpoint") {
    const Tree summary = on_five("((a:.1,b:.2):.3,c:.3,(d:.2,e:2):.2);").tree;
    const auto smaller_side = [](const Rooting& rooting) {
        const Tree& tree = rooting.tree;
        std::vector<std::string> sides;
        for (const int child : tree[tree.root].children) {
            std::string& side = sides.emplace_back();
            for (const int node : tree.postorder(child)) side += tree.is_leaf(node) ? five_genomes[node] : "";
            std::ranges::sort(side);
        }
        return std::ranges::min(sides, {}, &std::string::size);
    };
    const auto root = [&](const RootEvidence& evidence, const Model& model = {}) {
        return choose_root(model, summary, evidence, five_genomes);
    };
    CHECK(smaller_side(root({})) == "e");
    CHECK(root({}).source == RootSource::assumed);
    const NamedTree rooted = on_five("(c,((a,b),(d,e)));");
    CHECK(smaller_side(root({TreeOrigin::fixed_topology, rooted, {}})) == "c");
    CHECK(smaller_side(root({TreeOrigin::fixed_topology, rooted, {2, 3, 4}})) == "ab");
    CHECK(root({TreeOrigin::sampled, on_five("((a,c),(b,(d,e)));"), {}}).source == RootSource::assumed);
    CHECK_THAT(root({TreeOrigin::sampled, {}, {0, 4}}).note,
               Catch::Matchers::StartsWith("The outgroup is no clade"));

    const Rooting drawn = root({TreeOrigin::fixed_topology, on_five("(a,b,(c,(d,e)));"), {}});
    CHECK(drawn.source == RootSource::assumed);
    CHECK((drawn.tree[0].parent == drawn.tree.root && drawn.tree[1].parent == drawn.tree.root));
    CHECK_FALSE(root({TreeOrigin::given, rooted, {}}).slides());

    const Model own_root({.root = "poisson"});
    CHECK(root({}, own_root).source == RootSource::inferred);
    CHECK_THROWS_AS(root({TreeOrigin::fixed_topology, rooted, {0}}, own_root), InputError);
    CHECK(match_outgroup(std::vector<std::string>{"a, e", "b"}, five_genomes) == std::vector{0, 4, 1});
    CHECK_THROWS_AS(match_outgroup(std::vector<std::string>{"z"}, five_genomes), InputError);
}

TEST_CASE("inner labels are kept where they are names") {
    const auto names = [](const std::string& newick) {
        const NamedTree named = on_five(newick);
        const auto all = name_nodes(named.tree, five_genomes, named);
        return std::vector(all.begin() + 5, all.end());
    };
    using Names = std::vector<std::string>;
    CHECK(names("(((a,b)95,c)Big,(d,e)99.1/100);") == Names{"node1", "Big", "node2", "root"});
    CHECK(names("(((a,b)8,c)7,(d,e)9)6;") == Names{"8", "7", "9", "6"});
    CHECK(names("(((a,b)node1,c),(d,e)a)a;") == Names{"node1", "node1_2", "a_3", "a_2"});
}

TEST_CASE("every model gives the same files on any number of threads, and fits its own tables", "[slow]") {
    int misfits = 0;
    std::map<std::string, int> marks;
    for (const test::SmallModel& small : test::small_models()) {
        INFO(small.name);
        Random random(5);
        Table table = simulate_table(small.model, small.state, {"=1+1", "b \"x\"", "c", "d"}, 3000, random);
        table.annotations.push_back({"kind", {}});
        for (int family = 0; family < 3000; ++family)
            table.annotations[0].values.emplace_back(family % 3 ? "@x" : "y");
        const AncestrySource source{{small.state}, small.state.tree, TreeOrigin::given, {}};
        const test::Scratch folder;
        AncestryResults results;
        with_threads(1,
                     [&] { results = reconstruct_ancestors(small.model, table, source, {}, folder.path()); });
        REQUIRE(results.checks.size() == 4);
        for (const PredictiveCheck& check : results.checks) misfits += check.fits ? 0 : 1;
        for (const FamilyResult& family : results.families) ++marks[family.unusual];
        for (const NodeResult& node : results.nodes)
            CHECK((node.unusual.empty() || small.model.varies_by_branch));
        if (small.name != "groups") continue;

        const test::Scratch again;
        with_threads(3, [&] { reconstruct_ancestors(small.model, table, source, {}, again.path()); });
        for (const auto& file : std::filesystem::recursive_directory_iterator(folder.path())) {
            if (file.is_directory()) continue;
            CHECK(OutputFiles(folder.path(), {Output::ancestors, Output::family_rates})
                      .includes({file.path().string()}));
            CHECK((read_file(file.path()) ==
                   read_file(again.path() / file.path().lexically_relative(folder.path()))));
        }
        CHECK(read_file(folder / "nodes.tsv").find("\n'=1+1\t") != std::string::npos);
        double root_genes = 0;
        for (const auto& row : rows_of_file(folder / "annotation_totals.tsv")) {
            if (row[3] == "root") root_genes += std::stod(row[4]);
        }
        CHECK(root_genes == Approx(results.nodes[results.tree.root].genes_in_table));
        CHECK(rows_of_file(folder / "listed_changes.tsv").size() == results.listing.count + 1);
        const double first_group =
            test::BruteForce(small.model, small.state).class_posterior(table.row(0))[0];
        CHECK(std::stod(rows_of_file(folder / "family_rates.tsv")[1][5]) == Approx(first_group).margin(1e-4));
        CHECK(family_class_means(small.model, source.states, table)[0].probabilities[0] ==
              Approx(first_group));

        const auto stored = read_ancestry(folder.path());
        REQUIRE(stored);
        CHECK(stored->tree == results.tree);
        store_ancestry(again.path(), *stored);
        CHECK((read_file(folder / "ancestry.json") == read_file(again / "ancestry.json")));
        again.write("ancestry.json", "{\"version\": 2}");
        CHECK_THROWS_AS(read_ancestry(again.path()), InputError);
    }
    CHECK(misfits <= 4);
    CHECK(marks[""] > 0.98 * 27'000);
    CHECK(marks["fast"] > 10);
}

TEST_CASE("planted families, a planted branch and a wrong model are noticed", "[slow]") {
    const Model model = with_one_gene();
    State state = state_on_five("(((a:.2,b:.2):.2,c:.3):.1,(d:.2,e:.3):.2);");
    state.globals = {0.8, 1, 0.3};
    const Model free({.branch_rates = "free", .root = "equilibrium"}, model.observation);
    State truth = free.carried_over(model, state);
    set_rates(truth.branch(2), 0, {1, 1, 20});
    Random random(2);
    Table table = simulate_table(free, truth, five_genomes, 2000, random);
    std::ranges::copy(std::vector{12, 0, 1, 9, 0, 12, 12, 12, 12, 12}, table.counts.begin());
    const test::Scratch folder;
    AncestrySource source{{state}, state.tree, TreeOrigin::given, {}};
    const AncestryResults results = reconstruct_ancestors(model, table, source, {}, folder.path());
    CHECK(results.families[0].unusual == "fast, poor fit");
    CHECK(results.families[1].unusual == "slow");
    CHECK(results.nodes[2].unusual.starts_with("grew"));
    CHECK(results.nodes[3].unusual.empty());
    CHECK_FALSE(results.checks.at(1).fits);

    source.states.assign(50, truth);
    AncestryOptions hurried;
    hurried.seconds = 0;
    const AncestryResults known = reconstruct_ancestors(free, table, source, hurried, folder.path());
    CHECK(known.nodes[2].transfer_factor.mean == Approx(20));
    CHECK(known.samples == 1);
    CHECK(known.notes.size() == 3);
    CHECK_FALSE(known.has_tests);
}

}  // namespace
}  // namespace genetide
