#include "job/store/checkpoint.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>

#include "core/files.hpp"
#include "core/text.hpp"

namespace genetide {
namespace {

constexpr int checkpoint_format = 2;
constexpr std::size_t checksum_size = 4;

std::string first_line(int format) { return fmt::format("genetide checkpoint {}\n", format); }

std::string checksum_of(std::string_view bytes) {
    const auto sum = crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
    return {reinterpret_cast<const char*>(&sum), checksum_size};
}

}  // namespace

std::string seal_checkpoint(std::string_view body) {
    std::string bytes = first_line(checkpoint_format).append(body);
    return bytes += checksum_of(bytes);
}

CheckpointBody open_checkpoint(std::string_view bytes) {
    if (!bytes.starts_with("genetide checkpoint ")) throw InputError("it is damaged, or is no checkpoint");
    const auto content = bytes.substr(0, bytes.size() - checksum_size);
    if (!bytes.ends_with(checksum_of(content))) throw InputError("it is damaged: its checksum is wrong");
    for (int format = 1; format <= checkpoint_format; ++format) {
        if (content.starts_with(first_line(format)))
            return {format, content.substr(first_line(format).size())};
    }
    throw InputError("it is of a later format than this version of genetide reads");
}

std::string encode_checkpoint(const JobRecord& record, const EnsembleState& ensemble) {
    return seal_checkpoint(to_bytes(Checkpoint{record, ensemble}));
}

Checkpoint decode_checkpoint_body(std::string_view body) {
    Checkpoint checkpoint;
    from_bytes(body, checkpoint);
    return checkpoint;
}

Checkpoint decode_checkpoint(std::string_view bytes) {
    return decode_checkpoint_body(open_checkpoint(bytes).bytes);
}

Clock::time_point next_checkpoint(Clock::time_point start, double seconds_of_work) {
    return later(start, std::clamp(std::max(seconds_of_work / 50, 30 * seconds_since(start)), 0.5, 120.0));
}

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
