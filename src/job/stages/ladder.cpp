#include "job/stages/ladder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "inference/ensemble/memory.hpp"
#include "inference/fit/search.hpp"
#include "inference/trace/diagnostics.hpp"
#include "input/newick.hpp"
#include "job/stages/ancestors_of_run.hpp"
#include "job/stages/influence.hpp"
#include "job/stages/refit_work.hpp"

namespace genetide {
namespace {

/// By rising number of parameters on all but the smallest trees. Where the root has no meaning with the rest
/// of the model, the usual one takes its place.
constexpr std::array<std::array<const char*, 3>, 7> variations{{{"same", "same", ""},
                                                                {"gamma:4", "same", ""},
                                                                {"gamma:4", "same", "heavy-tailed"},
                                                                {"lognormal:16", "same", "stem"},
                                                                {"gamma:4", "free", ""},
                                                                {"lognormal:16", "free", "stem"},
                                                                {"lognormal:16", "by-family", "stem"}}};
constexpr std::size_t better_models = 3;
/// With fewer, a latent class has only a few dozen, and chains wander between layouts of like height.
constexpr int families_for_latent_classes = 1000;

/// Every family is held out once. A small table can spare fewer at a time, and afford more fits.
int fold_count(const Table& table) {
    return std::min(std::clamp(3000 / table.family_count(), 2, 4), table.family_count());
}

/// Whether further folds could hardly change the choice: all simpler models are far behind.
bool is_clear(const std::vector<Candidate>& candidates) {
    const auto chosen = std::ranges::find(candidates, true, &Candidate::chosen);
    return chosen->standard_error == 0 &&
           std::all_of(candidates.begin(), chosen, [&](const Candidate& candidate) {
               return !(candidate.held_out > chosen->held_out - 3 * candidate.standard_error);
           });
}

/// Tilts triple the parameters and give the posterior bent ridges, so they count only where they bring a
/// tenth of all that is gained over the second model.
std::ptrdiff_t best_candidate(const std::vector<Candidate>& candidates) {
    const auto best = std::ranges::max_element(candidates, {}, &Candidate::held_out);
    if (best->branch_rates != "by-family" || best - candidates.begin() < 2) return best - candidates.begin();
    const auto plainer = std::ranges::max_element(candidates.begin(), best, {}, &Candidate::held_out);
    const bool are_worth_it =
        best->held_out - plainer->held_out > (best->held_out - candidates[1].held_out) / 10;
    return (are_worth_it ? best : plainer) - candidates.begin();
}

std::optional<Model> if_meaningful(const Variation& variation, const Model& model) {
    try {
        return variation.applied_to(model);
    } catch (const InputError&) {
        return std::nullopt;
    }
}

}  // namespace

void judge_candidates(const std::vector<std::vector<double>>& scores, std::vector<Candidate>& candidates) {
    for (std::size_t i = 0; i < candidates.size(); ++i)
        candidates[i].held_out = std::fmax(sample_mean(scores[i]), log_zero);
    const auto best = best_candidate(candidates);
    for (std::size_t i = 0; i < candidates.size(); ++i) {
        std::vector<double> differences = scores[i];
        for (std::size_t family = 0; family < differences.size(); ++family)
            differences[family] -= scores[best][family];
        candidates[i].standard_error =
            std::sqrt(sample_variance(differences) / static_cast<double>(differences.size()));
    }
    std::find_if(candidates.begin(), candidates.begin() + best, [&](const Candidate& candidate) {
        return candidate.held_out >= candidates[best].held_out - candidate.standard_error;
    })->chosen = true;
}

Ladder::Ladder(const StoredJob& job, TaskCheckpoint& checkpoint, LadderOptions options, const RankPool* pool)
    : job_(job), checkpoint_(checkpoint), options_(std::move(options)) {
    checkpoint_.restore(state_, options_.part);
    if (has_chosen()) return;
    if (state_.models.empty()) list_models(pool);
    if (!std::exchange(state_.are_folds_by_rows, true)) state_.folds.clear();
    if (!state_.first_look.empty()) return;
    const Problem& problem = job.spec.problem;
    if (problem.tree) {
        // The richest model but that with tilts. This is also its fit of the first fold.
        const auto rich =
            std::find_if(state_.models.rbegin(), state_.models.rend(),
                         [](const Variation& each) { return each.branch_rates != "by-family"; });
        state_.first_look.push_back(fit_of_fold(*rich, 0));
    } else {
        state_.first_look.emplace_back(Variation{problem.model.spec.family_rates, "same", options_.root},
                                       FamilyChoice{.seed = job.spec.seed}, job.spec.start_tree, false);
    }
}

void Ladder::list_models(const RankPool* pool) {
    const Ensemble has_meaning(job_.table, job_.spec);
    for (const auto& [family_rates, branch_rates, root] : variations) {
        Variation variation{family_rates, branch_rates, options_.root.empty() ? root : options_.root};
        // Where only presence is known, a tilt can switch a class wholly on or off, and then has no bound.
        // And tilts give no better tree, at several times the cost of each change of it.
        if (variation.branch_rates == "by-family" &&
            (job_.spec.problem.model.has_two_states || !job_.spec.problem.tree))
            continue;
        // Named clades have settled whether branches vary.
        if (const ModelSpec& given = job_.spec.problem.model.spec;
            !given.clades.empty() && (variation.branch_rates == "same" || given.branch_rates == "same"))
            variation.branch_rates = given.branch_rates;
        if (!if_meaningful(variation, job_.spec.problem.model)) variation.root = options_.root;
        const std::optional<Model> model = if_meaningful(variation, job_.spec.problem.model);
        if (!model || std::ranges::count(state_.models, variation) > 0) continue;
        if (model->has_latent_classes && job_.table.family_count() < families_for_latent_classes) continue;
        StoredJob candidate{{}, job_.spec, job_.user_tree};
        candidate.table.genomes = job_.table.genomes;
        candidate.spec.problem.model = *model;
        try {
            const Parameters parameters(candidate.spec.problem, job_.table.genome_count(),
                                        typical_genome_size(job_.table));
            check_memory(parameters, has_meaning.rows(), job_.spec.runs,
                         pool != nullptr ? pool->memory() : available_memory(),
                         pool != nullptr ? pool->size() : 1);
        } catch (const InputError& error) {
            if (state_.models.empty()) throw;
            notes_.push_back(fmt::format(
                "The choice leaves out {}: {}.",
                Candidate{family_rates, variation.branch_rates, variation.root}.name(), error.what()));
            continue;
        }
        AncestryOptions rooted;
        rooted.outgroup = options_.outgroup;
        check_ancestry_options(rooted, candidate);
        state_.models.push_back(variation);
    }
}

Tree Ladder::tree() const {
    if (job_.spec.problem.tree) return *job_.spec.problem.tree;
    const Parameters parameters(job_.spec.problem, job_.table.genome_count(),
                                typical_genome_size(job_.table));
    if (!state_.first_look.empty() && state_.first_look.front().is_done())
        return parameters.values(state_.first_look.front().peak().point).state.tree;
    Random random(job_.spec.seed);
    return start_tree(Rows(job_.table), parameters.topologies().outline(),
                      parameters.topologies().are_rooted(), random);
}

Tree Ladder::scoring_tree() const {
    if (job_.spec.problem.tree) return tree();
    const auto& genomes = job_.table.genomes;
    return choose_root(job_.spec.problem.model, tree(),
                       {TreeOrigin::sampled, job_.user_tree, match_outgroup(options_.outgroup, genomes)},
                       genomes)
        .tree;
}

std::vector<Candidate> Ladder::scored_candidates() const {
    std::vector<Candidate> all;
    std::vector<std::vector<double>> scores;
    for (const Variation& model : state_.models) {
        all.push_back({model.family_rates, model.branch_rates, model.root});
        std::vector<double>& own = scores.emplace_back();
        for (const Refit& fold : state_.folds) {
            if (fold.variation() == model) std::ranges::copy(fold.scores(), std::back_inserter(own));
        }
    }
    judge_candidates(scores, all);
    return all;
}

Refit Ladder::fit_of_fold(const Variation& model, int fold) const {
    if (job_.spec.problem.tree && fold == 0 && !state_.first_look.empty() &&
        state_.first_look.front().variation() == model)
        return state_.first_look.front();
    return {model, {FamilyChoice::Kind::outside_fold, fold, fold_count(job_.table)}, scoring_tree(), true};
}

Ending Ladder::work(std::vector<Refit>& refits, const JobControls& controls, const char* what) {
    return work_through(refits, job_, controls, what, state_.seconds,
                        [this] { checkpoint_.save(state_, options_.part); });
}

Ending Ladder::look(const JobControls& controls) {
    return work(state_.first_look, controls, "a first look: fit");
}

Ending Ladder::compare(const JobControls& controls) {
    const int folds = fold_count(job_.table);
    while (!has_chosen()) {
        const Ending ending = work(state_.folds, controls, "choosing the model: fit");
        if (ending != Ending::running) return ending;
        const auto done = static_cast<int>(state_.folds.size() / state_.models.size());
        if (done == folds || (done > 0 && is_clear(scored_candidates()))) {
            const auto all = scored_candidates();
            std::vector<int>& better = state_.better;
            better.resize(all.size());
            std::iota(better.begin(), better.end(), 0);
            std::ranges::stable_sort(better, std::greater(),
                                     [&](int i) { return std::pair(all[i].chosen, all[i].held_out); });
            better.resize(std::min(better.size(), better_models));
        }
        // The richest take the longest, and so start first.
        for (auto model = state_.models.rbegin(); model != state_.models.rend() && !has_chosen(); ++model)
            state_.folds.push_back(fit_of_fold(*model, done));
    }
    return Ending::running;
}

Ending Ladder::find_modes(const JobControls& controls) {
    const Problem& problem = job_.spec.problem;
    for (std::size_t i = state_.modes.size(); i < state_.better.size(); ++i) {
        const Variation& model = state_.models[state_.better[i]];
        if (problem.tree) {
            state_.modes.push_back(std::ranges::find(state_.folds, std::optional(model), &Refit::variation)
                                       ->with_all_families());
        } else {
            // A root that was put on the tree may break a constraint, which a rooted model reads as clades.
            state_.modes.emplace_back(model, FamilyChoice{.seed = job_.spec.seed},
                                      problem.constraint ? std::nullopt : std::optional(scoring_tree()),
                                      false);
        }
    }
    return work(state_.modes, controls, "the better models: mode");
}

std::vector<Candidate> Ladder::candidates() const {
    auto all = scored_candidates();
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
