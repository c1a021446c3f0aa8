#include "model/prior/distribution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "core/text.hpp"
#include "model/prior/forms.hpp"

namespace genetide {
namespace {

double untruncated_cdf(const Distribution::Form& form, double x) {
    if (x <= form.lower) return 0;
    return x >= form.upper ? 1 : form.cdf(x);
}

}  // namespace

Distribution Distribution::fixed_at(double value) {
    Distribution fixed;
    fixed.lower_ = fixed.upper_ = value;
    return fixed;
}

Distribution::Distribution(std::shared_ptr<const Form> form)
    : form_(std::move(form)), lower_(form_->lower), upper_(form_->upper) {}

double Distribution::log_density(double x) const {
    if (is_fixed()) return 0;
    return supports(x) ? form_->log_density(x) - log_mass_ : -HUGE_VAL;
}

double Distribution::derivative(double x) const {
    return !is_fixed() && supports(x) ? form_->derivative(x) : 0;
}

bool Distribution::supports(double x) const { return x >= lower_ && x <= upper_ && std::isfinite(x); }

double Distribution::cdf(double x) const {
    if (x >= upper_) return 1;
    if (!supports(x) || x == lower_) return 0;
    return std::clamp((form_->cdf(x) - mass_below_) / mass_, 0.0, 1.0);
}

double Distribution::quantile(double probability) const {
    if (is_fixed() || probability <= 0) return lower_;
    if (probability >= 1) return upper_;
    // Non-negative doubles are ordered as their bits are, so bisecting the bits needs no starting guess and
    // ends at full precision on any scale.
    auto below = std::bit_cast<std::uint64_t>(std::abs(lower_));
    auto above = std::bit_cast<std::uint64_t>(upper_);
    while (above - below > 1) {
        const std::uint64_t middle = std::midpoint(below, above);
        (cdf(std::bit_cast<double>(middle)) < probability ? below : above) = middle;
    }
    return std::bit_cast<double>(above);
}

Distribution Distribution::truncated(double lower, double upper) const {
    if (is_fixed()) {
        if (lower <= lower_ && lower_ <= upper) return *this;
        throw input_error("the fixed value {} is not between {} and {}", lower_, lower, upper);
    }
    Distribution cut = *this;
    cut.lower_ = std::max(lower_, lower);
    cut.upper_ = std::min(upper_, upper);
    cut.mass_below_ = untruncated_cdf(*form_, cut.lower_);
    cut.mass_ = untruncated_cdf(*form_, cut.upper_) - cut.mass_below_;
    // The mass is a difference, and one this small has lost most of its digits.
    if (cut.mass_ <= 1e-10 * cut.mass_below_)
        throw input_error("the distribution has next to no mass between {} and {}", lower, upper);
    cut.log_mass_ = std::log(cut.mass_);
    return cut;
}

std::string Distribution::to_toml() const {
    if (is_fixed()) return fmt::format("{}", lower_);
    std::string pairs = form_->toml;
    if (lower_ > 0) pairs += fmt::format(", lower = {}", lower_);
    if (std::isfinite(upper_)) pairs += fmt::format(", upper = {}", upper_);
    return "{ " + pairs + " }";
}

}  // namespace genetide
