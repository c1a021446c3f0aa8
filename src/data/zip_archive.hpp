#pragma once

#include <memory>
#include <string>

#include "data/byte_source.hpp"
#include "genetide/error.hpp"

struct zip;

namespace genetide {

/// Held in memory. Paths in it are matched in any case.
class ZipArchive {
public:
    /// `name` stands for the file in messages.
    ZipArchive(const ByteSource& source, std::string name);

    [[nodiscard]] bool has(const std::string& path) const;
    std::string read(const std::string& path);
    /// Throws InputError unless it has one file, besides a README and what a desktop hides.
    std::string read_only_file();

    [[nodiscard]] InputError error(const std::string& cause) const {
        return InputError(name_ + ": " + cause);
    }
    /// Throws InputError if so much may not be unpacked.
    void check_size(std::size_t bytes) const;

private:
    std::string name_;
    std::string bytes_;
    std::unique_ptr<zip, void (*)(zip*)> archive_;
    std::size_t unpacked_ = 0;
};

}  // namespace genetide
