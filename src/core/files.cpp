#include "core/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <sstream>
#include <system_error>

#include "core/text.hpp"
#include "genetide/error.hpp"

namespace genetide {
namespace {

std::string last_error() { return std::generic_category().message(errno); }

[[noreturn]] void fail_to_write(const std::filesystem::path& path) {
    throw std::runtime_error(fmt::format("{}: cannot write: {}", path.string(), last_error()));
}

/// Holds a lock on a file, where the file system has locks.
class FileLock {
public:
    FileLock(const std::filesystem::path& path, int open_flags, int lock_kind)
        : descriptor_(open(path.c_str(), open_flags | O_CLOEXEC, 0666)),
          is_taken_(descriptor_ >= 0 && flock(descriptor_, lock_kind | LOCK_NB) != 0 &&
                    errno == EWOULDBLOCK) {}
    ~FileLock() {
        if (descriptor_ >= 0) close(descriptor_);
    }
    FileLock(const FileLock&) = delete;
    FileLock& operator=(const FileLock&) = delete;

    /// Whether another has it.
    [[nodiscard]] bool is_taken() const { return is_taken_; }

private:
    int descriptor_;
    bool is_taken_;
};

}  // namespace

std::string read_file(const std::filesystem::path& path) {
    if (std::filesystem::is_directory(path)) throw InputError(path.string() + ": is a folder, not a file");
    const std::ifstream in(path, std::ios::binary);
    if (!in) throw InputError(fmt::format("{}: cannot read: {}", path.string(), last_error()));
    std::ostringstream content;
    content << in.rdbuf();
    return std::move(content).str();
}

void with_partial_folder(const std::filesystem::path& name,
                         const std::function<void(const std::filesystem::path&)>& work) {
    const std::filesystem::path partial = fmt::format("{}.{}.partial", name.string(), getpid());
    std::error_code ignored;
    try {
        std::filesystem::create_directory(partial);
        const FileLock in_use(partial, O_RDONLY, LOCK_EX);
        work(partial);
    } catch (...) {
        std::filesystem::remove_all(partial, ignored);
        throw;
    }
    std::filesystem::remove_all(partial, ignored);
}

std::string target_of_partial_file(const std::string& name) {
    std::filesystem::path path = name;
    if (path.extension() != ".partial") return "";
    const std::string process = path.replace_extension().extension().string();
    return !process.empty() && is_digits(process.substr(1)) ? path.replace_extension().string() : "";
}

// The number in its name tells nothing: the process may be on another machine.
void remove_unless_being_written(const std::filesystem::path& partial) {
    std::error_code ignored;
    if (!FileLock(partial, O_RDONLY | O_NONBLOCK, LOCK_SH).is_taken())
        std::filesystem::remove_all(partial, ignored);
}

void sync_to_disk(const std::filesystem::path& path) {
    const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (file < 0) fail_to_write(path);
    const bool synced = fsync(file) == 0 || errno == EINVAL;
    close(file);
    if (!synced) fail_to_write(path);
}

void replace_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write,
                  Durability durability) {
    const std::filesystem::path partial = fmt::format("{}.{}.partial", path.string(), getpid());
    try {
        const FileLock in_use(partial, O_WRONLY | O_CREAT, LOCK_EX);
        std::ofstream out(partial, std::ios::binary);
        if (!out) fail_to_write(path);
        write(out);
        out.close();
        if (!out) fail_to_write(path);
        if (durability == Durability::on_disk) sync_to_disk(partial);
        std::filesystem::rename(partial, path);
    } catch (...) {
        std::error_code ignored;
        std::filesystem::remove(partial, ignored);
        throw;
    }
}

void replace_file(const std::filesystem::path& path, std::string_view content, Durability durability) {
    std::error_code absent;
    if (std::filesystem::file_size(path, absent) == content.size() && read_file(path) == content) return;
    replace_file(
        path, [content](std::ostream& out) { out << content; }, durability);
}

}  // namespace genetide
