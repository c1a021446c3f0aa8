#include "inference/sampler/chart.hpp"

#include <Eigen/LU>

#include "sampler/problems.hpp"
#include "support/catch.hpp"

namespace genetide::test {

TEST_CASE("a chart's Jacobian and gradient match differences, and a point leads back to its place") {
    Random random(6);
    for (const Case& each : all_cases()) {
        const Parameters parameters(each.problem, case_genomes, 600);
        if (parameters.factors().empty() && !parameters.model().has_latent_classes) continue;
        INFO(each.name);
        Point point = prior_draw(parameters, random);
        const Chart chart(parameters, point);
        const Selection all = parameters.everything(point.tree);
        const auto size = std::ssize(chart.origin());
        std::vector<double> place(size);
        std::vector<double> slopes(size);
        for (double& y : place) y = 0.2 * random.normal();
        for (double& slope : slopes) slope = random.normal();
        Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(size, size);
        Eigen::VectorXd of_log_jacobian = Eigen::VectorXd::Zero(size);
        for (int i = 0; i < size; ++i) {
            for (const double step : {1e-5, -1e-5}) {
                std::vector<double> moved = place;
                moved[i] += step;
                chart.place(moved, point);
                jacobian.col(i) +=
                    Eigen::Map<const Eigen::VectorXd>(all.read(point).data(), size) / (2 * step);
                of_log_jacobian[i] += chart.log_jacobian(moved) / (2 * step);
            }
        }
        CHECK(chart.log_jacobian(place) == Approx(std::log(jacobian.determinant())).margin(1e-6));
        const Eigen::VectorXd gradient =
            jacobian.transpose() * Eigen::Map<Eigen::VectorXd>(slopes.data(), size) + of_log_jacobian;
        CHECK_THAT(chart.gradient(place, slopes),
                   Catch::Matchers::Approx(std::vector(gradient.begin(), gradient.end())).margin(1e-6));
        chart.place(place, point);
        CHECK_THAT(chart.read(point), Catch::Matchers::Approx(place).margin(1e-9));
    }
}

}  // namespace genetide::test
