#pragma once

#include <map>
#include <string>
#include <vector>

#include "model/prior/distribution.hpp"

namespace genetide {

/// The prior of the duplication or the transfer rate. Loss is 1 unless the tree is dated, so the two
/// scales differ only there, and for rate groups, whose priors are always relative to their own loss.
struct RatePrior {
    Distribution distribution;
    bool per_loss = true;  ///< Key `NAME_per_loss`; key `NAME` is per unit of the tree's length.
};

struct LengthPrior {
    /// Of each branch, or, if `compound`, of their sum.
    Distribution distribution;
    /// The branches' shares of the sum are Dirichlet (Rannala, Zhu and Yang 2012).
    bool compound = false;
    double concentration = 1;
};

struct Priors {
    RatePrior duplication;
    RatePrior transfer;
    LengthPrior branch_lengths;
    /// On a dated tree. Key `loss` is per unit of time. Key `loss_per_height` is for loss times the longest
    /// path from the root to a tip, which suits any unit of time.
    Distribution loss;
    bool loss_per_height = true;
    /// By their keys, all others that the preset `default` has.
    std::map<std::string, Distribution> named;

    /// Of a key that takes no distribution, such as a concentration.
    [[nodiscard]] double number(const std::string& key) const { return named.at(key).lower(); }
};

/// A TOML file, or else the name of a preset. What a file leaves out comes from the preset that its key
/// `preset` names, or else from `default`.
/// `stored` stands in for `default`: the priors that a resumed job began with, or those of `auto`.
Priors load_priors(const std::string& file_or_preset, const Priors* stored = nullptr);
/// `source` names the text in errors.
Priors parse_priors(const std::string& toml, const std::string& source, const Priors* stored = nullptr);
/// Every key, one `key = value` line each in a fixed order. Reads back to the same priors.
std::string to_toml(const Priors& priors);
std::vector<std::string> preset_names();

}  // namespace genetide
