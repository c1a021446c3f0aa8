#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "results/report/chart.hpp"
#include "results/report/sections.hpp"
#include "results/report/text.hpp"

namespace genetide::report {
namespace {

constexpr double check_top = 28;
constexpr double check_bottom = 320;
constexpr double name_size = 10;

bool is_by_genome(const PredictiveCheck& check) {
    return check.name == "genome_size" || check.name == "shared_families";
}

bool lies_outside(const PredictiveBin& bin) {
    return bin.observed < bin.simulated.low || bin.observed > bin.simulated.high;
}

Range values_of(const PredictiveCheck& check) {
    Range range;
    for (const PredictiveBin& bin : check.bins) {
        for (const double value : {bin.observed, bin.simulated.low, bin.simulated.high}) range.include(value);
    }
    return range;
}

void draw_observed(Svg& svg, Point at, const PredictiveBin& bin) {
    const bool outside = lies_outside(bin);
    svg.marker(at, 3.3, {colour::white, 0.6}, outside ? colour::vermilion : colour::ink, outside ? 2 : 0,
               bin.label + ": " + count_text(bin.observed) + " observed, " + count_text(bin.simulated.low) +
                   " to " + count_text(bin.simulated.high) + " simulated");
}

/// Counts span powers of ten and may be 0, so their axis is the logarithm of one more than the count.
void draw_by_bin(Svg& svg, const PredictiveCheck& check) {
    const auto bins = static_cast<double>(check.bins.size());
    Axis across{check.bin_label, {-0.6, bins - 0.4}, {}};
    for (int i = 0; i < bins; ++i) across.ticks.push_back({static_cast<double>(i), check.bins[i].label});
    const double highest = 1.5 * std::max(values_of(check).high, 10.0);
    Axis up{check.value_label + " (log scale)", {-0.3, std::log1p(highest)}, {{0, "0"}}};
    for (std::int64_t count = 1; static_cast<double>(count) <= highest; count *= 10) {
        up.ticks.push_back({std::log1p(count), count_text(static_cast<double>(count))});
    }
    const Chart chart(svg, {0, check_top}, {figure_width, check_bottom}, across, up);
    for (int i = 0; i < bins; ++i) {
        const PredictiveBin& bin = check.bins[i];
        const double half = std::min(0.35, 0.02 * bins);
        const auto at = [&](double shift, double count) { return chart.at(i + shift, std::log1p(count)); };
        svg.box(at(-half, bin.simulated.low), at(half, bin.simulated.high), colour::pale_blue);
        svg.line({at(-half, bin.simulated.mean), at(half, bin.simulated.mean)}, {colour::blue, 1.2});
        draw_observed(svg, at(0, bin.observed), bin);
    }
}

/// The room below the chart for the genomes' names, or none if they are too many to write.
double room_for_names(const PredictiveCheck& check) {
    constexpr std::size_t most_named = 64;
    double room = 0;
    if (!is_by_genome(check) || check.bins.size() > most_named) return room;
    for (const PredictiveBin& bin : check.bins)
        room = std::max(room, text_width(figure_label(bin.label), name_size));
    return room;
}

void draw_by_genome(Svg& svg, const PredictiveCheck& check) {
    std::vector<PredictiveBin> bins = check.bins;
    std::stable_sort(bins.begin(), bins.end(),
                     [](const auto& a, const auto& b) { return a.observed < b.observed; });
    const auto count = static_cast<double>(bins.size());
    const bool named = room_for_names(check) > 0;
    const Axis up = linear_axis(check.value_label, values_of(check).padded(0.06), 6);
    const Chart chart(svg, {0, check_top}, {figure_width, check_bottom},
                      {named ? "" : "Genomes, from the smallest to the largest",
                       {-0.5 - 0.01 * count, 1.01 * count - 0.5},
                       {}},
                      up);
    const double half = std::min(0.4, 0.02 * count);
    for (int i = 0; i < count; ++i) {
        const MeanAndInterval& simulated = bins[i].simulated;
        svg.box(chart.at(i - half, simulated.low), chart.at(i + half, simulated.high), colour::pale_blue);
        svg.line({chart.at(i - half, simulated.mean), chart.at(i + half, simulated.mean)},
                 {colour::blue, 1.2});
    }
    for (int i = 0; i < count; ++i) {
        draw_observed(svg, chart.at(i, bins[i].observed), bins[i]);
        const Point foot = chart.at(i, up.range.low);
        if (named)
            svg.text({foot.x, foot.y + 6}, figure_label(bins[i].label),
                     {.size = name_size, .anchor = Anchor::end, .upwards = true});
    }
}

Svg check_figure(const PredictiveCheck& check) {
    Svg svg(figure_width, check_bottom + std::max(0.0, room_for_names(check) - 30));
    Legend legend(svg, {72, 13});
    legend.line({colour::pale_blue, 10}, "95% of simulated tables");
    legend.line({colour::blue, 1.2}, "their mean");
    legend.marker({colour::white}, colour::ink, 0, "observed, within");
    legend.marker({colour::white}, colour::vermilion, 2, "observed, outside");
    (is_by_genome(check) ? draw_by_genome : draw_by_bin)(svg, check);
    return svg;
}

}  // namespace

void add_model_checks(Page& page, const Results& results) {
    if (!results.ancestry || results.ancestry->checks.empty()) return;
    page.open_fold("Model checks", std::ranges::any_of(results.ancestry->checks, &PredictiveCheck::matters));
    page.paragraph(
        "Does the model make tables like yours? Yours is set against " +
        counted(results.ancestry->simulated_tables, "table") +
        (results.inputs.fit != nullptr ? " simulated at the fitted rates" : " simulated from the posterior") +
        ". If the model is right, about one point in twenty lies outside its bar.");
    for (const PredictiveCheck& check : results.ancestry->checks) {
        page.figure("check_" + check.name, check_figure(check), (check.fits ? "✓ " : "⚠ ") + check.title,
                    check.sentence);
    }
    page.close();
}

}  // namespace genetide::report
