#include <cmath>

#include "inference/fit/search.hpp"
#include "inference/fit/settling.hpp"
#include "model/process/simulator.hpp"
#include "support/catch.hpp"
#include "support/random_trees.hpp"

namespace genetide::test {
namespace {

/// A table whose branches have factors and tilts with this spread, on its true tree.
class RichTable {
public:
    RichTable(const ModelSpec& spec, int genomes, double spread)
        : model_(spec, {1, 0, {}}),
          truth_(model_.typical_state(random_tree(random_, genomes, 2, 0.1, 0.3))),
          table_(simulated(spread)),
          rows_(table_),
          parameters_({model_, load_priors("default"), truth_.tree, {}}, genomes,
                      typical_genome_size(table_)) {}

    [[nodiscard]] Peak searched(std::uint64_t seed, double effort) const {
        Density density(parameters_, rows_);
        Search search(Random(seed), std::nullopt, effort);
        while (!search.is_done()) search.step(density);
        return search.best();
    }

    std::vector<double> settled_spreads() {
        Density density(parameters_, rows_);
        Settling settling(parameters_, searched(1, 0).point);
        while (!settling.is_done()) settling.step(density, random_);
        const auto globals = parameters_.values(settling.peak().point).state.globals;
        std::vector<double> spreads;
        for (const char* name :
             {"duplicationSpread", "transferSpread", "lossTiltSpread", "transferTiltSpread"})
            spreads.push_back(globals[model_.table.find(name)]);
        return spreads;
    }

private:
    Table simulated(double spread) {
        set_rates(truth_.globals, 0, {model_.has_duplication ? 0.4 : 0, 1, 0.2});
        for (std::size_t i = 0; i < truth_.globals.size(); ++i) {
            if (model_.table.globals[i].is_real() && model_.table.globals[i].can_vary())
                truth_.globals[i] = 0.6 * random_.normal();
        }
        for (int node = 0; node < truth_.tree.size(); ++node) {
            for (std::size_t i = 0; const ModelParameter& own : model_.table.per_branch) {
                const double draw = own.can_vary() ? spread * random_.normal() : 0;
                truth_.branch(node)[i++] = own.is_real() ? draw : std::exp(draw);
            }
        }
        return simulate_table(model_, truth_, genome_names(truth_.tree.leaf_count), 1500, random_);
    }

    Random random_{1};
    Model model_;
    State truth_;
    Table table_;
    Rows rows_;
    Parameters parameters_;
};

TEST_CASE("settling finds the spreads, although the table leaves deep branches' tilts open", "[slow]") {
    const double truth = GENERATE(0.4, 1.0);
    for (const double spread :
         RichTable({.family_rates = "gamma:4", .branch_rates = "by-family"}, 24, truth).settled_spreads())
        CHECK(std::abs(std::log(spread / truth)) < 0.4);
}

TEST_CASE("a search under log-normal classes passes the peak of its first climb", "[slow]") {
    const RichTable rich({.process = "no-duplication", .family_rates = "lognormal:8"}, 14, 0);
    double gain = 0;
    for (std::uint64_t seed = 1; seed <= 3; ++seed)
        gain += rich.searched(seed, 1).value - rich.searched(seed, 0).value;
    CHECK(gain > 3);
}

}  // namespace
}  // namespace genetide::test
