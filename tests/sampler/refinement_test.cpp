#include "inference/sampler/refinement.hpp"

#include "sampler/problems.hpp"
#include "support/catch.hpp"

namespace genetide::test {
namespace {

TEST_CASE("a refinement finds the precision of a normal distribution that differs within branches") {
    const Parameters parameters(Case("free", {.branch_rates = "free"}).problem, case_genomes, 60);
    Random random(4);
    const Point peak = prior_draw(parameters, random);
    const Selection all = parameters.everything(peak.tree);
    const std::size_t size = all.read(peak).size();
    std::vector<double> guessed(size * size);
    for (std::size_t i = 0; i < size; ++i) guessed[i * (size + 1)] = 2;
    std::vector<double> precision = guessed;
    for (std::size_t i = all.globals; i < size; i += parameters.per_branch()) {
        precision[i * (size + 1)] = 6;
        precision[i * (size + 1) + 1] = precision[i * (size + 1) + size] = 2;
    }
    Curvature curvature(parameters, peak);
    curvature.replace(parameters, peak, guessed);

    const Metric truth(precision);
    Refinement refinement;
    CHECK(!refinement.is_ready(parameters));
    for (int draw = 0; draw < 4000; ++draw) {
        std::vector<double> deviation(size);
        for (double& z : deviation) z = random.normal();
        deviation = truth.unwhiten(deviation);
        std::vector<double> gradient(size);
        for (std::size_t i = 0; i < precision.size(); ++i)
            gradient[i / size] -= precision[i] * deviation[i % size];
        Point point = peak;
        all.shift(point, deviation);
        refinement.observe(parameters, curvature, point, deviation, gradient);
    }
    REQUIRE(refinement.is_ready(parameters));
    const Curvature refined = refinement.refined(parameters, curvature);
    // The guard against points that have not moved pulls the precision a little towards the guess.
    CHECK_THAT(refined.precision(parameters, peak.tree),
               Catch::Matchers::Approx(precision).epsilon(0.2).margin(0.15));
}

}  // namespace
}  // namespace genetide::test
