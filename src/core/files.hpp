// Whole-file reading and atomic writing.
#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>
#include <utility>

namespace genetide {

/// The words for `errno`.
std::string last_error();
/// Throws std::runtime_error with the file's name and those words.
[[noreturn]] void fail_to_write(const std::filesystem::path& path);

/// Closes its file, and so gives up any lock, when it ends.
class OpenFile {
public:
    /// `flags` are those of open(2).
    OpenFile(const std::filesystem::path& path, int flags);
    OpenFile(OpenFile&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
    ~OpenFile();

    /// Negative if the file could not be opened.
    [[nodiscard]] int descriptor() const { return descriptor_; }
    /// False only if another process has the lock: some cluster file systems have none, and must be usable.
    bool try_lock(int kind);

private:
    int descriptor_;
};

/// The file's bytes. Throws InputError if it cannot be read.
std::string read_file(const std::filesystem::path& path);

enum class Durability { cached, on_disk };

/// Replaces the file atomically: a reader, or a crash, sees the old content or the new, never a mix.
/// Throws std::runtime_error, naming the file and the cause, and then leaves the old file as it was.
void replace_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write,
                  Durability durability = Durability::cached);
/// Leaves alone a file that has this content already.
void replace_file(const std::filesystem::path& path, std::string_view content,
                  Durability durability = Durability::cached);

/// Lends `work` an empty folder, which counts as a partial file of this name, and removes it afterwards.
void with_partial_folder(const std::filesystem::path& name,
                         const std::function<void(const std::filesystem::path&)>& work);

/// If this is the name of a file that replace_file is filling, or was when its process was killed: the name
/// that it was to get. Otherwise empty.
std::string target_of_partial_file(const std::string& name);
/// Removes such a file if its process has ended.
void remove_unless_being_written(const std::filesystem::path& partial);

/// Waits until the file or folder is on the disk.
void sync_to_disk(const std::filesystem::path& path);

}  // namespace genetide
