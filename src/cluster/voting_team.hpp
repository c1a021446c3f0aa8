#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "core/clock.hpp"
#include "core/ranks.hpp"

namespace genetide {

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

}  // namespace genetide
