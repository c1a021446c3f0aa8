#include "inference/ensemble/ensemble.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "genetide/error.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

std::optional<Tree> checked_start(const JobSpec& spec, const Topologies& topologies) {
    if (!spec.start_tree) return std::nullopt;
    if (spec.problem.tree)
        throw InputError("--start-tree has no meaning with --tree, which fixes the topology");
    Tree tree = topologies.are_rooted() ? *spec.start_tree : unrooted(*spec.start_tree);
    if (!topologies.allows(tree)) throw InputError("--start-tree lacks a split that --constraint requires");
    return tree;
}

}  // namespace

Ensemble::Ensemble(const Table& table, const JobSpec& spec, std::function<bool()> should_abort,
                   RunShare share)
    : rows_(table),
      parameters_(spec.problem, table.genome_count(), spec.prior_only ? 0 : typical_genome_size(table)),
      columns_(parameters_),
      can_abort_(should_abort),
      share_(share) {
    if (parameters_.globals().size() + parameters_.per_branch() == 0 && parameters_.topologies().are_one()) {
        throw InputError(
            "the tree and the priors fix every parameter, so there is nothing to sample; loglik gives the "
            "likelihood");
    }
    const double power = spec.prior_only ? 0 : 1;
    const DensityOptions options{power, power, share.team, std::move(should_abort)};
    // Latent classes can share out the families in many ways, and no chain crosses between them. Which of
    // these a job samples must not depend on its seed, so on a given tree the searches have a seed of their
    // own.
    const bool is_repeatable =
        parameters_.model().has_latent_classes && spec.problem.tree && !spec.prior_only;
    for (int run = 0; run < spec.runs; ++run) {
        const Random of_search(is_repeatable ? 0 : spec.seed, 2 * static_cast<std::uint64_t>(run) + 1);
        if (run % share.parts == share.part)
            densities_.push_back(std::make_unique<Density>(parameters_, rows_, options));
        state_.runs.emplace_back(
            TreeSchedule{spec.seed, run, spec.runs},
            Search(of_search, checked_start(spec, parameters_.topologies()), spec.search_effort));
    }
}

void Ensemble::start_near(const Point& mode) {
    if (!parameters_.model().has_latent_classes) return;
    Random random(0);
    for (Run& run : state_.runs)
        run.start_from(&run == state_.runs.data() ? mode : parameters_.with_fresh_classes(mode, random));
}

void Ensemble::advance(double seconds, const std::function<bool()>& should_pause) {
    work(seconds, should_pause);
    synchronise_if_due();
}

void Ensemble::work(double seconds, const std::function<bool()>& should_pause) {
    parallel_for(densities_.size(), [&](int own) {
        Run& run = state_.runs[share_.part + own * share_.parts];
        const auto end = later(Clock::now(), seconds);
        Run before = can_abort_ ? run : Run();
        try {
            // A team pauses as one, or its members would wait for each other for ever.
            for (bool is_late = false;
                 !run.is_waiting() && !share_.team->any(is_late || (should_pause && should_pause()));
                 is_late = Clock::now() > end) {
                run.step(*densities_[own], columns_);
            }
        } catch (const Cancelled&) {
            run = std::move(before);
        }
    });
}

void Ensemble::swap_runs(int part, std::vector<Run>& runs) {
    runs.resize((state_.runs.size() - part + share_.parts - 1) / share_.parts);
    for (std::size_t i = 0; i < runs.size(); ++i) std::swap(runs[i], state_.runs[part + i * share_.parts]);
}

void Ensemble::synchronise_if_due() {
    if (is_warm() || !std::ranges::all_of(state_.runs, [](const Run& run) { return run.is_waiting(); }))
        return;
    if (state_.runs.front().stage() == Run::Stage::search) {
        synchronise_after_search();
    } else if (state_.runs.front().stage() == Run::Stage::sample) {
        const JumpTable jumps = all_jumps();
        for (Run& run : state_.runs) run.end_warm_up(jumps);
    } else {
        synchronise_after_window();
    }
}

void Ensemble::draw_until(std::int64_t samples) {
    for (Run& run : state_.runs) run.draw_until(samples);
}

std::vector<std::vector<Draw>> Ensemble::take_draws(std::size_t most) {
    for (const Run& run : state_.runs) most = std::min(most, run.draws_held());
    std::vector<std::vector<Draw>> draws;
    for (Run& run : state_.runs) draws.push_back(run.take_draws(most));
    return draws;
}

std::vector<std::vector<Draw>> Ensemble::sample(int samples) {
    constexpr double no_pause = 1e9;
    while (!is_warm()) advance(no_pause);
    draw_until(std::max<std::int64_t>(state_.runs.front().drawn(), 0) + samples);
    advance(no_pause);
    return take_draws(samples);
}

}  // namespace genetide
