#pragma once

#include <memory>
#include <string>

namespace genetide {

/// A normalised distribution of a non-negative number, or a fixed value.
class Distribution {
public:
    /// One kind of distribution before truncation.
    struct Form;

    /// Fixed at 1.
    Distribution() = default;
    static Distribution fixed_at(double value);
    explicit Distribution(std::shared_ptr<const Form> form);

    [[nodiscard]] bool is_fixed() const { return form_ == nullptr; }
    /// The ends of the support. The upper may be infinite. Both are the value if it is fixed.
    [[nodiscard]] double lower() const { return lower_; }
    [[nodiscard]] double upper() const { return upper_; }
    /// Minus infinity outside the support; 0 if fixed. Never throws.
    [[nodiscard]] double log_density(double x) const;
    /// The derivative of log_density; 0 outside the support.
    [[nodiscard]] double derivative(double x) const;
    [[nodiscard]] double cdf(double x) const;
    /// The smallest x with cdf(x) >= probability. Costs about 60 calls of cdf.
    [[nodiscard]] double quantile(double probability) const;
    /// Cut to the interval and normalised again. Throws InputError if no mass is left.
    [[nodiscard]] Distribution truncated(double lower, double upper) const;
    /// As a TOML value that reads back to the same distribution.
    [[nodiscard]] std::string to_toml() const;

private:
    [[nodiscard]] bool supports(double x) const;

    std::shared_ptr<const Form> form_;
    double lower_ = 1;
    double upper_ = 1;
    double mass_below_ = 0;
    double mass_ = 1;
    double log_mass_ = 0;
};

}  // namespace genetide
