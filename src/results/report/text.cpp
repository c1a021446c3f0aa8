#include "results/report/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "core/text.hpp"

namespace genetide::report {
namespace {

bool continues_a_character(unsigned char byte) { return (byte & 0xC0U) == 0x80U; }

double width_in_ems(unsigned char byte) {
    const auto among = [byte](std::string_view letters) {
        return letters.find(static_cast<char>(byte)) != letters.npos;
    };
    if (continues_a_character(byte)) return 0;
    if (byte >= 0xE0U || among("mwMW@%")) return 1;
    if (byte >= 0x80U || among("+=<>#&~^")) return 0.84;
    if (among(" ijlI.,:;'|/")) return 0.33;
    if (among("frt-()[]!")) return 0.42;
    return byte >= 'A' && byte <= 'Z' ? 0.76 : 0.64;
}

}  // namespace

std::string escaped(std::string_view text) {
    std::string safe;
    for (const char c : text) {
        if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
            safe += fmt::format("&#{};", static_cast<int>(c));
        } else {
            safe += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
        }
    }
    return safe;
}

double text_width(std::string_view text, double size) {
    double ems = 0;
    for (const char byte : text) ems += width_in_ems(byte);
    return ems * size;
}

std::string figure_label(std::string_view name) {
    constexpr int most_characters = 80;
    int characters = 0;
    for (std::size_t i = 0; i < name.size(); ++i) {
        if (!continues_a_character(name[i]) && ++characters > most_characters)
            return std::string(name.substr(0, i)) + "…";
    }
    return std::string(name);
}

std::string count_text(double value) {
    if (!std::isfinite(value)) return "";
    if (value < 10) return fmt::format("{:g}", std::round(10 * value) / 10);
    std::string digits = fmt::format("{:.0f}", value);
    for (auto place = std::ssize(digits) - 3; place > 0; place -= 3)
        digits.insert(digits.begin() + place, ',');
    return digits;
}

std::string range_text(const MeanAndInterval& count) {
    const auto whole = [](double value) { return count_text(std::round(value)); };
    if (!std::isfinite(count.mean)) return "NA";
    if (!(std::round(count.low) < std::round(count.high))) return whole(count.mean);
    return fmt::format("{} ({}–{})", whole(count.mean), whole(count.low), whole(count.high));
}

std::string probability_text(double probability) {
    if (probability > 0 && probability < 0.005) return "<0.01";
    if (probability < 1 && probability >= 0.995) return ">0.99";
    return fmt::format("{:.2f}", probability);
}

std::string set_aside_in_words(const SetAside& set_aside) {
    std::vector<std::string> parts;
    for (const auto& [reason, names] : set_aside)
        parts.push_back(count_text(static_cast<double>(names.size())) + " with " + reason);
    return parts.empty() ? "" : " (after setting aside " + join(parts, " and ") + ")";
}

std::string some_names(const std::vector<std::string>& names, std::size_t most) {
    if (names.size() <= most + 1) return join(names, ", ");
    return fmt::format("{} and {} more", join(std::span(names).first(most), ", "), names.size() - most);
}

}  // namespace genetide::report
