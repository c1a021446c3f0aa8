#include "cli/launch.hpp"

#include <iostream>

#include "cli/signals.hpp"

namespace genetide::cli {

Launched::Launched(bool uses_ranks) {
    const Launch launch = launch_of_this_process();
    rank_ = launch.rank;
    if (launch.size == 1 || !uses_ranks) return;
    world_ = Ranks::start();
    if (world_ && world_->size() > 1) {
        rank_ = world_->rank();
        pool_ = std::make_unique<RankPool>(*world_);
    } else if (rank_ == 0 && launch.size > 1) {
        std::cerr << "Warning: this genetide was built "
                  << (world_ ? "with another MPI than the launcher's" : "without MPI")
                  << ", so only one of the " << launch.size << " ranks works.\n";
    }
}

Launched::~Launched() {
    if (pool_ && rank_ == 0) pool_->dismiss();
}

void Launched::serve() const {
    if (!pool_) return;
    catch_interruptions();
    pool_->serve(was_interrupted);
}

void Launched::abort_if_entangled(int status) const {
    if (!pool_ || !pool_->is_entangled()) return;
    std::cerr
        << "genetide: rank " + std::to_string(rank_) +
               " failed, which ends the job; the same command with --resume goes on from its checkpoint\n";
    world_->abort(status);
}

}  // namespace genetide::cli
