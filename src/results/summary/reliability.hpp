// Two of the three questions that head every result: does the model fit, and would the answer hold? The
// first, whether the sampler converged, is in wording.hpp.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "results/summary/summary.hpp"

namespace genetide {

constexpr const char* convergence_question = "Did the sampler converge?";
constexpr const char* fit_question = "Does the model fit?";
constexpr const char* robustness_question = "Would the answer hold?";

/// Whether it is one of the common rates or the tree's length, which every model has.
bool is_main_parameter(const std::string& name);

/// Sets the robust intervals, the ranges over models and the stability of branches from the status.
void apply_robustness(Summary& summary);
/// Of a group as in GroupFrequency. Nothing without replicates.
std::optional<double> stability_of(const JobStatus& status, const std::vector<int>& genomes);
/// Whether its probability is high, and so is its stability if that was measured.
bool is_supported(const BranchSummary& branch);

/// A family without which a rate would lie outside its 95% interval.
struct DecisiveFamily {
    std::string family;
    std::string parameter;
    double with = 0;  ///< The median.
    double without = 0;
};
std::vector<DecisiveFamily> decisive_families(const Summary& summary);

struct Finding {
    std::optional<bool> answer;        ///< None if it has not been tested.
    std::string headline;              ///< A few words.
    std::vector<std::string> details;  ///< Each is whole sentences.
    std::string advice{};
    std::vector<std::string> consequences{};  ///< For the user's results, in a sentence each.
};

Finding fit_finding(const Summary& summary);
Finding robustness_finding(const Summary& summary);

}  // namespace genetide
