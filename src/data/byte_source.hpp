#pragma once

#include <functional>
#include <string>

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

}  // namespace genetide
