// What the posterior predicts, from tables simulated with the size, the filter and the gaps of the real one.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "core/clock.hpp"
#include "history/ancestry/sample_plan.hpp"
#include "history/checks/unusual_families.hpp"
#include "input/table.hpp"
#include "likelihood/expectations.hpp"

namespace genetide {

/// The changes among a table's families on one branch.
struct PredictedChanges {
    int tables = 0;  ///< Those whose tree had the branch.
    std::array<double, quantity::summed> sums{};
};

constexpr const char* no_time_to_simulate = "there was no time for it";

struct Predictions {
    int tables = 0;
    std::string failure;  ///< Why there are none, or fewer than planned.
    std::vector<PredictiveCheck> checks;
    FamilyReference families;
    std::vector<PredictedChanges> changes;  ///< Per node of the reported tree.
};

Predictions predict(const Model& model, const Table& table, const Tree& reported, const SamplePlan& plan,
                    std::uint64_t seed, const Deadline& deadline);

}  // namespace genetide
