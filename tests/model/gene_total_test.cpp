#include "model/process/gene_total.hpp"

#include <array>
#include <boost/math/special_functions/gamma.hpp>

#include "support/catch.hpp"

using namespace genetide;

TEST_CASE("the total of a family is right where its chance of being empty underflows") {
    const Tree leaf{{Node()}, 1, 0};
    for (const int mean : {500, 700, 1000, 3000}) {
        const Coefficients poisson{1, {{1, 0, 0, 1, 1.0 * mean}}, {1}};
        const double found = GeneTotal(leaf, poisson).at_least(mean, 0, std::array{GeneTotal::Role::counted});
        CHECK(std::abs(found - boost::math::gamma_p(mean, mean)) < 1e-11);
    }
}
