#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "results/report/chart.hpp"
#include "results/report/sections.hpp"
#include "results/report/text.hpp"

namespace genetide::report {
namespace {

constexpr std::size_t trace_points = 500;
constexpr std::size_t density_samples = 4000;
constexpr int density_points = 120;
constexpr double widest_linear_ratio = 200;
constexpr double trace_top = 26;
constexpr double trace_bottom = 190;
constexpr double trace_right = 560;
constexpr Stroke prior_stroke{colour::ink, 1.5, "1.5 3"};

/// A column on the scale on which it is drawn.
struct Series {
    std::string title;
    std::string unit;
    Chains runs;
    DensityCurve prior;
    bool may_be_negative = false;
};

/// A parameter that ranges over powers of ten is drawn as its logarithm, or it would be one spike.
Series series_of(const Parameter& parameter, const JobStatus& status) {
    if (is_density(parameter.name)) return {"log " + parameter.name, "", parameter.runs, {}, true};
    Series series{figure_label(parameter.name), parameter.unit, parameter.runs, {}, false};
    if (status.prior_curves.contains(parameter.name)) series.prior = status.prior_curves.at(parameter.name);
    std::vector<double> values = joined(parameter.runs);
    std::sort(values.begin(), values.end());
    const std::size_t tail = values.size() / 40;
    if (values.front() <= 0 || values[values.size() - 1 - tail] < widest_linear_ratio * values[tail])
        return series;
    for (std::vector<double>& run : series.runs) {
        for (double& value : run) value = std::log10(value);
    }
    DensityCurve& prior = series.prior;
    for (std::size_t i = 0; i < std::min(prior.x.size(), prior.density.size()); ++i) {
        prior.density[i] *= prior.x[i] * std::numbers::ln10;
        prior.x[i] = std::log10(prior.x[i]);
    }
    return {"log₁₀ " + series.title, "", series.runs, prior, true};
}

std::size_t spacing_for(std::size_t count, std::size_t most) {
    return std::max<std::size_t>(1, (count + most - 1) / most);
}

/// A Gaussian kernel estimate with Silverman's width. A parameter cannot be negative, so its kernels are
/// reflected at 0.
std::vector<Point> kernel_density(std::vector<double> values, Range range, bool reflect) {
    if (values.size() < 2) return {};
    std::sort(values.begin(), values.end());
    const std::size_t spacing = spacing_for(values.size(), density_samples);
    const double quartiles = values[3 * values.size() / 4] - values[values.size() / 4];
    const double step = (range.high - range.low) / density_points;
    const double spread = std::min(std::sqrt(sample_variance(values)), quartiles / 1.34);
    const double width = std::max(0.9 * spread * std::pow(values.size(), -0.2), step);
    const auto kernel = [width](double gap) {
        return std::exp(-0.5 * gap * gap / (width * width)) / (width * std::sqrt(2 * std::numbers::pi));
    };
    std::vector<Point> curve;
    for (int i = 0; i <= density_points; ++i) {
        const double x = range.low + i * step;
        double sum = 0;
        int terms = 0;
        for (std::size_t j = spacing / 2; j < values.size(); j += spacing, ++terms) {
            sum += kernel(x - values[j]) + (reflect ? kernel(x + values[j]) : 0);
        }
        curve.push_back({x, sum / terms});
    }
    return curve;
}

std::vector<Point> prior_within(const DensityCurve& prior, Range range) {
    std::vector<Point> curve;
    for (int i = 0; i <= density_points; ++i) {
        const double x = std::lerp(range.low, range.high, static_cast<double>(i) / density_points);
        const std::size_t next = std::upper_bound(prior.x.begin(), prior.x.end(), x) - prior.x.begin();
        if (next == 0 || next >= std::min(prior.x.size(), prior.density.size())) continue;
        const double share = (x - prior.x[next - 1]) / (prior.x[next] - prior.x[next - 1]);
        const double density = std::lerp(prior.density[next - 1], prior.density[next], share);
        if (std::isfinite(density)) curve.push_back({x, density});
    }
    return curve;
}

/// All but the farthest samples, which under a heavy tail would squeeze the rest into a corner.
Range density_range(const Series& series) {
    std::vector<double> values = joined(series.runs);
    std::sort(values.begin(), values.end());
    const std::size_t cut = values.size() / 200;
    Range range = Range{values[cut], values[values.size() - 1 - cut]}.padded(0.2);
    if (!series.may_be_negative) range.low = std::max(range.low, std::min(values.front(), 0.0));
    return range;
}

void draw_curve(Svg& svg, const Chart& chart, std::vector<Point> curve, const Stroke& stroke) {
    for (Point& point : curve) point = chart.at(point.x, point.y);
    svg.line(curve, stroke);
}

void draw_traces(Svg& svg, const Series& series) {
    std::vector<std::vector<Point>> traces;
    Range samples{0, 5};
    Range values;
    for (const std::vector<double>& run : series.runs) {
        std::vector<Point>& trace = traces.emplace_back();
        for (std::size_t i = 0; i < run.size(); i += spacing_for(run.size(), trace_points)) {
            trace.push_back({static_cast<double>(i), run[i]});
            values.include(run[i]);
        }
        samples.include(static_cast<double>(run.size()));
    }
    const Chart chart(svg, {0, trace_top}, {trace_right, trace_bottom}, linear_axis("Sample", samples, 6),
                      linear_axis("", values.padded(0.05)));
    for (int run = 0; run < traces.size(); ++run)
        draw_curve(svg, chart, traces[run], {colour::of_run(run), 0.8, {}, 0.75});
}

void draw_densities(Svg& svg, const Series& series) {
    const Range range = density_range(series);
    std::vector<std::vector<Point>> curves;
    Range heights;
    for (const std::vector<double>& run : series.runs) {
        curves.push_back(kernel_density(run, range, !series.may_be_negative));
        for (const Point& point : curves.back()) heights.include(point.y);
    }
    const Chart chart(svg, {trace_right + 10, trace_top}, {figure_width, trace_bottom},
                      linear_axis(series.unit, range),
                      {"Density", {0, heights.high > 0 ? 1.1 * heights.high : 1}, {}});
    for (int run = 0; run < curves.size(); ++run) draw_curve(svg, chart, curves[run], run_stroke(run));
    draw_curve(svg, chart, prior_within(series.prior, range), prior_stroke);
}

Svg trace_figure(const Series& series) {
    Svg svg(figure_width, trace_bottom);
    const int keys = std::min(static_cast<int>(series.runs.size()), runs_in_legend);
    const double legend_start = std::min(trace_right + 38, figure_width - 76 * (keys + 1));
    svg.text({2, 12}, series.title,
             {.size = std::min(13.0, 0.85 * legend_start / text_width(series.title, 1)), .bold = true});
    Legend legend(svg, {legend_start, 12});
    for (int run = 0; run < keys; ++run) legend.line(run_stroke(run), fmt::format("run {}", run + 1));
    if (!series.prior.x.empty()) legend.line(prior_stroke, "prior");
    draw_traces(svg, series);
    draw_densities(svg, series);
    return svg;
}

}  // namespace

void add_traces(Page& page, const Results& results) {
    const Summary& summary = results.summary;
    if (summary.parameters.empty()) return;
    page.open_fold("Traces", !summary.assessment.converged);
    page.paragraph(
        "Good traces are flat, fuzzy bands that lie on top of each other. A density that rises far above its "
        "dotted prior comes from the data; one that follows the prior was not learnt from them.");
    for (const Parameter& parameter : summary.parameters) {
        page.figure("trace_" + parameter.name, trace_figure(series_of(parameter, summary.status)),
                    "Trace and density of " + parameter.name);
    }
    page.close();
}

}  // namespace genetide::report
