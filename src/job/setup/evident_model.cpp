#include "job/setup/evident_model.hpp"

#include <fmt/format.h>
#include <algorithm>

#include "input/tree_edit.hpp"
#include "model/process/simulator.hpp"

namespace genetide {
namespace {

/// Published dates are rounded, so the ages of their tips differ by up to this share of the root's.
constexpr double rounding_of_ages = 0.01;
/// No tree of sequences is as high in substitutions per site.
constexpr double height_of_times = 5;
/// Of fewer families that some genome lacks, all may be on both sides of the root by chance.
constexpr int patchy_families = 100;

bool has_tips_of_one_age(const NamedTree& named) {
    const Tree& tree = named.tree;
    if (!named.claims_root() || !tree.has_lengths()) return false;
    std::vector<double> depths = tree.depths();
    depths.resize(tree.leaf_count);
    return std::ranges::min(depths) > (1 - rounding_of_ages) * std::ranges::max(depths);
}

/// A tree whose lengths are all the same is a bare topology.
bool seems_tip_dated(const NamedTree& named) {
    const Tree& tree = named.tree;
    return named.claims_root() && tree.has_lengths() && (named.is_dated || height(tree) > height_of_times) &&
           std::ranges::count(tree.nodes, tree[0].length, &Node::length) < tree.size() - 1;
}

bool has_filter_of_cafe(const Table& table, const Observation& filter) {
    int patchy = 0;
    for (int family = 0; family < table.family_count(); ++family) {
        if (!passes_filter(filter, table.row(family))) return false;
        patchy += table.presence(family) < table.genome_count() ? 1 : 0;
    }
    return patchy >= patchy_families;
}

void require_both_sides(const std::vector<int>& one_side, Observation& observation) {
    observation.one_side = one_side;
    observation.min_genomes = 2;
}

}  // namespace

void take_what_is_evident(ProblemOptions& options, Inputs& inputs, const std::string& tree_file) {
    const auto say = [&](const std::string& line) { options.input.tell({inputs.notes.emplace_back(line)}); };
    ModelOptions& model = options.model;
    if (model.process.empty() && std::ranges::max(inputs.table.counts) == 1 && model.wgd.empty() &&
        !model.annotation_error && !model.error_by_genome && model.root.empty()) {
        model.process = "presence";
        say("The table has only 0 and 1, so it is taken for absence and presence. If these are copy numbers, "
            "give --model full.");
    }
    if ((options.tree.empty() && options.tree_sample.empty()) || options.free_below || inputs.trees.empty())
        return;
    const NamedTree& first = inputs.trees.front();
    if (!model.dated && !model.undated) {
        model.dated = std::ranges::all_of(inputs.trees, has_tips_of_one_age);
        if (model.dated) {
            say(
                fmt::format("The tips of {} are of one age, so its lengths are taken for times. If they are "
                            "not, give --undated.",
                            tree_file));
        } else if (seems_tip_dated(first)) {
            say(
                fmt::format("The tips of {} differ in age, so only its topology is used. If it is tip-dated, "
                            "give --dated.",
                            tree_file));
        }
    }
    if (options.input.both_sides || options.input.min_genomes || options.input.min_genes == 0 ||
        inputs.trees.size() > 1 || !options.tree_sample.empty() || !first.claims_root() ||
        first.tree[first.tree.root].children.size() != 2 || first.tree.leaf_count < 3)
        return;
    const std::vector<int> one_side = one_side_of(first, tree_file);
    if (!has_filter_of_cafe(inputs.table, {0, 2, {}, one_side})) return;
    require_both_sides(one_side, inputs.observation);
    say("Every family has genes on both sides of the root, as after CAFE's filter, so --both-sides is "
        "assumed. If the table was not filtered so, give --min-genomes 0 or 2.");
}

void take_from_resumed_job(ProblemOptions& options, Inputs& inputs) {
    const Model& stored = options.resumed->spec.problem.model;
    ModelOptions& model = options.model;
    if (model.process.empty()) model.process = stored.spec.process;
    if (!model.undated && stored.dated) model.dated = true;
    if (!options.input.min_genomes && !options.input.both_sides && !stored.observation.one_side.empty())
        require_both_sides(stored.observation.one_side, inputs.observation);
    if (options.resumed->is_auto || options.is_auto) return;
    model.family_rates = stored.spec.family_rates;
    model.branch_rates = stored.spec.branch_rates;
    if (model.root.empty()) model.root = stored.spec.root;
}

}  // namespace genetide
