#include "job/store/checkpoint.hpp"

#include "target.hpp"

// The fuzzer cannot forge a checksum, so each input is also tried as what stands behind it.
void genetide::fuzz::try_input(const std::string& bytes) {
    accepted([&] { return decode_checkpoint(bytes); });
    const auto checkpoint = accepted([&] { return decode_checkpoint_body(bytes); });
    if (!checkpoint) return;
    const std::string written = encode_checkpoint(checkpoint->record, checkpoint->ensemble);
    const Checkpoint again = decode_checkpoint(written);
    require(encode_checkpoint(again.record, again.ensemble) == written, "the checkpoint reads back");
}
