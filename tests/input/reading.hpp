#pragma once

#include <algorithm>
#include <sstream>

#include "input/table_file.hpp"
#include "support/files.hpp"

namespace genetide::test {

/// Reads the bytes from a file named t.txt.
inline TableFile table_in(const std::string& bytes, const TableOptions& options = {}) {
    const Scratch scratch;
    return read_table(scratch.write("t.txt", bytes), options);
}

/// The clean form on one line, or the error from the file's name on.
inline std::string reading_of(const std::string& bytes, const TableOptions& options = {}) {
    try {
        std::ostringstream out;
        write_table(out, table_in(bytes, options).table);
        std::string text = out.str().substr(std::string("family\t").size());
        text.pop_back();
        std::replace(text.begin(), text.end(), '\t', ' ');
        std::replace(text.begin(), text.end(), '\n', '/');
        return text;
    } catch (const InputError& error) {
        const std::string message = error.what();
        return message.substr(message.find("t.txt"));
    }
}

}  // namespace genetide::test
