// A user's text file, however it was saved, as lines of UTF-8.
#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <string>
#include <string_view>

#include "genetide/error.hpp"

namespace genetide {

/// Gives the next block of bytes, and an empty one at the end. Only the last block may be short.
using ByteSource = std::function<std::string()>;

/// "-" is standard input; `name` stands for the file in messages.
ByteSource file_bytes(const std::string& path, const std::string& name);
ByteSource memory_bytes(std::string bytes);

/// Unpacks up to `layers` of gzip and zip, turns UTF-16 into UTF-8, and a workbook into tab-separated text.
/// Refuses other archives by name.
ByteSource decoded(ByteSource source, const std::string& name, int layers = 3);

/// Leaves UTF-8 as it is, and reads anything else as Windows' Latin-1.
void make_utf8(std::string& line);

/// Undoes gzip, zip, workbooks, UTF-16, Latin-1, byte-order marks and any kind of line end.
class TextInput {
public:
    /// "-" is standard input.
    explicit TextInput(const std::string& path);
    /// From memory; `name` stands for the file in messages.
    TextInput(std::string name, std::string bytes);

    [[nodiscard]] const std::string& name() const { return name_; }
    /// The next few megabytes of lines, without using them up.
    const std::deque<std::string>& preview();
    /// False at the end.
    bool next(std::string& line);
    /// Of the line that next() gave last, from 1.
    [[nodiscard]] std::size_t line_number() const { return line_number_; }
    /// All remaining lines, each ended by LF.
    std::string rest();

    /// "FILE, line N: cause", or without the line if that is 0.
    [[nodiscard]] InputError error(std::size_t line, std::string_view cause) const;
    /// On the line that next() gave last.
    [[nodiscard]] InputError error(std::string_view cause) const { return error(line_number_, cause); }

private:
    bool read_line(std::string& line);
    bool refill();

    std::string name_;
    ByteSource source_;
    std::string block_;
    std::size_t position_ = 0;
    std::size_t bytes_read_ = 0;
    std::deque<std::string> ahead_;
    std::size_t bytes_ahead_ = 0;
    std::size_t line_number_ = 0;
};

/// A whole file as UTF-8 with LF line ends.
std::string read_text(const std::string& path);

}  // namespace genetide
