#include "job/ladder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "data/newick.hpp"
#include "ensemble/memory.hpp"
#include "fit/start_tree.hpp"
#include "job/ancestors_of_run.hpp"
#include "job/influence.hpp"
#include "job/refit_work.hpp"
#include "summary/diagnostics.hpp"

namespace genetide {
namespace {

/// By rising number of parameters on all but the smallest trees.
constexpr std::array<std::array<const char*, 2>, 6> variations{{{"same", "same"},
                                                                {"gamma:4", "same"},
                                                                {"lognormal:16", "same"},
                                                                {"gamma:4", "free"},
                                                                {"lognormal:16", "free"},
                                                                {"lognormal:16", "by-family"}}};
constexpr std::size_t better_models = 3;

/// Every family is held out once. A small table can spare fewer at a time, and afford more fits.
int fold_count(const Table& table) {
    return std::min(std::clamp(3000 / table.family_count(), 2, 4), table.family_count());
}

}  // namespace

void judge_rungs(const std::vector<std::vector<double>>& scores, std::vector<Rung>& rungs) {
    for (std::size_t i = 0; i < rungs.size(); ++i)
        rungs[i].held_out = std::fmax(sample_mean(scores[i]), log_zero);
    const auto best = std::ranges::max_element(rungs, {}, &Rung::held_out) - rungs.begin();
    for (std::size_t i = 0; i < rungs.size(); ++i) {
        std::vector<double> differences = scores[i];
        for (std::size_t family = 0; family < differences.size(); ++family)
            differences[family] -= scores[best][family];
        rungs[i].standard_error =
            std::sqrt(sample_variance(differences) / static_cast<double>(differences.size()));
    }
    std::find_if(rungs.begin(), rungs.begin() + best, [&](const Rung& rung) {
        return rung.held_out >= rungs[best].held_out - rung.standard_error;
    })->chosen = true;
}

Ladder::Ladder(const StoredJob& job, const FolderClaim& claim, LadderOptions options,
               const JobControls& controls)
    : job_(job),
      options_(std::move(options)),
      checkpoint_(claim.folder().ladder(), claim.resumes_ladder() ? IfUsed::resume : IfUsed::replace, false) {
    if (job.spec.prior_only)
        throw InputError("--auto asks the table which model fits, and --prior-only ignores it");
    if (job.table.family_count() < 2) throw InputError("--auto needs at least two families, to hold one out");
    if (claim.resumes() && !read_stored_job(claim.folder()).is_auto) {
        throw InputError(fmt::format(
            "the job in {} was begun without --auto. Repeat its options, or start again with --force",
            claim.folder().path().string()));
    }
    claim.require_replaceable_ladder();
    checkpoint_.begin(job, {{"--root", options_.root}});
    checkpoint_.restore(state_);
    if (!state_.models.empty()) return;
    const Ensemble has_meaning(job.table, job.spec);
    list_models(controls);
    if (!has_meaning.parameters().topologies().are_one()) {
        const ModelSpec& usual = job.spec.problem.model.spec;
        state_.guide.emplace_back(Variation{usual.family_rates, usual.branch_rates, options_.root},
                                  FamilyChoice{.seed = job.spec.seed}, job.spec.start_tree, false);
    }
    if (!claim.resumes()) claim.clear();
}

void Ladder::list_models(const JobControls& controls) {
    const Rows rows(job_.table);
    const RankPool* pool = controls.pool;
    for (const auto& [family_rates, branch_rates] : variations) {
        const Variation variation{family_rates, branch_rates, options_.root};
        StoredJob rung{{}, job_.spec, job_.user_tree};
        rung.table.genomes = job_.table.genomes;
        try {
            rung.spec.problem.model = variation.applied_to(job_.spec.problem.model);
            const Parameters parameters(rung.spec.problem, rows.genomes(), typical_genome_size(job_.table));
            check_memory(parameters, rows, job_.spec.runs,
                         pool != nullptr ? pool->memory() : available_memory(),
                         pool != nullptr ? pool->size() : 1);
        } catch (const InputError& error) {
            if (state_.models.empty()) throw;
            notes_.push_back(fmt::format("--auto leaves out {}: {}.", Rung{family_rates, branch_rates}.name(),
                                         error.what()));
            continue;
        }
        AncestryOptions rooted;
        rooted.outgroup = options_.outgroup;
        check_ancestry_options(rooted, rung);
        state_.models.push_back(variation);
    }
}

Tree Ladder::tree() const {
    const Parameters parameters(job_.spec.problem, job_.table.genome_count(),
                                typical_genome_size(job_.table));
    if (state_.guide.empty()) return job_.spec.problem.tree.value_or(parameters.topologies().outline());
    if (state_.guide.front().is_done())
        return parameters.values(state_.guide.front().peak().point).state.tree;
    Random random(job_.spec.seed);
    return start_tree(Rows(job_.table), parameters.topologies().outline(),
                      parameters.topologies().are_rooted(), random);
}

Tree Ladder::scoring_tree() const {
    if (state_.guide.empty())
        return job_.spec.problem.tree ? *job_.spec.problem.tree : *job_.spec.problem.constraint;
    const auto& genomes = job_.table.genomes;
    return choose_root(job_.spec.problem.model, tree(),
                       {TreeOrigin::sampled, job_.user_tree, match_outgroup(options_.outgroup, genomes)},
                       genomes)
        .tree;
}

void Ladder::start_folds() {
    const Tree fixed = scoring_tree();
    const int folds = fold_count(job_.table);
    for (auto model = state_.models.rbegin(); model != state_.models.rend(); ++model) {
        for (int fold = 0; fold < folds; ++fold) {
            state_.folds.emplace_back(
                *model, FamilyChoice{FamilyChoice::Kind::outside_fold, fold, folds, job_.spec.seed}, fixed,
                true);
        }
    }
}

std::vector<Rung> Ladder::scored_rungs() const {
    std::vector<Rung> all;
    for (const Variation& model : state_.models) all.push_back({model.family_rates, model.branch_rates});
    std::vector<std::vector<double>> scores(all.size());
    const std::size_t folds = state_.folds.size() / all.size();
    for (std::size_t i = 0; i < state_.folds.size(); ++i)
        std::ranges::copy(state_.folds[i].scores(), std::back_inserter(scores[all.size() - 1 - i / folds]));
    judge_rungs(scores, all);
    return all;
}

void Ladder::start_modes() {
    const auto all = scored_rungs();
    std::vector<int>& better = state_.better;
    better.resize(all.size());
    std::iota(better.begin(), better.end(), 0);
    std::ranges::stable_sort(better, std::greater(),
                             [&](int i) { return std::pair(all[i].chosen, all[i].held_out); });
    better.resize(std::min(better.size(), better_models));
    // A root that was put on the tree may break a constraint, which a rooted model reads as clades.
    const Problem& problem = job_.spec.problem;
    const auto start = problem.constraint ? std::nullopt : std::optional(scoring_tree());
    for (const int model : better)
        state_.modes.emplace_back(state_.models[model], FamilyChoice{.seed = job_.spec.seed}, start,
                                  problem.tree.has_value(),
                                  model == better.front() && problem.tree ? 0.5 : 0);
}

Ending Ladder::climb(const JobControls& controls) {
    const auto work = [&](std::vector<Refit>& refits, const char* what) {
        return work_through(refits, job_, controls, what, state_.seconds,
                            [this] { checkpoint_.save(state_); });
    };
    Ending ending = work(state_.guide, "choosing the model: tree");
    if (ending != Ending::running) return ending;
    if (state_.folds.empty()) start_folds();
    ending = work(state_.folds, "choosing the model: fit");
    if (ending != Ending::running) return ending;
    if (state_.modes.empty()) start_modes();
    return work(state_.modes, "the better models: mode");
}

std::vector<Rung> Ladder::rungs() const {
    auto all = scored_rungs();
    for (std::size_t i = 0; i < state_.modes.size(); ++i) {
        const Parameters parameters = state_.modes[i].parameters(job_.table, job_.spec.problem);
        const Point& mode = state_.modes[i].peak().point;
        all[state_.better[i]].estimates = estimates_at(parameters, mode);
        all[state_.better[i]].tree = to_newick(parameters.values(mode).state.tree, job_.table.genomes);
    }
    return all;
}

Model Ladder::chosen_model() const {
    return state_.models[state_.better.front()].applied_to(job_.spec.problem.model);
}

}  // namespace genetide
