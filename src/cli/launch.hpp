// The program under mpirun.
#pragma once

#include <memory>

#include "cluster/rank_pool.hpp"

namespace genetide::cli {

/// On every rank, for as long as the command lasts.
class Launched {
public:
    /// Starts MPI only under a launcher, and only for a command that can use several ranks.
    explicit Launched(bool uses_ranks);
    ~Launched();
    Launched(const Launched&) = delete;
    Launched& operator=(const Launched&) = delete;

    /// Rank 0 carries out the command. The others only `serve`.
    [[nodiscard]] int rank() const { return rank_; }
    /// Null unless there are several ranks to use.
    [[nodiscard]] RankPool* pool() const { return pool_.get(); }
    void serve() const;
    /// After a failure has been reported: ends all ranks at once if they would otherwise wait for this one.
    void abort_if_entangled(int status) const;

private:
    int rank_ = 0;
    std::unique_ptr<Ranks> world_;
    std::unique_ptr<RankPool> pool_;
};

}  // namespace genetide::cli
