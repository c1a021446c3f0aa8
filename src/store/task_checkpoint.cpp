#include "store/task_checkpoint.hpp"

#include "core/files.hpp"
#include "core/text.hpp"
#include "store/checkpoint.hpp"

namespace genetide {

TaskCheckpoint::TaskCheckpoint(std::filesystem::path file, IfUsed if_used, bool is_used)
    : file_(std::move(file)) {
    const bool exists = std::filesystem::exists(file_);
    if (if_used == IfUsed::replace || (!exists && !is_used)) return;
    if (!exists || if_used == IfUsed::refuse) {
        throw input_error(
            "{} is already in use{} --force replaces the result in it, or choose another --out",
            file_.parent_path().string(),
            exists ? "; --resume goes on with it and" : ", and has no checkpoint of this command;");
    }
    try {
        from_bytes(open_checkpoint(read_file(file_)).bytes, fields_);
        archive::expect(fields_.contains("job") && fields_.contains("settings"));
        const auto& job = fields_.at("job").get_binary();
        resumed_ = unpack_job({job.begin(), job.end()});
    } catch (const std::exception& error) {
        throw input_error("{}: {}. --force starts again", file_.string(), error.what());
    }
}

void TaskCheckpoint::begin(const StoredJob& job, const Settings& settings) {
    if (resumed_) {
        auto changes = differences(*resumed_, job);
        for (const auto& [option, value] : settings) {
            if (fields_.at("settings").value(option, "") != value)
                changes.push_back(option + " is not the same");
        }
        if (changes.empty()) return;
        throw input_error(
            "the job in {} cannot be resumed with changes: {}. Repeat its options, or start again with "
            "--force",
            file_.parent_path().string(), join(changes, "; "));
    }
    const std::string packed = pack_job(job);
    fields_ = {{"job", archive::Json::binary({packed.begin(), packed.end()})}, {"settings", settings}};
}

void TaskCheckpoint::write(Clock::time_point start) {
    replace_file(file_, seal_checkpoint(to_bytes(fields_)), Durability::on_disk);
    next_ = next_checkpoint(start, seconds_since(begun_));
}

}  // namespace genetide
