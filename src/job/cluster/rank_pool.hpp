// The ranks of a job under MPI. Rank 0 runs the job as one process would, and alone reads, decides and
// writes. For each slice of time it lends the runs to teams of ranks, which step them and give them back. The
// others keep nothing but caches, so a checkpoint knows nothing of ranks. Refits are lent in the same way,
// each to one rank.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/clock.hpp"
#include "core/ranks.hpp"
#include "inference/ensemble/ensemble.hpp"
#include "inference/fit/refit.hpp"
#include "job/store/stored_job.hpp"

namespace genetide {

/// Ranks may be on different kinds of processor. The members of a team repeat each other's arithmetic and
/// must come to the same bits, or one accepts a move that another rejects and their messages no longer match.
/// On every rank: makes all use the same vector instructions, and the same blocks in products of matrices.
/// Returns per rank a hash of what may still differ: the program and the system's mathematical functions.
std::vector<double> agree_on_arithmetic(const Ranks& world);

/// The ranks that share a run. They must abandon a step at the same evaluation, whoever's clock or signal
/// asks for it, so each sum also carries their votes on that.
class VotingTeam final : public Team {
public:
    struct Traffic {
        std::int64_t sums = 0;
        std::size_t bytes = 0;
        std::size_t largest = 0;
        double seconds = 0;  ///< With the wait for the slowest member.
    };

    VotingTeam(std::unique_ptr<Ranks> members, std::function<bool()> wants_abort)
        : members_(std::move(members)), wants_abort_(std::move(wants_abort)) {}

    [[nodiscard]] int size() const override { return members_->size(); }
    [[nodiscard]] int rank() const override { return members_->rank(); }
    [[nodiscard]] const Ranks& members() const { return *members_; }
    [[nodiscard]] const Traffic& traffic() const { return traffic_; }
    /// The same in all members.
    [[nodiscard]] bool should_abort() const { return size() == 1 ? wants_abort_() : is_aborted_; }

    void add_up(std::span<double> values) const override {
        if (size() == 1) return;
        const auto start = Clock::now();
        message_.assign(values.begin(), values.end());
        message_.resize(values.size() + size());
        const auto votes = std::span(message_).subspan(values.size());
        votes[rank()] = wants_abort_() ? 1 : 0;
        members_->add_up(message_);
        is_aborted_ = std::ranges::count(votes, 1.0) > 0;
        std::copy_n(message_.begin(), values.size(), values.begin());

        const std::size_t bytes = std::span(message_).size_bytes();
        traffic_ = {traffic_.sums + 1, traffic_.bytes + bytes, std::max(traffic_.largest, bytes),
                    traffic_.seconds + seconds_since(start)};
    }

private:
    std::unique_ptr<Ranks> members_;
    std::function<bool()> wants_abort_;
    mutable bool is_aborted_ = false;
    mutable std::vector<double> message_;
    mutable Traffic traffic_;
};

class RankPool {
public:
    /// On every rank. `world` must outlive this.
    explicit RankPool(const Ranks& world);

    [[nodiscard]] int size() const { return world_.size(); }
    /// As set, or this rank's part of the CPUs that it may use. 1 if MPI allows no more.
    [[nodiscard]] int threads() const;
    /// The bytes that the poorest rank has.
    [[nodiscard]] double memory() const { return memory_; }
    /// Whether ranks wait for each other. After a failure in this state, only Ranks::abort ends them.
    [[nodiscard]] bool is_entangled() const { return is_entangled_; }

    /// All that the other ranks do. Returns when they are dismissed.
    void serve(const std::function<bool()>& is_interrupted);

    // The rest is for rank 0.

    /// Per rank, before `share`; 0 leaves each its default.
    void set_threads(int threads) { threads_ = threads; }
    /// Sends all ranks the job to which the next refits belong.
    void share(const StoredJob& job);
    /// As advance_refits, for about so long. Not between `enlist` and `release`.
    void advance(std::span<Refit> refits, const StoredJob& job, double seconds, JobStop& stop);

    /// Shares the job and forms its teams, once. Returns this rank's ensemble. `job` and `stop` must outlive
    /// the work.
    Ensemble enlist(const StoredJob& job, const JobStop& stop);
    /// As Ensemble::advance. A signal to any rank reaches `stop`.
    void advance(Ensemble& ensemble, double seconds, bool may_pause, JobStop& stop);
    /// Ends the teams' work.
    void release();
    /// Ends the ranks. Does nothing the second time.
    void dismiss();

    /// How the runs are spread, in a sentence.
    [[nodiscard]] std::string describe_teams(int runs) const;
    /// The counts and sizes of this rank's messages so far, in sentences.
    [[nodiscard]] std::string describe_traffic() const;

private:
    struct Slice;

    [[nodiscard]] int team_of(int rank) const { return rank * teams_ / size(); }
    [[nodiscard]] int first_rank_of(int team) const { return (team * size() + teams_ - 1) / teams_; }
    void require_like_processors(int runs) const;
    void form_teams(int runs);
    [[nodiscard]] RunShare own_share() const { return {team_of(world_.rank()), teams_, &*team_}; }
    void work_on(Ensemble& ensemble, Slice& slice) const;
    void serve_slices(const StoredJob& job, const std::function<bool()>& is_interrupted);

    /// Of this rank's part of the order's refits, which are all that the slice then holds.
    void work_on_refits(const StoredJob& job, Slice& slice, const JobStop& stop) const;

    const Ranks& world_;
    int default_threads_ = 1;
    int threads_ = 0;
    double memory_ = 0;
    std::vector<double> arithmetic_;  ///< Per rank; equal where they compute the same bits.
    int teams_ = 0;                   ///< Run r belongs to team r modulo this.
    std::optional<VotingTeam> team_;
    const JobStop* stop_ = nullptr;
    bool is_entangled_ = false;
    bool has_teams_ = false;
    bool is_dismissed_ = false;
    std::size_t job_bytes_ = 0;
    std::size_t slice_bytes_ = 0;
    int slices_ = 0;
    double seconds_ = 0;
};

}  // namespace genetide
