// The problems on which the sampler is checked. A new model joins every check with one line in `all_cases`.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "inference/posterior/parameters.hpp"
#include "input/names.hpp"
#include "input/newick.hpp"
#include "input/tree_edit.hpp"
#include "model/process/simulator.hpp"
#include "support/random_trees.hpp"

namespace genetide::test {

constexpr int case_genomes = 6;

inline Distribution law(const std::string& toml) {
    return parse_priors("root_mean = { distribution = " + toml + " }", "law").named.at("root_mean");
}

inline Distribution around(double median, double sdlog = 0.4) {
    return law("'lognormal', median = " + std::to_string(median) + ", sdlog = " + std::to_string(sdlog));
}

inline Tree case_tree(const std::string& newick) {
    return match_tree(parse_newick(newick), genome_names(case_genomes), "tree", ExtraLeaves::refuse,
                      MissingGenomes::leave_free)
        .tree;
}

/// Narrow enough that every draw gives a table of small families.
inline Priors mild_priors() {
    Priors priors = load_priors("default");
    priors.duplication.distribution = around(0.25);
    priors.transfer.distribution = around(0.2, 0.6);
    priors.branch_lengths = {law("'exponential', mean = 0.3")};
    priors.loss = around(1);
    for (auto& [key, prior] : priors.named) {
        if (!prior.is_fixed())
            prior = around(key.ends_with("tilt_spread") ? 0.2 : key.ends_with("_spread") ? 0.4 : 1);
    }
    priors.named["root_mean"] = around(0.6);
    priors.named["wgd_retention"] = priors.named["root_tail_share"] = law("'beta', alpha = 2, beta = 5");
    priors.named["annotation_error"] = around(0.08);
    priors.named["group_share_concentration"] = Distribution::fixed_at(4);
    priors.named["group_loss_concentration"] = Distribution::fixed_at(6);
    return priors;
}

struct Case {
    using Change = std::function<void(Problem&)>;

    std::string name;
    Problem problem;

    template <class... Changes>
    explicit Case(std::string title, ModelSpec spec = {}, const Changes&... changes)
        : name(std::move(title)) {
        problem.priors = mild_priors();
        problem.model = Model(std::move(spec), {1, 0, {}});
        (changes(problem), ...);
    }
};

inline std::vector<Case> all_cases() {
    using Change = Case::Change;
    const auto seen = [](const Observation& how) -> Change {
        return [=](Problem& p) { p.model.observation = how; };
    };
    const auto lengths = [](const LengthPrior& prior) -> Change {
        return [=](Problem& p) { p.priors.branch_lengths = prior; };
    };
    const Change tree = [](Problem& p) { p.tree = case_tree("((g1:1,g2:1):2,(g3:2,g4:1,g5:2):1,g6:3);"); };
    const Change constraint = [](Problem& p) { p.constraint = case_tree("((g1,g2,g3),g4,g5,g6);"); };
    const Change backbone = [](Problem& p) { p.constraint = case_tree("((g1,g2),(g4,g6));"); };
    const Change fixed_duplication = [](Problem& p) {
        p.priors.duplication.distribution = Distribution::fixed_at(0.3);
    };
    const Change absolute = [](Problem& p) {
        p.priors.loss_per_height = p.priors.duplication.per_loss = p.priors.transfer.per_loss = false;
        p.priors.loss = around(0.3);
        p.priors.duplication.distribution = around(0.15);
    };
    // Factors on factors would now and then give a family thousands of genes.
    const Change gentle = [](Problem& p) {
        p.priors.branch_lengths = {law("'uniform', lower = 0.02, upper = 0.5")};
        p.priors.duplication.distribution = around(0.15, 0.2);
        p.priors.named["duplication_spread"] = p.priors.named["loading_spread"] = around(0.25, 0.2);
    };
    return {
        Case("plain"),
        Case("free branch rates", {.branch_rates = "free"}),
        Case("gamma, four genes", {.family_rates = "gamma:3"}, seen({4, 0, {}})),
        Case("groups", {.family_rates = "groups:3"}),
        Case("clade", {.clades = {{"three", {2, 3, 4}}}}, tree),
        Case("clade among free branches",
             {.branch_rates = "free", .clades = {{"three", {2, 3, 4}}}, .root = "stem"}, tree, gentle),
        Case("presence with errors", {.process = "presence", .dated = true, .annotation_error = true}, tree),
        Case("no transfer", {.process = "no-transfer", .root = "poisson"}),
        Case("no duplication", {.process = "no-duplication"}, seen({0, 0, {}})),
        Case("Hahn, dated, free", {.process = "hahn", .branch_rates = "free", .dated = true}, tree),
        Case("dated, absolute priors", {.dated = true}, tree, absolute),
        Case("dated groups", {.family_rates = "groups:2", .root = "negative-binomial", .dated = true}, tree),
        Case("log-normal, by family", {.family_rates = "lognormal:4", .branch_rates = "by-family"}, gentle),
        Case("Hahn, dated, log-normal, by family", {"hahn", "lognormal:3", "by-family", {}, "poisson", true},
             tree, gentle),
        Case("genome duplications, both sides",
             {.family_rates = "gamma:2", .dated = true, .wgds = {{{0, 1}, 3}, {{0, 1}, 2}, {{5}, 2, 1}}},
             tree, seen({3, 2, {}, {0, 1}})),
        Case("annotation error, heavy tail, shared rates",
             {.clades = {{"two", {0, 1}, Clade::Extent::stem}, {"two", {3}}},
              .root = "heavy-tailed",
              .dated = true,
              .annotation_error = true,
              .error_genomes = genome_names(case_genomes)},
             tree),
        Case("presence", {.process = "presence", .family_rates = "gamma:2"}),
        Case("presence, log-normal",
             {.process = "presence", .family_rates = "lognormal:3", .branch_rates = "free"}, tree, gentle),
        Case("incomplete, two genomes", {}, seen({2, 2, {1, 0.5, 0.8, 1, 0.9, 0.7}})),
        Case("constraint, bounded lengths", {}, constraint,
             lengths({law("'uniform', lower = 0.05, upper = 0.8")})),
        Case("rooted constraint", {.root = "negative-binomial"}, constraint),
        Case("constraint without a root", {.root = "negative-binomial"}, constraint,
             [](Problem& p) { p.constraint_has_root = false; }),
        Case("stem", {.family_rates = "lognormal:4", .branch_rates = "free", .root = "stem"}, tree, gentle),
        Case("backbone", {}, backbone),
        Case("rooted backbone", {.root = "poisson"}, backbone),
        Case("compound lengths", {}, lengths({around(2.5), true, 2})),
        Case("fixed total and duplication", {}, lengths({Distribution::fixed_at(2), true, 1.5}),
             fixed_duplication),
        Case("fixed lengths", {}, lengths({Distribution::fixed_at(0.3)})),
    };
}

/// Each genome in turn is attached to any branch, the root's too, which makes all rooted trees equally
/// likely.
inline Tree any_rooted_tree(int genomes, Random& random) {
    Tree tree{std::vector(2 * genomes - 1, Node{no_node, {}, 0.3}), genomes, 0};
    for (int leaf = 1; leaf < genomes; ++leaf) {
        const int pick = random.below(2 * leaf - 1);
        const int sister = pick < leaf ? pick : genomes + pick - leaf;
        const int joint = genomes + leaf - 1;
        if (sister == tree.root) {
            tree.root = joint;
        } else {
            replace_child(tree, tree[sister].parent, sister, joint);
        }
        tree[joint].children = {sister, leaf};
        tree[sister].parent = tree[leaf].parent = joint;
    }
    return tree;
}

/// An exact draw, of the topology too.
inline Point prior_draw(const Parameters& parameters, Random& random) {
    const Topologies& topologies = parameters.topologies();
    if (topologies.are_one()) return parameters.draw_from_prior(topologies.outline(), random);
    while (true) {
        Tree tree = any_rooted_tree(topologies.outline().leaf_count, random);
        if (!topologies.are_rooted()) tree = unrooted(tree);
        if (topologies.allows(tree)) return parameters.draw_from_prior(tree, random);
    }
}

inline Table table_at(const Parameters& parameters, const Point& point, int families, Random& random) {
    return simulate_table(parameters.model(), parameters.values(point).state,
                          genome_names(point.tree.leaf_count), families, random);
}

}  // namespace genetide::test
