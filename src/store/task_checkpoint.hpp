// The checkpoint of `fit` or `evidence`: one file with the job, the command's own settings and its progress.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "core/archive.hpp"
#include "core/clock.hpp"
#include "store/folder_claim.hpp"
#include "store/stored_job.hpp"

namespace genetide {

class TaskCheckpoint {
public:
    using Settings = std::map<std::string, std::string>;  ///< By option.

    /// `is_used`: whether the folder holds anything else that the command could replace. Throws InputError if
    /// `if_used` does not allow that, or if the file is to be resumed and is damaged.
    TaskCheckpoint(std::filesystem::path file, IfUsed if_used, bool is_used);

    /// The job that is resumed, if any.
    [[nodiscard]] const std::optional<StoredJob>& resumed() const { return resumed_; }
    /// Throws InputError if the job or the settings are not those that are resumed.
    void begin(const StoredJob& job, const Settings& settings = {});

    template <class State>
    void restore(State& state, const char* part = "progress") const {
        if (fields_.contains(part)) archive::read(fields_.at(part), state);
    }
    [[nodiscard]] bool is_due() const { return Clock::now() >= next_; }
    template <class State>
    void save(const State& state, const char* part = "progress") {
        const auto start = Clock::now();
        fields_[part] = archive::write(state);
        write(start);
    }

private:
    void write(Clock::time_point start);

    std::filesystem::path file_;
    archive::Json fields_;
    std::optional<StoredJob> resumed_;
    Clock::time_point begun_ = Clock::now();
    Clock::time_point next_ = begun_;
};

}  // namespace genetide
