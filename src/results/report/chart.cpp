#include "results/report/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "results/report/text.hpp"

namespace genetide::report {
namespace {

constexpr double tick_size = 11;

std::string tick_label(double value, double step) {
    const int decimals = std::max(0, -static_cast<int>(std::floor(std::log10(step) + 1e-9)));
    const double size = std::abs(value);
    if (size < step / 2) return "0";
    const bool plain = decimals <= 5 && size < 1e9;
    return (value < 0 ? "−" : "") +
           (plain ? fmt::format("{:.{}f}", size, decimals) : fmt::format("{:.9g}", size));
}

double share_of(double value, const Range& range) {
    return std::clamp((value - range.low) / (range.high - range.low), 0.0, 1.0);
}

}  // namespace

void Range::include(double value) {
    if (!std::isfinite(value)) return;
    low = std::min(low, value);
    high = std::max(high, value);
}

Range Range::padded(double share) const {
    if (low > high) return {0, 1};
    double margin = share * (high - low);
    if (high - low <= 1e-9 * std::abs(high)) margin = high == 0 ? 1 : 0.1 * std::abs(high);
    return {low - margin, high + margin};
}

double round_step(double least) {
    const double power = std::pow(10, std::floor(std::log10(least)));
    for (const double factor : {1, 2, 5}) {
        if (factor * power >= least * (1 - 1e-9)) return factor * power;
    }
    return 10 * power;
}

Axis linear_axis(std::string title, Range range, int intervals) {
    Axis axis{std::move(title), range.padded(0), {}};
    const double step = round_step((axis.range.high - axis.range.low) / intervals);
    const double first = std::ceil(axis.range.low / step - 1e-9);
    for (int i = 0; i <= intervals && (first + i) * step <= axis.range.high + 1e-9 * step; ++i) {
        axis.ticks.push_back({(first + i) * step, tick_label((first + i) * step, step)});
    }
    return axis;
}

Chart::Chart(Svg& svg, Point top_left, Point bottom_right, Axis x, Axis y)
    : x_(std::move(x)), y_(std::move(y)) {
    // A least width lines up the charts of a page.
    double labels = y_.ticks.empty() ? 0 : 44;
    for (const Tick& tick : y_.ticks) labels = std::max(labels, text_width(tick.label, tick_size));
    origin_ = {top_left.x + 28 + labels, bottom_right.y - 42};
    far_corner_ = {bottom_right.x - 18, top_left.y + 8};
    for (const Tick& tick : y_.ticks) {
        const double level = at(0, tick.value).y;
        svg.line({{origin_.x, level}, {far_corner_.x, level}}, {colour::faint});
        svg.text({origin_.x - 6, level}, tick.label, {tick_size, colour::grey, Anchor::end});
    }
    svg.text({top_left.x + 10, (origin_.y + far_corner_.y) / 2}, y_.title,
             {.colour = colour::grey, .anchor = Anchor::middle, .upwards = true});
    svg.line({{origin_.x, far_corner_.y}, origin_, {far_corner_.x, origin_.y}}, {colour::grey});
    draw_x_axis(svg, bottom_right.x);
}

/// Labels that would touch are thinned evenly.
void Chart::draw_x_axis(Svg& svg, double right_edge) const {
    double widest = 0;
    for (const Tick& tick : x_.ticks) widest = std::max(widest, text_width(tick.label, tick_size));
    const double room =
        x_.ticks.size() < 2 ? widest : at(x_.ticks[1].value, 0).x - at(x_.ticks[0].value, 0).x;
    const auto every = static_cast<std::size_t>(std::ceil((widest + 4) / std::max(room, 1.0)));
    for (std::size_t i = 0; i < x_.ticks.size(); ++i) {
        const double place = at(x_.ticks[i].value, 0).x;
        svg.line({{place, origin_.y}, {place, origin_.y + 4}}, {colour::grey});
        if (i % every != 0 || place + text_width(x_.ticks[i].label, tick_size) / 2 > right_edge) continue;
        svg.text({place, origin_.y + 14}, x_.ticks[i].label, {tick_size, colour::grey, Anchor::middle});
    }
    const double size = std::min(12.0, (far_corner_.x - origin_.x) / std::max(text_width(x_.title, 1), 1.0));
    svg.text({(origin_.x + far_corner_.x) / 2, origin_.y + 32}, x_.title,
             {size, colour::grey, Anchor::middle});
}

Point Chart::at(double x, double y) const {
    return {std::lerp(origin_.x, far_corner_.x, share_of(x, x_.range)),
            std::lerp(origin_.y, far_corner_.y, share_of(y, y_.range))};
}

void Legend::line(const Stroke& stroke, const std::string& words) {
    svg_.line({next_, {next_.x + 22, next_.y}}, stroke);
    label(22, words);
}

void Legend::marker(const Stroke& stroke, std::string_view fill, int shape, const std::string& words) {
    svg_.marker({next_.x + 5, next_.y}, 4, stroke, fill, shape);
    label(10, words);
}

void Legend::label(double key_width, const std::string& words) {
    next_.x += key_width + 5;
    next_.x += svg_.text(next_, words, {tick_size, colour::grey}) + 12;
}

}  // namespace genetide::report
