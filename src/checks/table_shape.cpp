#include "checks/table_shape.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ancestry/totals.hpp"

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
};

constexpr CheckKind family_size_check{
    &TableShape::by_size,
    "family_size",
    "Family sizes",
    "Genes in the family",
    "Families",
    "the table has {} families of size {}",
    "families differ in duplication or transfer more than the model allows (try --family-rates groups:K), or "
    "the table was filtered in another way than --min-genes says; the ancestral copy numbers of large "
    "families are then the least reliable"};
constexpr CheckKind genomes_per_family_check{
    &TableShape::by_genomes,
    "genomes_per_family",
    "Genomes per family",
    "Genomes that have the family",
    "Families",
    "the table has {} families that are in {} of the genomes",
    "the model has the wrong mix of core and mobile families (try --family-rates groups:K), or genomes are "
    "incomplete (see --completeness); a family that is in few genomes may then be traced too far back, or "
    "not "
    "far enough"};
constexpr CheckKind genome_size_check{
    &TableShape::genome_size,
    "genome_size",
    "Genome sizes",
    "Genome",
    "Genes",
    "the table has {} genes in {}",
    "lineages grew or shrank in a way that the model does not allow (try --branch-rates free), or genomes "
    "are "
    "incomplete (see --completeness); ancestral genome sizes are then pulled towards the average"};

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

/// The rank of the table's distance from the mean among those of all tables. The mean includes the table, so
/// that the rank is uniform if it is like the others.
double shape_p_value(Feature feature, const TableShape& observed, std::span<const TableShape> simulated) {
    const auto tables = static_cast<double>(simulated.size() + 1);
    std::vector<double> sums = observed.*feature;
    for (const TableShape& shape : simulated) {
        for (int bin = 0; bin < sums.size(); ++bin) sums[bin] += (shape.*feature)[bin];
    }
    const auto distance = [&](const TableShape& shape) {
        double total = 0;
        for (int bin = 0; bin < sums.size(); ++bin)
            total += root_gap((shape.*feature)[bin], sums[bin] / tables);
        return total;
    };
    const double own = distance(observed);
    const auto as_far =
        std::ranges::count_if(simulated, [&](const auto& shape) { return distance(shape) >= own; });
    return static_cast<double>(1 + as_far) / tables;
}

std::string check_sentence(const CheckKind& kind, const PredictiveCheck& check) {
    if (check.fits) {
        return fmt::format("The table is like the simulated ones (p = {:.2g}). A misfit would mean that {}.",
                           check.p_value, kind.meaning);
    }
    const PredictiveBin worst = std::ranges::max(
        check.bins, {}, [](const PredictiveBin& bin) { return root_gap(bin.observed, bin.simulated.mean); });
    return fmt::format(
        "The model does not reproduce this (p = {:.2g}): {}, where it expects {:.0f} ({:.0f} to {:.0f}). "
        "Such a "
        "misfit means that {}.",
        check.p_value, fmt::format(fmt::runtime(kind.worst_bin), std::llround(worst.observed), worst.label),
        worst.simulated.mean, worst.simulated.low, worst.simulated.high, kind.meaning);
}

PredictiveCheck make_check(const CheckKind& kind, const std::vector<std::string>& labels,
                           const TableShape& observed, std::span<const TableShape> simulated) {
    PredictiveCheck check{kind.name, kind.title, kind.bin_label, kind.value_label, {}, no_value, true, ""};
    for (int bin = 0; bin < labels.size(); ++bin) {
        std::vector<MeanAndVariance> values;
        for (const TableShape& shape : simulated) values.push_back({(shape.*kind.feature)[bin], 0});
        const PredictiveBin added{labels[bin], (observed.*kind.feature)[bin], count_interval(values)};
        const bool filtered_out = check.bins.empty() && added.observed == 0 && added.simulated.mean == 0 &&
                                  kind.feature != &TableShape::genome_size;
        if (!filtered_out) check.bins.push_back(added);
    }
    check.p_value = shape_p_value(kind.feature, observed, simulated);
    check.fits = check.p_value > misfit_below;
    check.sentence = check_sentence(kind, check);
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

TableShape ShapeChecks::empty_shape() const {
    return {std::vector<double>(size_bins_.size()), std::vector<double>(genome_bins_.size()),
            std::vector<double>(table_.genomes.size())};
}

void ShapeChecks::add(std::span<const int> row, TableShape& shape) const {
    std::int64_t genes = 0;
    int genomes = 0;
    for (int genome = 0; genome < row.size(); ++genome) {
        const int count = std::max(row[genome], 0);
        genes += count;
        genomes += count > 0 ? 1 : 0;
        shape.genome_size[genome] += count;
    }
    ++shape.by_size[bin_of(size_bins_, genes)];
    ++shape.by_genomes[bin_of(genome_bins_, genomes)];
}

std::vector<PredictiveCheck> ShapeChecks::compare(std::span<const TableShape> simulated) const {
    TableShape observed = empty_shape();
    for (int family = 0; family < table_.family_count(); ++family) add(table_.row(family), observed);
    return {make_check(family_size_check, bin_labels(size_bins_, "+"), observed, simulated),
            make_check(genomes_per_family_check, bin_labels(genome_bins_, ""), observed, simulated),
            make_check(genome_size_check, table_.genomes, observed, simulated)};
}

}  // namespace genetide
