#include "model/prior/priors.hpp"

#include "input/text_input.hpp"
#include "target.hpp"

void genetide::fuzz::try_input(const std::string& bytes) {
    const auto priors = accepted([&] { return parse_priors(TextInput("priors", bytes).rest(), "priors"); });
    if (!priors) return;
    const std::string written = to_toml(*priors);
    require(to_toml(parse_priors(written, "written")) == written, "the priors read back");
}
