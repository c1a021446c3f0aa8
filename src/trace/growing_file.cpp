#include "trace/growing_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

namespace genetide {

GrowingFile::GrowingFile(std::filesystem::path path) : path_(std::move(path)), file_(path_, O_RDWR) {
    if (file_.descriptor() < 0) fail_to_write(path_);
    size_ = lseek(file_.descriptor(), 0, SEEK_END);
}

std::string GrowingFile::read(std::uint64_t offset, std::size_t count) const {
    std::string bytes(count, '\0');
    const ssize_t got = pread(file_.descriptor(), bytes.data(), count, static_cast<off_t>(offset));
    bytes.resize(std::max<ssize_t>(got, 0));
    return bytes;
}

void GrowingFile::write(std::uint64_t offset, std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t written =
            pwrite(file_.descriptor(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
        if (written < 0 && errno == EINTR) continue;
        if (written < 0) fail_to_write(path_);
        bytes.remove_prefix(written);
        offset += written;
        size_ = std::max(size_, offset);
    }
}

void GrowingFile::cut(std::uint64_t size) {
    if (ftruncate(file_.descriptor(), static_cast<off_t>(size)) != 0) fail_to_write(path_);
    size_ = size;
}

}  // namespace genetide
