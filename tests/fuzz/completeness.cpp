#include "input/completeness.hpp"

#include "target.hpp"

void genetide::fuzz::try_input(const std::string& bytes) {
    const auto file = accepted([&] {
        TextInput input("completeness", bytes);
        return read_completeness(input);
    });
    if (!file) return;
    require(file->shares.size() == file->genomes.size(), "each genome has a share");
    for (const double share : file->shares) require(share >= 0 && share <= 1, "a share is from 0 to 1");
}
