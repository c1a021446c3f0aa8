#pragma once

#include <filesystem>
#include <fstream>
#include <string>

namespace genetide {

/// The whole lines of a file that may still be growing: a last line without its line end is left out.
class LineReader {
public:
    /// Throws InputError if the file cannot be read.
    explicit LineReader(const std::filesystem::path& path);

    bool next(std::string& line);
    /// Throws InputError about the last line read.
    [[noreturn]] void fail(const std::string& cause) const;

private:
    std::string name_;
    std::ifstream in_;
    long number_ = 0;
};

}  // namespace genetide
