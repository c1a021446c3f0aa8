#include "history/checks/table_shape.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/text.hpp"
#include "history/ancestry/totals.hpp"
#include "inference/trace/diagnostics.hpp"

namespace genetide {
namespace {

constexpr double misfit_below = 0.05;

using Feature = std::vector<double> TableShape::*;

struct CheckKind {
    Feature feature;
    const char* name;
    const char* title;
    const char* bin_label;
    const char* value_label;
    const char* worst_bin;  ///< Takes the observed number and the bin's label.
    const char* meaning;
    const char* effect;
    /// Whether the bins divide the families. The misfit is then the total variation distance, and else the
    /// root mean square of the relative errors.
    bool divides_families = false;
};

constexpr CheckKind family_size_check{
    &TableShape::by_size,
    "family_size",
    "Family sizes",
    "Genes in the family",
    "Families",
    "the table has {} families of size {}",
    "families differ in duplication or transfer more than the model allows, or the table was filtered in "
    "another way than --min-genes says",
    "the ancestral copy numbers of large families are less reliable",
    true};
constexpr CheckKind genomes_per_family_check{
    &TableShape::by_genomes,
    "genomes_per_family",
    "Genomes per family",
    "Genomes that have the family",
    "Families",
    "the table has {} families that are in {} of the genomes",
    "the model has the wrong mix of core and mobile families, or genomes are incomplete (see --completeness)",
    "a family that is in few genomes may be traced too far back, or not far enough",
    true};
constexpr CheckKind genome_size_check{&TableShape::genome_size,
                                      "genome_size",
                                      "Genome sizes",
                                      "Genome",
                                      "Genes",
                                      "the table has {} genes in {}",
                                      "lineages grew or shrank in a way that the model does not allow, or "
                                      "genomes are incomplete (see --completeness)",
                                      "ancestral genome sizes are pulled towards the average"};

constexpr CheckKind shared_families_check{&TableShape::shared,
                                          "shared_families",
                                          "Families shared by pairs of genomes",
                                          "Pair of genomes",
                                          "Families in both",
                                          "the table has {} families in both of {}",
                                          "unrelated genomes gain or lose the same families, as those with "
                                          "one way of life do, or that the tree is wrong",
                                          "the ancestors of such genomes get the families that they share, "
                                          "and an inferred tree draws them together"};

std::size_t bin_of(const std::vector<std::int64_t>& starts, std::int64_t value) {
    return std::ranges::upper_bound(starts, value) - starts.begin() - 1;
}

std::vector<std::string> bin_labels(const std::vector<std::int64_t>& starts, const char* open_end) {
    std::vector<std::string> labels;
    for (std::size_t bin = 0; bin < starts.size(); ++bin) {
        labels.push_back(std::to_string(starts[bin]));
        if (bin + 1 == starts.size()) {
            labels.back() += open_end;
        } else if (starts[bin + 1] > starts[bin] + 1) {
            labels.back() += "-" + std::to_string(starts[bin + 1] - 1);
        }
    }
    return labels;
}

/// One term of Freeman and Tukey's statistic.
double root_gap(double value, double mean) { return std::pow(std::sqrt(value) - std::sqrt(mean), 2); }

double misfit_of(const CheckKind& kind, const std::vector<double>& values, const std::vector<double>& means) {
    double sum = 0;
    double total = 0;
    for (std::size_t bin = 0; bin < means.size(); ++bin) {
        const double error = std::abs(values[bin] - means[bin]);
        sum += kind.divides_families ? error / 2 : std::pow(error / std::max(means[bin], 1.0), 2);
        total += kind.divides_families ? means[bin] : 1;
    }
    return kind.divides_families ? sum / total : std::sqrt(sum / total);
}

/// The p-value is the rank of the table's distance from the mean among those of all tables. For that the mean
/// includes the table, so that the rank is uniform if it is like the others.
void measure(const CheckKind& kind, const TableShape& observed, std::span<const TableShape> simulated,
             PredictiveCheck& check) {
    const auto tables = static_cast<double>(simulated.size());
    const std::vector<double>& own = observed.*kind.feature;
    std::vector<double> means(own.size());
    for (const TableShape& shape : simulated) {
        for (int bin = 0; bin < means.size(); ++bin) means[bin] += (shape.*kind.feature)[bin] / tables;
    }
    const auto distance = [&](const TableShape& shape) {
        double total = 0;
        for (int bin = 0; bin < means.size(); ++bin)
            total += root_gap((shape.*kind.feature)[bin], (tables * means[bin] + own[bin]) / (tables + 1));
        return total;
    };
    const double far = distance(observed);
    const auto as_far =
        std::ranges::count_if(simulated, [&](const auto& shape) { return distance(shape) >= far; });
    check.p_value = static_cast<double>(1 + as_far) / (tables + 1);
    check.fits = check.p_value > misfit_below;
    check.effect = kind.effect;

    std::vector<double> misfits;
    for (const TableShape& shape : simulated) misfits.push_back(misfit_of(kind, shape.*kind.feature, means));
    std::ranges::sort(misfits);
    check.misfit = misfit_of(kind, own, means);
    check.by_chance = misfits[misfits.size() - 1 - misfits.size() / 20];
    check.tolerable = kind.divides_families ? 0.05 : 0.1;
    check.size =
        fmt::format("{:.1f}% {}, where chance gives up to {:.1f}%", 100 * check.misfit,
                    kind.divides_families ? "of the families are misplaced" : "off (root mean square)",
                    100 * check.by_chance);
    if (!check.fits && check.misfit <= check.by_chance)
        check.size += " (the total is within chance, but its parts are not)";
}

PredictiveBin bin_with(const CheckKind& kind, std::string label, std::size_t bin, const TableShape& observed,
                       std::span<const TableShape> simulated) {
    std::vector<MeanAndVariance> values;
    for (const TableShape& shape : simulated) values.push_back({(shape.*kind.feature)[bin], 0});
    return {std::move(label), (observed.*kind.feature)[bin], count_interval(values)};
}

std::string check_sentence(const CheckKind& kind, const PredictiveCheck& check) {
    if (check.fits) {
        return fmt::format(
            "The table is like the simulated ones (p = {:.2g}): {}. A misfit would mean that {}.",
            check.p_value, check.size, kind.meaning);
    }
    const PredictiveBin worst = std::ranges::max(
        check.bins, {}, [](const PredictiveBin& bin) { return root_gap(bin.observed, bin.simulated.mean); });
    return fmt::format(
        "The model does not reproduce this (p = {:.2g}): {}. At worst {}, where it expects {:.0f} ({:.0f} to "
        "{:.0f}). Such a misfit means that {}. {}.",
        check.p_value, check.size,
        fmt::format(fmt::runtime(kind.worst_bin), std::llround(worst.observed), worst.label),
        worst.simulated.mean, worst.simulated.low, worst.simulated.high, kind.meaning,
        check.matters() ? "For the results, " + check.effect : "It is too small to matter");
}

PredictiveCheck make_check(const CheckKind& kind, const std::vector<std::string>& labels,
                           const TableShape& observed, std::span<const TableShape> simulated) {
    PredictiveCheck check{kind.name, kind.title, kind.bin_label, kind.value_label, {}, no_value, true, ""};
    for (int bin = 0; bin < labels.size(); ++bin) {
        const PredictiveBin added = bin_with(kind, labels[bin], bin, observed, simulated);
        const bool filtered_out = check.bins.empty() && added.observed == 0 && added.simulated.mean == 0 &&
                                  kind.feature != &TableShape::genome_size;
        if (!filtered_out) check.bins.push_back(added);
    }
    measure(kind, observed, simulated, check);
    check.sentence = check_sentence(kind, check);
    return check;
}

/// All pairs are measured, and those with the surest excess become the bins.
PredictiveCheck make_pair_check(const std::vector<std::string>& genomes, const TableShape& observed,
                                std::span<const TableShape> simulated) {
    constexpr std::size_t most_listed = 24;
    constexpr double far_ratio = 1.1;
    const CheckKind& kind = shared_families_check;
    struct Pair {
        std::size_t first, second, bin;
        double excess;  ///< In standard deviations.
    };
    std::vector<Pair> pairs;
    std::vector<double> values(simulated.size());
    for (std::size_t second = 1; second < genomes.size(); ++second) {
        for (std::size_t first = 0; first < second; ++first) {
            const std::size_t bin = pairs.size();
            for (std::size_t i = 0; i < values.size(); ++i) values[i] = std::sqrt(simulated[i].shared[bin]);
            // The square root of a Poisson count has a variance of 1/4, and a few tables may show less by
            // chance.
            const double deviation = std::sqrt(std::max(sample_variance(values), 0.25));
            pairs.push_back(
                {first, second, bin, (std::sqrt(observed.shared[bin]) - sample_mean(values)) / deviation});
        }
    }
    std::ranges::stable_sort(pairs, std::greater(), &Pair::excess);
    // Chance takes one of all pairs so far in less than one table of a hundred.
    const auto pair_count = static_cast<double>(pairs.size());
    const double far_excess = std::sqrt(2 * std::log(100 * pair_count));
    pairs.resize(std::min(pairs.size(), most_listed));

    PredictiveCheck check{kind.name, kind.title, kind.bin_label, kind.value_label, {}, no_value, true, ""};
    for (const auto& [first, second, bin, excess] : pairs) {
        const PredictiveBin& added = check.bins.emplace_back(
            bin_with(kind, genomes[first] + " and " + genomes[second], bin, observed, simulated));
        if (excess < far_excess || added.observed < far_ratio * added.simulated.mean) continue;
        check.named.push_back(fmt::format("{} ({:.0f} for {:.0f} expected)", added.label, added.observed,
                                          added.simulated.mean));
    }
    measure(kind, observed, simulated, check);
    if (check.fits && !check.named.empty()) {
        // One pair is lost in the sum over all, so the p-value is that of the farthest, by Bonferroni.
        check.p_value = pair_count * std::erfc(pairs.front().excess / std::numbers::sqrt2) / 2;
        check.fits = false;
    }
    check.sentence = check_sentence(kind, check) + " Shown are the pairs with the surest excess.";
    if (!check.named.empty())
        check.sentence += " Far too many are shared by " + join(check.named, "; ") + ".";
    return check;
}

}  // namespace

ShapeChecks::ShapeChecks(const Table& table) : table_(table), size_bins_{0}, genome_bins_{0} {
    std::int64_t largest = 0;
    for (int family = 0; family < table.family_count(); ++family)
        largest = std::max(largest, table.total(family));
    while (size_bins_.back() <= largest) {
        size_bins_.push_back(size_bins_.back() + std::max<std::int64_t>(1, size_bins_.back() * 2 / 5));
    }
    // Fine at the low end, where most families are; those in every genome have a bin of their own.
    const std::int64_t genomes = table.genome_count();
    while (genome_bins_.back() < genomes) {
        const std::int64_t last = genome_bins_.back();
        const std::int64_t width = std::max<std::int64_t>(1, std::min(last * 2 / 5, genomes / 10));
        genome_bins_.push_back(std::min(last + width, genomes));
    }
}

ShapeChecks::Tally::Tally(const ShapeChecks& checks)
    : checks_(checks), present_(checks.table_.genomes.size()) {
    const std::size_t genomes = present_.size();
    shape_ = {std::vector<double>(checks.size_bins_.size()), std::vector<double>(checks.genome_bins_.size()),
              std::vector<double>(genomes), std::vector<double>(genomes * (genomes - 1) / 2)};
}

void ShapeChecks::Tally::count_pairs() {
    auto pair = shape_.shared.begin();
    for (std::size_t second = 1; second < present_.size(); ++second) {
        for (std::size_t first = 0; first < second; ++first)
            *pair++ += static_cast<double>((present_[first] & present_[second]).count());
    }
    for (auto& bits : present_) bits.reset();
    pending_ = 0;
}

TableShape ShapeChecks::Tally::finish() {
    count_pairs();
    return std::move(shape_);
}

void ShapeChecks::Tally::add(std::span<const int> row) {
    std::int64_t genes = 0;
    int genomes = 0;
    for (int genome = 0; genome < row.size(); ++genome) {
        const int count = std::max(row[genome], 0);
        genes += count;
        genomes += count > 0 ? 1 : 0;
        shape_.genome_size[genome] += count;
        present_[genome][pending_] = count > 0;
    }
    ++shape_.by_size[bin_of(checks_.size_bins_, genes)];
    ++shape_.by_genomes[bin_of(checks_.genome_bins_, genomes)];
    if (++pending_ == present_.front().size()) count_pairs();
}

std::vector<PredictiveCheck> ShapeChecks::compare(std::span<const TableShape> simulated) const {
    Tally tally(*this);
    for (int family = 0; family < table_.family_count(); ++family) tally.add(table_.row(family));
    const TableShape observed = tally.finish();
    return {make_check(family_size_check, bin_labels(size_bins_, "+"), observed, simulated),
            make_check(genomes_per_family_check, bin_labels(genome_bins_, ""), observed, simulated),
            make_check(genome_size_check, table_.genomes, observed, simulated),
            make_pair_check(table_.genomes, observed, simulated)};
}

}  // namespace genetide
