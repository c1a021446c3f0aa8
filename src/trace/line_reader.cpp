#include "trace/line_reader.hpp"

#include "core/files.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"

namespace genetide {

LineReader::LineReader(const std::filesystem::path& path)
    : name_(path.string()), in_(path, std::ios::binary) {
    if (!in_) throw InputError(name_ + ": cannot read: " + last_error());
}

bool LineReader::next(std::string& line) {
    if (!std::getline(in_, line) || in_.eof()) return false;
    ++number_;
    if (line.ends_with('\r')) line.pop_back();
    return true;
}

void LineReader::fail(const std::string& cause) const {
    throw input_error("{}, line {}: {}", name_, number_, cause);
}

}  // namespace genetide
