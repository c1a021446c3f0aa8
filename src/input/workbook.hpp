// Excel workbooks (.xlsx; ECMA-376, part 1, SpreadsheetML).
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "genetide/error.hpp"
#include "input/text_input.hpp"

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

/// What the text of a cell that Excel holds as a date starts with, so that it passes for no count or name.
constexpr std::string_view date_mark = "(Excel date ";

/// The one visible sheet that holds a table, as tab-separated text in which line n is row n.
std::string workbook_text(ZipArchive& archive);

}  // namespace genetide
