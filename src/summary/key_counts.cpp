#include "summary/key_counts.hpp"

#include <algorithm>

namespace genetide {

KeyCounts::KeyCounts(int runs, std::size_t capacity) : counts_(runs), samples_(runs), capacity_(capacity) {}

void KeyCounts::add_sample(int run, const std::vector<SplitKey>& keys) {
    if (counts_[run].size() > capacity_) forget_rare(run);
    ++samples_[run];
    for (const SplitKey key : keys) ++counts_[run][key];
}

void KeyCounts::forget_rare(int run) {
    for (int rare = 1; counts_[run].size() > capacity_ / 2; ++rare) {
        std::erase_if(counts_[run], [rare](const auto& entry) { return entry.second <= rare; });
    }
}

int KeyCounts::count(int run, SplitKey key) const {
    const auto found = counts_[run].find(key);
    return found == counts_[run].end() ? 0 : found->second;
}

Frequency KeyCounts::frequency(SplitKey key) const {
    Frequency result;
    double all_samples = 0;
    for (int run = 0; run < runs(); ++run) {
        const double held = count(run, key);
        result.runs.push_back(held / std::max(samples_[run], 1));
        result.overall += held;
        all_samples += samples_[run];
    }
    result.overall /= std::max(all_samples, 1.0);
    return result;
}

std::vector<KeyCount> KeyCounts::reaching(int run, double share) const {
    std::vector<KeyCount> frequent;
    for (const auto& [key, held] : counts_[run]) {
        if (static_cast<double>(held) / samples_[run] >= share) frequent.push_back({key, held});
    }
    std::ranges::sort(frequent, {}, &KeyCount::key);
    return frequent;
}

std::vector<KeyCount> KeyCounts::ranked() const {
    std::vector<KeyCount> all;
    for (int run = 0; run < runs(); ++run) {
        for (const auto& [key, held] : counts_[run]) {
            // The first run that has a key lists it.
            KeyCount total{key, held};
            int other = 0;
            while (other < run && count(other, key) == 0) ++other;
            if (other < run) continue;
            while (++other < runs()) total.count += count(other, key);
            all.push_back(total);
        }
    }
    std::ranges::sort(all, {}, [](KeyCount each) { return std::pair(-each.count, each.key); });
    return all;
}

}  // namespace genetide
