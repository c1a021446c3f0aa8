#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "core/files.hpp"

namespace genetide {

/// An existing file, written without a buffer so that readers and a kill see every finished write.
/// Failures throw std::runtime_error with the file's name and the cause.
class GrowingFile {
public:
    explicit GrowingFile(std::filesystem::path path);

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] std::uint64_t size() const { return size_; }
    [[nodiscard]] std::string read(std::uint64_t offset, std::size_t count) const;

    /// May leave a part of the bytes behind when it fails; `cut` removes them.
    void write(std::uint64_t offset, std::string_view bytes);
    void append(std::string_view bytes) { write(size_, bytes); }
    void cut(std::uint64_t size);

private:
    std::filesystem::path path_;
    OpenFile file_;
    std::uint64_t size_ = 0;
};

}  // namespace genetide
