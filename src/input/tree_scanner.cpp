#include "input/tree_scanner.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace genetide {

char TreeScanner::peek(std::vector<std::string_view>* comments) {
    while (position_ < text_.size()) {
        const char c = text_[position_];
        if (c == '[') {
            const std::string_view inside = comment();
            if (comments != nullptr && inside.starts_with('&')) comments->push_back(inside.substr(1));
        } else if (static_cast<unsigned char>(c) <= ' ') {
            ++position_;
        } else if (text_.substr(position_, 2) == "\xC2\xA0") {
            position_ += 2;
        } else {
            return c;
        }
    }
    return 0;
}

std::string_view TreeScanner::comment() {
    const std::size_t start = position_;
    const bool has_values = text_.substr(start, 2) == "[&";
    bool quoted = false;
    for (std::size_t depth = 0; position_ < text_.size();) {
        const char c = text_[position_++];
        if (c == '"' && has_values)
            quoted =
                quoted ? false : std::string_view("={,").find(text_[position_ - 2]) != std::string_view::npos;
        if (quoted) continue;
        if (c == '[') ++depth;
        if (c == ']' && --depth == 0) return text_.substr(start + 1, position_ - start - 2);
    }
    throw error(start, "the comment that '[' opens is not closed");
}

bool TreeScanner::accept(char sign) {
    if (peek() != sign) return false;
    ++position_;
    return true;
}

std::string TreeScanner::quoted_word() {
    const std::size_t start = position_;
    const char quote = text_[position_++];
    std::string word;
    while (position_ < text_.size()) {
        const char c = text_[position_++];
        if (c == quote && (position_ == text_.size() || text_[position_] != quote)) return word;
        if (c == quote) ++position_;
        word += c;
    }
    throw error(start, "the quote is not closed");
}

std::string TreeScanner::word(std::string_view ends) {
    const char first = peek();
    if (first == '\'' || first == '"') return quoted_word();
    const std::size_t start = position_;
    const auto ends_word = [&](char c) {
        return c == '\n' || c == '\r' || c == '[' || std::find(ends.begin(), ends.end(), c) != ends.end();
    };
    while (position_ < text_.size() && !ends_word(text_[position_])) ++position_;
    return std::string(trim(text_.substr(start, position_ - start)));
}

char TreeScanner::skip_past(std::string_view ends) {
    const std::string word_ends = std::string(ends) + " \t=";
    for (char c = peek(); c != 0; c = peek()) {
        if (ends.find(c) != std::string_view::npos) return text_[position_++];
        if (!accept('=')) word(word_ends);
    }
    return 0;
}

std::string_view TreeScanner::rest_of_line() const {
    const std::string_view rest = text_.substr(position_);
    return rest.substr(0, rest.find('\n'));
}

InputError TreeScanner::error(std::size_t position, std::string_view cause) const {
    const std::string_view before = text_.substr(0, std::min(position, text_.find_last_not_of('\n') + 1));
    const auto line = std::ranges::count(before, '\n') + 1;
    const std::size_t column = before.size() - (before.rfind('\n') + 1) + 1;
    return input_error("{}, line {}, column {}: {}", source_, line, column, cause);
}

}  // namespace genetide
