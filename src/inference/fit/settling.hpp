// From a peak to the posterior's centre: the mode of all else at estimated spreads. The joint mode of a
// spread and what it spreads is no typical point, so climbs alternate with estimates of the spreads.
#pragma once

#include "inference/fit/climb.hpp"

namespace genetide {

class Settling {
public:
    Settling() = default;
    Settling(const Parameters& parameters, Point start, bool is_rough = false);

    void step(Density& density, Random& random);

    [[nodiscard]] bool is_done() const { return climb_.is_done(); }
    [[nodiscard]] const Peak& peak() const { return climb_.peak(); }

    void serialize(auto& archive) { archive("climb", climb_, "rounds_left", rounds_left_); }

private:
    Climb climb_;
    int rounds_left_ = 0;
};

}  // namespace genetide
