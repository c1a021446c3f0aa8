#include "input/text_input.hpp"

#include <algorithm>
#include <utility>

#include "input/limits.hpp"

namespace genetide {
namespace {

std::string size_limit(std::string_view what, std::size_t bytes) {
    return std::string(what) + " is longer than the limit of " + std::to_string(bytes >> 20U) + " MiB";
}

}  // namespace

TextInput::TextInput(const std::string& path)
    : name_(path == "-" ? "standard input" : path), source_(decoded(file_bytes(path, name_), name_)) {}

TextInput::TextInput(std::string name, std::string bytes)
    : name_(std::move(name)), source_(decoded(memory_bytes(std::move(bytes)), name_)) {}

InputError TextInput::error(std::size_t line, std::string_view cause) const {
    return InputError((name_ + (line == 0 ? "" : ", line " + std::to_string(line)) + ": ").append(cause));
}

bool TextInput::refill() {
    if (position_ < block_.size()) return true;
    block_ = source_();
    position_ = 0;
    bytes_read_ += block_.size();
    if (bytes_read_ > limits::table_bytes) throw error(0, size_limit("the file", limits::table_bytes));
    return !block_.empty();
}

bool TextInput::read_line(std::string& line) {
    line.clear();
    if (!refill()) return false;
    const std::size_t number = line_number_ + ahead_.size() + 1;
    if (number > limits::lines) throw error(number, "the file has too many lines");
    while (refill()) {
        const auto start = block_.begin() + static_cast<std::ptrdiff_t>(position_);
        const auto end =
            std::find_if(start, block_.end(), [](char c) { return c == '\n' || c == '\r' || c == 0; });
        line.append(start, end);
        position_ = end - block_.begin();
        if (line.size() > limits::line_bytes) throw error(number, size_limit("the line", limits::line_bytes));
        if (end == block_.end()) continue;
        const char ending = block_[position_++];
        if (ending == 0) throw error(number, "holds a NUL byte: the file is damaged, or is not text");
        if (ending == '\r' && refill() && block_[position_] == '\n') ++position_;
        break;
    }
    if (line.starts_with("\xEF\xBB\xBF")) line.erase(0, 3);
    make_utf8(line);
    return true;
}

const std::deque<std::string>& TextInput::preview() {
    constexpr std::size_t most_lines = 20'000;
    const auto enough = [&] { return bytes_ahead_ > (ahead_.size() < 12 ? 32U << 20U : 2U << 20U); };
    for (std::string line; ahead_.size() < most_lines && !enough() && read_line(line);) {
        bytes_ahead_ += line.size();
        ahead_.push_back(line);
    }
    return ahead_;
}

bool TextInput::next(std::string& line) {
    if (!ahead_.empty()) {
        line = std::move(ahead_.front());
        ahead_.pop_front();
        bytes_ahead_ -= line.size();
    } else if (!read_line(line)) {
        return false;
    }
    ++line_number_;
    return true;
}

std::string TextInput::rest() {
    std::string text;
    for (std::string line; next(line);) {
        if (text.size() + line.size() >= limits::text_bytes)
            throw error(0, size_limit("the file", limits::text_bytes));
        text.append(line) += '\n';
    }
    return text;
}

std::string read_text(const std::string& path) { return TextInput(path).rest(); }

}  // namespace genetide
