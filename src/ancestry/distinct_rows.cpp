#include "ancestry/distinct_rows.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "genetide/error.hpp"

namespace genetide {
namespace {

Table stretch_of(const Table& table, int first, int count) {
    std::vector<int> families(count);
    std::iota(families.begin(), families.end(), first);
    return select_families(table, families);
}

}  // namespace

DistinctRows::DistinctRows(const Table& source, const Observation& /*observation*/, int first_family,
                           int families, StopSignal stop)
    : table(stretch_of(source, first_family, families)), stop_(std::move(stop)) {}

void DistinctRows::visit(const Model& model, const State& state, double tolerance,
                         const PosteriorVisitor& visitor) {
    if (!posteriors_) posteriors_.emplace(rows, model, stop_);
    std::vector<char> impossible(rows.size());
    posteriors_->visit(state, tolerance, [&](int row, int block, const FamilyPosterior& family) {
        impossible[row] = static_cast<char>(!std::isfinite(family.log_probability));
        if (impossible[row] == 0) visitor(row, block, family);
    });
    for (int i = 0; i < row_of.size(); ++i) {
        if (impossible[row_of[i]] == 0) continue;
        throw InputError(
            fmt::format("family {} cannot arise on this tree at these rates, so it has no ancestors. Look "
                        "for a rate of 0, "
                        "and for genomes with different counts that only branches of length 0 part",
                        in_quotes(table.families[i])));
    }
}

}  // namespace genetide
