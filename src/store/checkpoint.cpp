#include "store/checkpoint.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>

#include "core/archive.hpp"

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

}  // namespace genetide
