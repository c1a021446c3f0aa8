#include "job/checkpoint.hpp"

#include <zlib.h>

#include "core/archive.hpp"

namespace genetide {
namespace {

constexpr std::string_view checkpoint_name = "genetide checkpoint ";
constexpr std::string_view checkpoint_line = "genetide checkpoint 2\n";
constexpr std::size_t checksum_size = 4;

std::string checksum_of(std::string_view bytes) {
    const auto sum = crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
    return {reinterpret_cast<const char*>(&sum), checksum_size};
}

}  // namespace

std::string encode_checkpoint(const JobRecord& record, const EnsembleState& ensemble) {
    std::string bytes = std::string(checkpoint_line).append(to_bytes(Checkpoint{record, ensemble}));
    return bytes += checksum_of(bytes);
}

Checkpoint decode_checkpoint_body(std::string_view body) {
    Checkpoint checkpoint;
    from_bytes(body, checkpoint);
    return checkpoint;
}

Checkpoint decode_checkpoint(std::string_view bytes) {
    if (!bytes.starts_with(checkpoint_name) || bytes.size() < checkpoint_line.size() + checksum_size)
        throw InputError("it is damaged, or is no checkpoint");
    const auto content = bytes.substr(0, bytes.size() - checksum_size);
    if (!bytes.ends_with(checksum_of(content))) throw InputError("it is damaged: its checksum is wrong");
    if (!content.starts_with(checkpoint_line))
        throw InputError("it is of a later format than this version of genetide reads");
    return decode_checkpoint_body(content.substr(checkpoint_line.size()));
}

}  // namespace genetide
