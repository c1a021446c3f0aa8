// A summary in words, the same on the terminal, in summary.json and in the report.
#pragma once

#include <string>
#include <vector>

#include "results/summary/summary.hpp"

namespace genetide {

/// A branch with this probability counts as well supported.
constexpr double firm_support = 0.95;

struct Verdict {
    std::string headline;                  ///< A few words.
    std::string detail;                    ///< Whole sentences.
    std::vector<std::string> problems;     ///< What has not converged, worst first.
    std::string advice;                    ///< What to do next; empty once converged.
    std::vector<std::string> conflicts{};  ///< The first few splits on which the runs disagree, by name.
    std::vector<std::string> warnings{};   ///< What the rule cannot see, whether converged or not.

    /// The headline, the detail and the warnings.
    [[nodiscard]] std::string in_sentences() const;
    /// A few of the problems, how many more there are, and the conflicts.
    [[nodiscard]] std::vector<std::string> first_problems() const;
};

Verdict verdict_on(const Summary& summary);

/// Sentences on how certain the topology and the root are. None if the topology is fixed.
std::vector<std::string> topology_findings(const Summary& summary);

/// The value with the digits that its uncertainty warrants, and at least two that are significant.
std::string rounded(double value, const Estimate& estimate);
std::string rounded_interval(const Estimate& estimate);
/// A dash if it has none.
std::string rounded_robust_interval(const Parameter& parameter);

/// The three answers and a short table of the main results, as lines for a terminal.
std::string summary_text(const Summary& summary);

}  // namespace genetide
