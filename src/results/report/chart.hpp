// A pair of axes within a figure.
#pragma once

#include <limits>
#include <string>
#include <vector>

#include "results/report/svg.hpp"

namespace genetide::report {

/// Figures are drawn for a page of this many pixels.
constexpr double figure_width = 920;

struct Tick {
    double value = 0;
    std::string label;
};

struct Range {
    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();

    /// Ignores what is not finite.
    void include(double value);
    /// Widened on both sides by this share, and never empty.
    [[nodiscard]] Range padded(double share) const;
};

struct Axis {
    std::string title;
    Range range;
    std::vector<Tick> ticks;
};

/// The step of 1, 2 or 5 times a power of ten that is next above or at `least`.
double round_step(double least);
/// With at most `intervals` round steps between its ticks.
Axis linear_axis(std::string title, Range range, int intervals = 5);

class Chart {
public:
    /// Draws the axes so that all their text stays between the two corners.
    Chart(Svg& svg, Point top_left, Point bottom_right, Axis x, Axis y);

    /// Where the values fall in the figure; those beyond the axes fall on the edge.
    [[nodiscard]] Point at(double x, double y) const;

private:
    void draw_x_axis(Svg& svg, double right_edge) const;

    Axis x_;
    Axis y_;
    Point origin_;
    Point far_corner_;
};

/// A row of keys, laid out from left to right.
class Legend {
public:
    Legend(Svg& svg, Point start) : svg_(svg), next_(start) {}

    void line(const Stroke& stroke, const std::string& words);
    void marker(const Stroke& stroke, std::string_view fill, int shape, const std::string& words);

private:
    void label(double key_width, const std::string& words);

    Svg& svg_;
    Point next_;
};

/// A legend names at most this many runs; their colours then repeat.
constexpr int runs_in_legend = 6;

}  // namespace genetide::report
