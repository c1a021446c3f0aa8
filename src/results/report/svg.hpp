// Drawing. Styles are attributes, not CSS, so that a saved figure looks the same in any editor.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace genetide::report {

/// Okabe and Ito's colours, which colour-blind readers can tell apart. Shape or sign always says the same.
namespace colour {
constexpr std::string_view ink = "#1c2733";
constexpr std::string_view grey = "#5f6b78";
constexpr std::string_view faint = "#e3e7eb";
constexpr std::string_view stripe = "#f3f5f7";
constexpr std::string_view white = "#fff";
constexpr std::string_view blue = "#0072b2";
constexpr std::string_view pale_blue = "#a9d3ee";
constexpr std::string_view vermilion = "#d55e00";
constexpr std::string_view pale_grey = "#b4bdc6";
std::string_view of_run(int run);
}  // namespace colour

struct Point {
    double x = 0;
    double y = 0;
};

struct Stroke {
    std::string_view colour = colour::ink;
    double width = 1;
    std::string_view dashes{};
    double opacity = 1;
};

enum class Anchor { start, middle, end };

struct Font {
    double size = 12;
    std::string_view colour = colour::ink;
    Anchor anchor = Anchor::start;
    bool bold = false;
    bool upwards = false;
};

/// A run's own colour and dashes.
Stroke run_stroke(int run);

class Svg {
public:
    Svg(double width, double height) : width_(width), height_(height) {}

    void line(const std::vector<Point>& points, const Stroke& stroke = {});
    void box(Point corner, Point opposite, std::string_view fill);
    /// Shapes are numbered: a circle, a square, a triangle, a diamond, and again.
    void marker(Point centre, double radius, const Stroke& stroke, std::string_view fill, int shape = 0,
                std::string_view tooltip = {});
    /// `at` is at half the text's height. Returns the room that it may take.
    double text(Point at, std::string_view words, const Font& font = {});

    /// A whole SVG element, valid as a file too.
    [[nodiscard]] std::string document(std::string_view title) const;

private:
    double width_;
    double height_;
    std::string body_;
};

}  // namespace genetide::report
