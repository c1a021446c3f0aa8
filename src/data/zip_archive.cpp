#include "data/zip_archive.hpp"

#include <fmt/format.h>
#include <zip.h>

#include <vector>

#include "core/text.hpp"
#include "data/limits.hpp"

namespace genetide {

ZipArchive::ZipArchive(const ByteSource& source, std::string name)
    : name_(std::move(name)), archive_(nullptr, zip_discard) {
    for (std::string block = source(); !block.empty(); block = source()) check_size((bytes_ += block).size());
    zip_source_t* buffer = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
    archive_.reset(zip_open_from_source(buffer, ZIP_RDONLY, nullptr));
    if (archive_) return;
    zip_source_free(buffer);
    throw error("the Excel workbook or zip archive is damaged or cut short");
}

void ZipArchive::check_size(std::size_t bytes) const {
    if (bytes <= limits::workbook_bytes) return;
    throw error(fmt::format("unpacked, it is larger than the limit of {} MiB; save the table as text",
                            limits::workbook_bytes >> 20U));
}

bool ZipArchive::has(const std::string& path) const {
    return zip_name_locate(archive_.get(), path.c_str(), ZIP_FL_NOCASE) >= 0;
}

// No more is unpacked than the archive declares, and that is checked first.
std::string ZipArchive::read(const std::string& path) {
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
        zip_fopen(archive_.get(), path.c_str(), ZIP_FL_NOCASE), zip_fclose);
    if (zip_stat_t declared; file && zip_stat(archive_.get(), path.c_str(), ZIP_FL_NOCASE, &declared) == 0) {
        check_size(declared.size);
        check_size(unpacked_ += declared.size);
        std::string bytes(declared.size, '\0');
        char more = 0;  // libzip compares the checksum once it is asked to read beyond the end.
        if (zip_fread(file.get(), bytes.data(), bytes.size()) == std::ssize(bytes) &&
            zip_fread(file.get(), &more, 1) == 0)
            return bytes;
    }
    throw error("its part " + in_quotes(path) + " is lost, damaged or locked by a password");
}

std::string ZipArchive::read_only_file() {
    std::vector<std::string> files;
    for (zip_uint64_t i = 0; const char* entry = zip_get_name(archive_.get(), i, 0); ++i) {
        const std::string file = lower_case(entry).substr(std::string_view(entry).rfind('/') + 1);
        if (!file.empty() && !file.starts_with('.') && !file.starts_with("readme")) files.emplace_back(entry);
    }
    if (files.size() == 1) return read(files[0]);
    throw error(
        fmt::format("is not an Excel workbook (.xlsx), but a zip archive of {} ({}); unpack the one to read, "
                    "or save it as .xlsx or CSV",
                    counted(files.size(), "file"), list_some(files)));
}

}  // namespace genetide
