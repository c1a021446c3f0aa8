// The words and comments of Newick and NEXUS.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "genetide/error.hpp"

namespace genetide {

class TreeScanner {
public:
    /// `source` names the text in errors.
    TreeScanner(std::string_view text, std::string source) : text_(text), source_(std::move(source)) {}

    /// The next sign after blanks and comments, or 0 at the end. The insides of the `[&...]` comments on the
    /// way are added to `comments`.
    char peek(std::vector<std::string_view>* comments = nullptr);
    /// Whether a NEXUS command has more before its semicolon.
    bool command_goes_on() { return peek() != ';' && peek() != 0; }
    /// Moves past the sign if it is next.
    bool accept(char sign);
    /// A quoted text, or what stands before the next of `ends` or the line's end, trimmed.
    std::string word(std::string_view ends);
    /// Moves past the first of `ends` outside quotes and comments, and returns it; 0 at the end of the text.
    char skip_past(std::string_view ends);

    [[nodiscard]] std::size_t position() const { return position_; }
    void move_to(std::size_t position) { position_ = position; }
    [[nodiscard]] std::string_view text() const { return text_; }
    [[nodiscard]] const std::string& source() const { return source_; }
    [[nodiscard]] std::string_view rest_of_line() const;
    [[nodiscard]] InputError error(std::size_t position, std::string_view cause) const;
    /// At the present position.
    [[nodiscard]] InputError error(std::string_view cause) const { return error(position_, cause); }

private:
    std::string_view comment();
    std::string quoted_word();

    std::string_view text_;
    std::string source_;
    std::size_t position_ = 0;
};

}  // namespace genetide
