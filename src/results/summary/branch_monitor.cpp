#include "results/summary/branch_monitor.hpp"

#include <algorithm>
#include <map>

#include "inference/trace/diagnostics.hpp"
#include "input/tree_edit.hpp"

namespace genetide {

void BranchMonitor::add(int run, const Tree& tree, const std::vector<BranchValues>& values) {
    constexpr std::size_t most_kept = 1024;
    OfRun& own = runs_[run];
    if (values.empty() || own.count++ % own.spacing != 0) return;
    if (own.kept.size() == most_kept) {
        for (std::size_t i = 1; i < most_kept / 2; ++i) own.kept[i] = std::move(own.kept[2 * i]);
        own.kept.resize(most_kept / 2);
        own.spacing *= 2;
    }
    names_ = {"length"};
    for (const BranchValues& each : values) names_.push_back(each.name);
    Kept& sample = own.kept.emplace_back();
    const auto keys = clade_keys(tree);
    for (int node = 0; node < tree.size(); ++node) {
        if (node == tree.root) continue;
        if (!genomes_.contains(keys[node])) genomes_[keys[node]] = genomes_below(tree, node);
        sample.keys.push_back(keys[node]);
        sample.values.push_back(static_cast<float>(tree[node].length));
        for (const BranchValues& each : values)
            sample.values.push_back(static_cast<float>(each.values[node]));
    }
}

std::optional<BranchDiagnostics> BranchMonitor::diagnose() const {
    constexpr std::size_t fewest_samples = 20;
    // Per branch and run, where its values start in each sample that holds it.
    std::map<SplitKey, std::vector<std::vector<const float*>>> held;
    for (std::size_t run = 0; run < runs_.size(); ++run) {
        for (const Kept& sample : runs_[run].kept) {
            for (std::size_t i = 0; i < sample.keys.size(); ++i) {
                held.try_emplace(sample.keys[i], runs_.size())
                    .first->second[run]
                    .push_back(&sample.values[i * names_.size()]);
            }
        }
    }
    BranchDiagnostics result;
    std::vector<double> sizes;
    std::vector<double> rhats;
    for (const auto& [key, places] : held) {
        bool is_common = true;
        for (std::size_t run = 0; run < runs_.size(); ++run)
            is_common =
                is_common && places[run].size() >= std::max(fewest_samples, runs_[run].kept.size() / 2);
        for (std::size_t part = 0; part < names_.size() && is_common; ++part) {
            Chains chains(runs_.size());
            for (std::size_t run = 0; run < chains.size(); ++run) {
                for (const float* values : places[run]) chains[run].push_back(values[part]);
            }
            const double ess = effective_sample_size(joined(chains));
            if (std::ranges::min(chains.front()) == std::ranges::max(chains.front()))
                continue;  // A dated length.
            sizes.push_back(ess);
            if (rhats.emplace_back(split_rhat(chains)) > result.largest_rhat)
                result = {0, 0, 0, rhats.back(), 0, names_[part], genomes_.at(key)};
        }
    }
    if (sizes.empty()) return std::nullopt;
    std::ranges::sort(sizes);
    std::ranges::sort(rhats, std::greater());
    result.decisive_rhat = rhats[rhats.size() / 200];
    result.parameters = static_cast<int>(sizes.size());
    result.smallest_ess = sizes.front();
    result.median_ess = sizes[sizes.size() / 2];
    return result;
}

}  // namespace genetide
