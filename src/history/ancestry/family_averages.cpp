#include "history/ancestry/family_averages.hpp"

namespace genetide {

std::vector<FamilyAverage> average_rows(const Model& model, const SamplePlan& plan,
                                        FamilyPosteriors& distinct, double tolerance, SampleTotals& totals) {
    const std::size_t nodes = plan.uses.size();
    std::vector<FamilyAverage> averages(distinct.rows.size(), {std::vector<NodeAverages>(nodes), {}});
    for (int index = 0; index < plan.samples.size(); ++index) {
        const PlannedSample& sample = plan.samples[index];
        const auto of_classes = model.evolution(sample.state).classes;
        SampleTotals of_blocks(block_count(distinct.rows), std::vector<NodeTotals>(nodes));
        const auto add = [&](int row, int block, const FamilyPosterior& family) {
            FamilyAverage& average = averages[row];
            for (int node = 0; node < nodes; ++node) {
                if (sample.node_of[node] == no_node) continue;
                const Expectations& values = family.nodes[sample.node_of[node]];
                const double weight = 1.0 / plan.uses[node];
                NodeAverages& sums = average.nodes[node];
                for (int i = 0; i < sums.size(); ++i) sums[i] += static_cast<float>(weight * values[i]);
                add_families(of_blocks[block][node], values, distinct.rows[row].families);
            }
            average.cut_off = average.cut_off || family.cut_off;
            if (index >= plan.even) return;
            average.classes.add(family.classes, of_classes, sample.state, 1.0 / plan.even);
            average.log_probability += family.log_probability / plan.even;
        };
        distinct.visit(sample.state, tolerance, add);
        for (const std::vector<NodeTotals>& block : of_blocks) {
            for (int node = 0; node < nodes; ++node) add_totals(totals[index][node], block[node]);
        }
    }
    return averages;
}

}  // namespace genetide
