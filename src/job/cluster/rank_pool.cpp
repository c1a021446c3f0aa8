#include "job/cluster/rank_pool.hpp"

#include <fmt/format.h>

#include "core/archive.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "inference/ensemble/memory.hpp"

namespace genetide {
namespace {

// The first byte of an order to all ranks. An empty one dismisses them.
constexpr char take_job = 'j';
constexpr char join_team = 't';
constexpr char take_refits = 'r';

}  // namespace

/// Goes to a team and comes back. An empty message in its place dismisses the team.
struct RankPool::Slice {
    double seconds = 0;
    bool may_pause = true;
    double seconds_to_deadline = 0;  ///< Machines share no clock.
    std::vector<Run> runs{};
    bool was_interrupted = false;
    std::string bad_input{};
    std::vector<Refit> refits{};

    void serialize(auto& archive) {
        archive("seconds", seconds, "may_pause", may_pause, "seconds_to_deadline", seconds_to_deadline,
                "runs", runs, "was_interrupted", was_interrupted, "bad_input", bad_input, "refits", refits);
    }
};

RankPool::RankPool(const Ranks& world) : world_(world), arithmetic_(agree_on_arithmetic(world)) {
    const auto machine = world.on_this_machine();
    default_threads_ = available_threads(*machine);
    const double own = available_memory(machine->size());
    memory_ = std::ranges::min(world.gather({&own, 1}));
}

int RankPool::threads() const {
    if (!world_.allows_threads()) return 1;
    return threads_ > 0 ? threads_ : default_threads_;
}

void RankPool::require_like_processors(int runs) const {
    for (int rank = 1; rank < size(); ++rank) {
        const bool share_a_run = rank * runs / size() == (rank - 1) * runs / size();
        if (!share_a_run || arithmetic_[rank] == arithmetic_[rank - 1]) continue;
        throw input_error(
            "ranks {} and {} would share a run, but round differently: their processors, system libraries or "
            "versions of genetide differ. Ask for machines of one kind, or for no more ranks than --runs",
            rank - 1, rank);
    }
}

// A team's ranks are neighbours, and so on as few machines as can be.
void RankPool::form_teams(int runs) {
    teams_ = std::min(runs, size());
    team_.emplace(world_.split(team_of(world_.rank())), [this] { return stop_->should_abort(); });
}

// Bad input is found by all members at the same step, so they are free to report it.
void RankPool::work_on(Ensemble& ensemble, Slice& slice) const {
    try {
        ensemble.work(slice.seconds, [&] { return slice.may_pause && stop_->reason_to_pause(); });
    } catch (const InputError& error) {
        slice.bad_input = error.what();
    }
    slice.was_interrupted = team_->any(stop_->reason_to_pause() == Ending::interrupted);
}

void RankPool::work_on_refits(const StoredJob& job, Slice& slice, const JobStop& stop) const {
    std::vector<Refit> own;
    for (std::size_t i = world_.rank(); i < slice.refits.size(); i += size()) own.push_back(slice.refits[i]);
    const auto end = later(Clock::now(), slice.seconds);
    advance_refits(
        own, job.table, job.spec.problem, [&] { return Clock::now() > end || stop.reason_to_pause(); },
        [&] { return stop.should_abort(); });
    slice.refits = std::move(own);
    slice.was_interrupted = stop.reason_to_pause() == Ending::interrupted;
}

void RankPool::serve(const std::function<bool()>& is_interrupted) {
    is_entangled_ = true;
    StoredJob job;
    for (std::string order; !(order = world_.broadcast({})).empty();) {
        const char kind = order.front();
        order.erase(0, 1);
        if (kind == take_job) {
            job = unpack_job(order);
            from_bytes(world_.broadcast({}), threads_);
        } else if (kind == join_team) {
            form_teams(job.spec.runs);
            with_threads(threads(), [&] { serve_slices(job, is_interrupted); });
        } else {
            Slice slice;
            from_bytes(order, slice);
            const JobStop stop(later(Clock::now(), slice.seconds_to_deadline), is_interrupted);
            with_threads(threads(), [&] { work_on_refits(job, slice, stop); });
            world_.send(0, to_bytes(slice));
        }
    }
    is_entangled_ = false;
}

void RankPool::serve_slices(const StoredJob& job, const std::function<bool()>& is_interrupted) {
    const bool speaks_for_team = team_->rank() == 0;
    std::optional<Ensemble> ensemble;  // Not before rank 0 has found the job to have a meaning, and to fit.
    while (true) {
        const std::string order = team_->members().broadcast(speaks_for_team ? world_.receive(0) : "");
        if (order.empty()) return;
        Slice slice;
        from_bytes(order, slice);
        const JobStop stop(later(Clock::now(), slice.seconds_to_deadline), is_interrupted);
        stop_ = &stop;
        if (!ensemble)
            ensemble.emplace(
                job.table, job.spec, [this] { return team_->should_abort(); }, own_share());
        const int team = own_share().part;
        ensemble->swap_runs(team, slice.runs);
        work_on(*ensemble, slice);
        ensemble->swap_runs(team, slice.runs);
        stop_ = nullptr;
        if (speaks_for_team) world_.send(0, to_bytes(slice));
    }
}

void RankPool::share(const StoredJob& job) {
    is_entangled_ = true;
    job_bytes_ = world_.broadcast(take_job + pack_job(job)).size();
    from_bytes(world_.broadcast(to_bytes(threads_)), threads_);
    is_entangled_ = false;
}

void RankPool::advance(std::span<Refit> refits, const StoredJob& job, double seconds, JobStop& stop) {
    Slice slice{seconds, true, std::min(-seconds_since(stop.deadline()), 1e9)};
    std::vector<Refit*> lent;
    for (Refit& refit : refits) {
        if (refit.is_done() || lent.size() == std::size_t{8} * size() * threads()) continue;
        lent.push_back(&refit);
        slice.refits.push_back(refit);
    }
    is_entangled_ = true;
    static_cast<void>(world_.broadcast(take_refits + to_bytes(slice)));
    work_on_refits(job, slice, stop);
    for (int rank = 0; rank < size(); ++rank) {
        if (rank > 0) from_bytes(world_.receive(rank), slice);
        for (std::size_t i = 0; i < slice.refits.size(); ++i)
            *lent[rank + i * size()] = std::move(slice.refits[i]);
        if (slice.was_interrupted) stop.interrupt();
    }
    is_entangled_ = false;
}

Ensemble RankPool::enlist(const StoredJob& job, const JobStop& stop) {
    require_like_processors(job.spec.runs);
    share(job);
    is_entangled_ = true;
    static_cast<void>(world_.broadcast({join_team}));
    form_teams(job.spec.runs);
    has_teams_ = true;
    is_entangled_ = false;
    stop_ = &stop;
    return {job.table, job.spec, [this] { return team_->should_abort(); }, own_share()};
}

void RankPool::advance(Ensemble& ensemble, double seconds, bool may_pause, JobStop& stop) {
    const auto start = Clock::now();
    is_entangled_ = true;
    Slice slice{seconds, may_pause, std::min(-seconds_since(stop.deadline()), 1e9)};
    for (int team = teams_ - 1; team >= (team_->size() > 1 ? 0 : 1); --team) {
        ensemble.swap_runs(team, slice.runs);
        std::string order = to_bytes(slice);
        ensemble.swap_runs(team, slice.runs);
        slice_bytes_ += order.size();
        if (team > 0) world_.send(first_rank_of(team), order);
        if (team == 0) order = team_->members().broadcast(std::move(order));
    }
    work_on(ensemble, slice);
    std::string bad_input;
    for (int team = 0; team < teams_; ++team) {
        if (team > 0) {
            const std::string reply = world_.receive(first_rank_of(team));
            slice_bytes_ += reply.size();
            from_bytes(reply, slice);
            ensemble.swap_runs(team, slice.runs);
        }
        if (slice.was_interrupted) stop.interrupt();
        if (bad_input.empty()) bad_input = slice.bad_input;
    }
    is_entangled_ = false;
    if (!bad_input.empty()) throw InputError(bad_input);
    ++slices_;
    seconds_ += seconds_since(start);
    ensemble.synchronise_if_due();
}

void RankPool::release() {
    if (!std::exchange(has_teams_, false)) return;
    for (int team = 1; team < teams_; ++team) world_.send(first_rank_of(team), "");
    static_cast<void>(team_->members().broadcast(""));
}

void RankPool::dismiss() {
    if (std::exchange(is_dismissed_, true)) return;
    release();
    static_cast<void>(world_.broadcast(""));
}

std::string RankPool::describe_teams(int runs) const {
    const auto between = [](int many, int few) {
        return many % few == 0 ? std::to_string(many / few)
                               : fmt::format("{} or {}", many / few, many / few + 1);
    };
    return fmt::format("Using {} ranks: {}; {} on rank 0{}.", size(),
                       size() > runs ? "each run's families are shared among " + between(size(), runs)
                                     : "each makes " + between(runs, size()) + " of the runs",
                       counted(threads(), "thread"),
                       world_.allows_threads() ? "" : ", as this MPI allows no more");
}

std::string RankPool::describe_traffic() const {
    const auto megabytes = [](std::size_t bytes) {
        return fmt::format("{:.3f} MB", static_cast<double>(bytes) / 1e6);
    };
    std::string text =
        fmt::format("Messages of rank 0: the job, {}; the runs, {} in {} over {:.1f} s.",
                    megabytes(job_bytes_), megabytes(slice_bytes_), counted(slices_, "slice"), seconds_);
    if (!team_ || team_->size() == 1) return text;
    const VotingTeam::Traffic& sums = team_->traffic();
    return text +
           fmt::format(
               " Within its team: {} of {} in all and {} at most, which took {:.1f} s with the waiting.",
               counted(sums.sums, "sum"), megabytes(sums.bytes), megabytes(sums.largest), sums.seconds);
}

}  // namespace genetide
