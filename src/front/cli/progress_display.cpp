#include "front/cli/progress_display.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/text.hpp"

namespace genetide::cli {
namespace {

std::string duration_text(double seconds) {
    const auto whole = static_cast<long>(std::min(seconds, 1e12));
    return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

std::string progress_line(const Progress& progress) {
    std::string line = duration_text(progress.seconds) + " " + progress.phase;
    if (progress.samples > 0) line += fmt::format(" {}", progress.samples);
    if (progress.log_likelihood) line += fmt::format(" | lnL {:.1f}", *progress.log_likelihood);
    line += progress.seconds_left
                ? " | about " + duration_text(*progress.seconds_left) +
                      (progress.left_of.empty() ? " left" : " left of this " + progress.left_of)
                : " | time left not yet known";
    if (!progress.worst.empty()) line += " | " + progress.worst;
    return line;
}

}  // namespace

void ProgressDisplay::clear() {
    if (has_line_) console_.err("\r\x1b[K");
    has_line_ = false;
}

void ProgressDisplay::show(const Progress& progress) {
    if (const int columns = console_.columns(); columns > 0) {
        console_.err('\r' + progress_line(progress).substr(0, columns - 1) + "\x1b[K");
        has_line_ = true;
    } else if (progress.seconds >= next_line_ || progress.seconds < last_line_ ||
               (progress.samples > 0 && !has_samples_)) {
        console_.announce({progress_line(progress)});
        last_line_ = progress.seconds;
        next_line_ = progress.seconds + std::clamp(progress.seconds / 3, 5.0, 600.0);
        has_samples_ = progress.samples > 0;
    }
}

double parse_duration(const std::string& option, const std::string& text) {
    constexpr std::array seconds{1.0, 60.0, 3600.0, 86400.0};
    const std::size_t unit = text.empty() ? std::string::npos : std::string_view("smhd").find(text.back());
    const double number =
        parse_number(unit == std::string::npos ? text : text.substr(0, text.size() - 1)).value_or(0);
    if (number <= 0)
        throw input_error("{} {}: give a positive time, such as 90 (seconds), 30m, 12h or 2d", option,
                          in_quotes(text));
    return std::min(number * (unit == std::string::npos ? 1 : seconds.at(unit)), 1e9);
}

}  // namespace genetide::cli
