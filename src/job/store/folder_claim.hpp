#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/files.hpp"
#include "inference/trace/run_folder.hpp"

namespace genetide {

/// The sole right to write in a folder, until the result ends or the process dies. Creates the folder if need
/// be. Throws InputError if another process has it.
[[nodiscard]] OpenFile lock_folder(const RunFolder& folder);

/// Whether the folder holds anything but its lock and half-written files.
bool is_used(const RunFolder& folder);

enum class IfUsed { refuse, resume, replace };

/// A locked folder in which a job may be written.
class FolderClaim {
public:
    /// Throws InputError if the folder is used and that is not allowed, or if the job would replace one of
    /// the files `inputs` or a file that no job wrote. Removes only what a killed process had half written.
    FolderClaim(RunFolder folder, IfUsed if_used, std::vector<std::string> inputs = {});

    [[nodiscard]] const RunFolder& folder() const { return folder_; }
    /// Whether there is a job to continue.
    [[nodiscard]] bool resumes() const { return resumes_; }

    /// Whether there is a choice of model to continue, or to recall.
    [[nodiscard]] bool resumes_ladder() const { return resumes_ladder_; }

    /// The constructor's check of the files, for a job of so many runs and the folder as it is now.
    void require_replaceable(int runs) const;
    /// The same for the files of --auto.
    void require_replaceable_ladder() const;
    /// Removes the files of an earlier job, and no others.
    void clear() const;

private:
    void check_use(IfUsed if_used);

    RunFolder folder_;
    std::vector<std::string> inputs_;
    bool resumes_ = false;
    bool resumes_ladder_ = false;
    std::optional<OpenFile> lock_;
};

}  // namespace genetide
