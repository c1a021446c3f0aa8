#include "job/store/folder_claim.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <system_error>

#include "core/text.hpp"
#include "genetide/error.hpp"
#include "job/store/output_files.hpp"

namespace genetide {
namespace {

namespace fs = std::filesystem;

/// A job's results, and `more`.
OutputFiles results_with(const RunFolder& folder, std::vector<Output> more, int runs = 0) {
    more.insert(more.end(), {Output::summary, Output::ancestors, Output::family_rates, Output::report});
    return {folder.path(), std::move(more), runs};
}

}  // namespace

OpenFile lock_folder(const RunFolder& folder) {
    const std::string name = folder.path().string();
    std::error_code error;
    fs::create_directories(folder.path(), error);
    if (error) throw input_error("--out {}: {}", name, error.message());
    OpenFile lock(folder.lock(), O_RDWR | O_CREAT);
    if (lock.descriptor() < 0) throw input_error("--out {}: {}", name, last_error());
    if (lock.try_lock(LOCK_EX)) return lock;
    throw InputError(name + " is in use by another genetide process that is still running");
}

bool is_used(const RunFolder& folder) {
    std::error_code absent;
    return std::ranges::any_of(fs::directory_iterator(folder.path(), absent), [&](const fs::path& path) {
        return path.filename() != folder.lock().filename() && target_of_partial_file(path.string()).empty();
    });
}

FolderClaim::FolderClaim(RunFolder folder, IfUsed if_used, std::vector<std::string> inputs)
    : folder_(std::move(folder)), inputs_(std::move(inputs)) {
    if (!fs::exists(folder_.lock())) check_use(if_used);  // Leaves no lock file in a stranger's folder.
    lock_.emplace(lock_folder(folder_));
    check_use(if_used);
    results_with(folder_, {Output::ladder, Output::stored_job, Output::progress}).remove_partial_files();
}

// The files come first, so that no refusal recommends an option that they rule out.
void FolderClaim::check_use(IfUsed if_used) {
    const std::string name = folder_.path().string();
    resumes_ = if_used == IfUsed::resume && fs::exists(folder_.checkpoint());
    resumes_ladder_ = if_used == IfUsed::resume && fs::exists(folder_.ladder());
    require_replaceable(1);
    if (if_used == IfUsed::refuse && is_used(folder_)) {
        throw InputError(name +
                         " is already in use; --resume continues its job and --force replaces it, or choose "
                         "another --out");
    }
    // A job writes its first checkpoint before any of these, and job.json only once its model is chosen.
    if (if_used == IfUsed::resume && !resumes_ && !(resumes_ladder_ && !fs::exists(folder_.log(0))) &&
        !results_with(folder_, {Output::progress}).written().empty()) {
        throw InputError(name +
                         " has samples or results but no checkpoint, so its job cannot go on; summarize "
                         "still reads it, and --force replaces it");
    }
}

void FolderClaim::require_replaceable(int runs) const {
    results_with(folder_, {Output::progress}, runs).require_replaceable(inputs_);
    // A job that goes on only reads its stored table, which may therefore be its input.
    if (!resumes_) OutputFiles(folder_.path(), {Output::stored_job}).require_replaceable(inputs_);
}

void FolderClaim::require_replaceable_ladder() const {
    OutputFiles(folder_.path(), {Output::ladder}).require_replaceable(inputs_);
}

void FolderClaim::clear() const {
    results_with(folder_, {Output::stored_job, Output::progress}).remove();
    const OutputFiles of_ladder(folder_.path(), {Output::ladder});
    if (!of_ladder.includes(inputs_)) of_ladder.remove();
}

}  // namespace genetide
