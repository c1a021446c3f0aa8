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

/// Where a file or a folder is filled. What is left of it is removed at the end.
struct PartialFile {
    explicit PartialFile(const std::filesystem::path& name)
        : path(fmt::format("{}.{}.partial", name.string(), getpid())) {}
    ~PartialFile() {
        std::error_code ignored;
        std::filesystem::remove_all(path, ignored);
    }

    const std::filesystem::path path;
};

}  // namespace

std::string last_error() { return std::generic_category().message(errno); }

void fail_to_write(const std::filesystem::path& path) {
    throw std::runtime_error(fmt::format("{}: cannot write: {}", path.string(), last_error()));
}

OpenFile::OpenFile(const std::filesystem::path& path, int flags)
    : descriptor_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}

OpenFile::~OpenFile() {
    if (descriptor_ >= 0) close(descriptor_);
}

bool OpenFile::try_lock(int kind) { return flock(descriptor_, kind | LOCK_NB) == 0 || errno != EWOULDBLOCK; }

std::string read_file(const std::filesystem::path& path) {
    if (std::filesystem::is_directory(path)) throw InputError(path.string() + ": is a folder, not a file");
    const std::ifstream in(path, std::ios::binary);
    if (!in) throw input_error("{}: cannot read: {}", path.string(), last_error());
    std::ostringstream content;
    content << in.rdbuf();
    return std::move(content).str();
}

void with_partial_folder(const std::filesystem::path& name,
                         const std::function<void(const std::filesystem::path&)>& work) {
    const PartialFile partial(name);
    std::filesystem::create_directory(partial.path);
    OpenFile in_use(partial.path, O_RDONLY);
    in_use.try_lock(LOCK_EX);
    work(partial.path);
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
    if (OpenFile(partial, O_RDONLY | O_NONBLOCK).try_lock(LOCK_SH))
        std::filesystem::remove_all(partial, ignored);
}

void sync_to_disk(const std::filesystem::path& path) {
    const OpenFile file(path, O_RDONLY);
    if (file.descriptor() < 0 || (fsync(file.descriptor()) != 0 && errno != EINVAL)) fail_to_write(path);
}

void replace_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write,
                  Durability durability) {
    const PartialFile partial(path);
    OpenFile in_use(partial.path, O_WRONLY | O_CREAT);
    in_use.try_lock(LOCK_EX);
    std::ofstream out(partial.path, std::ios::binary);
    if (!out) fail_to_write(path);
    write(out);
    out.close();
    if (!out) fail_to_write(path);
    if (durability == Durability::on_disk) sync_to_disk(partial.path);
    std::filesystem::rename(partial.path, path);
}

void replace_file(const std::filesystem::path& path, std::string_view content, Durability durability) {
    std::error_code absent;
    if (std::filesystem::file_size(path, absent) == content.size() && read_file(path) == content) return;
    replace_file(
        path, [content](std::ostream& out) { out << content; }, durability);
}

}  // namespace genetide
