// When the warm-up may end, and how far apart samples are taken.
#pragma once

#include <vector>

#include "inference/trace/diagnostics.hpp"

namespace genetide {

/// Per run and column, the values in one window of the warm-up. The posterior is the first column.
using Windows = std::vector<std::vector<std::vector<double>>>;

/// A warm-up that is not steady by then will hardly become so; the stopping rule then has the last word.
constexpr int most_windows = 7;

/// Whether each run's posterior is level with that of the window before, and every column has moved enough
/// for its autocorrelation to be estimated. Where iterations are dear, that is not worth a long wait.
bool is_steady(const Chains& posteriors_before, const Windows& windows, bool is_cheap);

/// Iterations per sample. Where they are cheap, samples are nearly independent. Elsewhere more are kept,
/// since thinning would only throw information away, unless the chain has a last tree to forget.
int thinning_for(const Windows& windows, bool is_cheap, bool changes_trees);

}  // namespace genetide
