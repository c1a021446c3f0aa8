// How a job ends on the terminal and how its report begins: what it found, and how far to trust that.
#pragma once

#include <string>
#include <vector>

#include "results/summary/summary.hpp"

namespace genetide {

/// The main results with their ranges, in a sentence each.
std::vector<std::string> main_findings(const Summary& summary);

/// Those, and the answers to the three questions, in about twenty lines.
std::string verdict_text(const Summary& summary);

enum class NextStep { none, resume, choose_model };

/// The one thing that would improve the results most.
NextStep next_step(const Summary& summary);

}  // namespace genetide
