#pragma once

#include <optional>
#include <vector>

#include "ancestry/family_posterior.hpp"
#include "data/table.hpp"

namespace genetide {

/// The different rows among consecutive families of a table.
class DistinctRows {
public:
    DistinctRows(const Table& source, const Observation& observation, int first_family, int families,
                 StopSignal stop = {});
    DistinctRows(const DistinctRows&) = delete;
    DistinctRows& operator=(const DistinctRows&) = delete;

    /// As in FamilyPosteriors, but throws InputError, naming the family, if the state cannot produce a row.
    /// The model must be the same each time.
    void visit(const Model& model, const State& state, double tolerance, const PosteriorVisitor& visitor);

    const Table table;
    const Rows rows{table};
    const std::vector<int>& row_of = rows.of_family();

private:
    StopSignal stop_;
    std::optional<FamilyPosteriors> posteriors_;
};

}  // namespace genetide
