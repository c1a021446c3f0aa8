#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <cstdlib>

#include "core/random.hpp"
#include "core/text.hpp"
#include "support/catch.hpp"

using namespace genetide;

TEST_CASE("numbers are read to the last bit, and only whole and finite ones") {
    Random random(1);
    int wrong = 0;
    for (int i = 0; i < 20'000; ++i) {
        const double number = i % 2 == 0 ? std::bit_cast<double>(random()) : std::exp(10 * random.normal());
        const std::string text = fmt::format("{:.{}g}", number, 1 + random.below(19));
        const double expected = std::strtod(text.c_str(), nullptr);
        if (std::isfinite(expected) && parse_number(text) != expected) ++wrong;
    }
    CHECK(wrong == 0);
    CHECK(parse_number("+.5E+1") == 5);
    for (const char* text :
         {"", ".", "1e", "1e+-2", "+-1", "1,5", " 1", "0x10", "inf", "nan", "1e309", "1e-400"})
        CHECK(!parse_number(text));
}
