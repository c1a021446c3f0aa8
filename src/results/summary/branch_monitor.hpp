// Diagnostics of the lengths and factors of single branches, which no log shows.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "inference/trace/trace_writer.hpp"
#include "input/split_keys.hpp"

namespace genetide {

/// Of a thousand parameters some pass the limit of the logged ones by chance, and no result rests on one
/// alone.
constexpr double branch_rhat_limit = 1.1;

struct BranchDiagnostics {
    int parameters = 0;
    double smallest_ess = 0;
    double median_ess = 0;
    double largest_rhat = 0;
    /// The largest but for one parameter in 200. A branch may explain its genomes in two ways, between which
    /// the runs cross seldom. The ranges of its totals then cover both.
    double decisive_rhat = 0;
    std::string worst;               ///< The name of the parameter with that R-hat,
    std::vector<int> worst_genomes;  ///< and those below its branch.
};

/// Keeps at most a thousand evenly spaced samples of each run. Branches go by their clades.
class BranchMonitor {
public:
    explicit BranchMonitor(int runs) : runs_(runs) {}

    /// Passes over a sample without values.
    void add(int run, const Tree& tree, const std::vector<BranchValues>& values);
    /// Of the branches that every run holds in most samples. Nothing if there are none, or few samples.
    [[nodiscard]] std::optional<BranchDiagnostics> diagnose() const;

private:
    struct Kept {
        std::vector<SplitKey> keys;
        std::vector<float> values;  ///< Key by key.
    };
    struct OfRun {
        int count = 0;
        int spacing = 1;
        std::vector<Kept> kept;
    };

    std::vector<OfRun> runs_;
    std::vector<std::string> names_;
    std::unordered_map<SplitKey, std::vector<int>> genomes_;
};

}  // namespace genetide
