#include "inference/posterior/jump.hpp"

#include "sampler/problems.hpp"
#include "support/catch.hpp"

namespace genetide::test {
namespace {

TEST_CASE("a jump that changes no split joins its two ends, and is its own inverse at any point") {
    Random random(1);
    int taken = 0;
    int refused = 0;
    for (const Case& each : all_cases()) {
        INFO(each.name);
        const Parameters parameters(each.problem, case_genomes, 60);
        if (parameters.per_branch() == 0 || parameters.globals().without_spreads() == 0) continue;
        const auto check_same = [&](const std::optional<Point>& found, const Point& wanted) {
            const Selection all = parameters.everything(wanted.tree);
            CHECK_THAT(found ? all.read(*found) : std::vector<double>(),
                       Catch::Matchers::Approx(all.read(wanted)).margin(1e-9));
        };
        const Point from = prior_draw(parameters, random);
        Point to = from;
        const int inner = parameters.everything(from.tree).nodes.back();
        for (int part = 0; part < to.per_branch(); ++part) to.branch(inner)[part] += 0.3;
        to.globals[0] += 0.1;
        const Jump jump = jump_between(parameters, from, to);
        check_same(across(parameters, jump, from), to);
        check_same(across(parameters, jump, to), from);
        for (int i = 0; i < 20; ++i) {
            const Point point = prior_draw(parameters, random);
            const auto moved = across(parameters, jump, point);
            ++(moved ? taken : refused);
            if (moved) check_same(across(parameters, jump, *moved), point);
        }
    }
    CHECK(taken > 100);
    CHECK(refused > 20);  // Where the tree lacks the branch.
}

}  // namespace
}  // namespace genetide::test
