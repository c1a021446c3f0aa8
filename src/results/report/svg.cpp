#include "results/report/svg.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "results/report/text.hpp"

namespace genetide::report {
namespace {

std::string stroke_attributes(const Stroke& stroke) {
    std::string text = fmt::format(R"( stroke="{}" stroke-width="{}")", stroke.colour, stroke.width);
    if (!stroke.dashes.empty()) text += fmt::format(R"( stroke-dasharray="{}")", stroke.dashes);
    if (stroke.opacity < 1) text += fmt::format(R"( opacity="{}")", stroke.opacity);
    return text;
}

std::string point_list(const std::vector<Point>& points) {
    std::string text;
    for (const Point& point : points) text += fmt::format("{:.1f},{:.1f} ", point.x, point.y);
    return text;
}

std::vector<Point> polygon(Point centre, double radius, int corners, double turn) {
    std::vector<Point> points;
    for (int corner = 0; corner < corners; ++corner) {
        const double angle = 2 * std::numbers::pi * (corner + turn) / corners;
        points.push_back({centre.x + radius * std::sin(angle), centre.y - radius * std::cos(angle)});
    }
    return points;
}

}  // namespace

std::string_view colour::of_run(int run) {
    constexpr std::array<std::string_view, 6> colours{blue,      "#e69f00", "#009e73",
                                                      "#cc79a7", "#56b4e9", vermilion};
    return colours[run % colours.size()];
}

Stroke run_stroke(int run) {
    constexpr std::array<std::string_view, 4> dashes{"", "7 2", "3 2", "8 2 2 2"};
    return {colour::of_run(run), 1.8, dashes[run % dashes.size()]};
}

void Svg::line(const std::vector<Point>& points, const Stroke& stroke) {
    body_ += fmt::format("<polyline points=\"{}\" fill=\"none\"{}/>\n", point_list(points),
                         stroke_attributes(stroke));
}

void Svg::box(Point corner, Point opposite, std::string_view fill) {
    body_ += fmt::format("<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{:.1f}\" fill=\"{}\"/>\n",
                         std::min(corner.x, opposite.x), std::min(corner.y, opposite.y),
                         std::abs(corner.x - opposite.x), std::abs(corner.y - opposite.y), fill);
}

void Svg::marker(Point centre, double radius, const Stroke& stroke, std::string_view fill, int shape,
                 std::string_view tooltip) {
    shape %= 4;
    const std::string_view element = shape == 0 ? "circle" : "polygon";
    const std::string geometry =
        shape == 0
            ? fmt::format(R"(cx="{:.1f}" cy="{:.1f}" r="{:.1f}")", centre.x, centre.y, radius)
            : fmt::format(R"(points="{}")", point_list(polygon(centre, 1.25 * radius, shape == 2 ? 3 : 4,
                                                               shape == 1 ? 0.5 : 0)));
    body_ += fmt::format("<{0} {1} fill=\"{2}\"{3}>{4}</{0}>\n", element, geometry, fill,
                         stroke_attributes(stroke),
                         tooltip.empty() ? "" : "<title>" + escaped(tooltip) + "</title>");
}

double Svg::text(Point at, std::string_view words, const Font& font) {
    std::string attributes;
    if (font.anchor != Anchor::start) {
        attributes += fmt::format(R"( text-anchor="{}")", font.anchor == Anchor::end ? "end" : "middle");
    }
    if (font.bold) attributes += R"( font-weight="bold")";
    if (font.upwards)
        attributes += fmt::format(R"svg( transform="rotate(-90 {:.1f} {:.1f})")svg", at.x, at.y);
    body_ += fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" font-size=\"{}\" fill=\"{}\"{}>{}</text>\n", at.x,
                         at.y + 0.35 * font.size, font.size, font.colour, attributes, escaped(words));
    return text_width(words, font.size) * (font.bold ? 1.15 : 1);
}

std::string Svg::document(std::string_view title) const {
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}" )"
        R"(font-family="Helvetica, Arial, sans-serif" stroke-linejoin="round" xml:space="preserve" role="img" )"
        R"(aria-label="{2}"><rect width="100%" height="100%" fill="#fff"/>)"
        "\n{3}</svg>\n",
        width_, height_, escaped(title), body_);
}

}  // namespace genetide::report
