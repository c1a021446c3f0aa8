#pragma once

#include <string>

#include "front/cli/options.hpp"
#include "job/stages/status.hpp"

namespace genetide::cli {

/// On standard error: one line that is rewritten on a terminal, else a line at growing intervals.
class ProgressDisplay {
public:
    explicit ProgressDisplay(const Console& console) : console_(console) {}
    ~ProgressDisplay() { clear(); }
    ProgressDisplay(const ProgressDisplay&) = delete;
    ProgressDisplay& operator=(const ProgressDisplay&) = delete;

    void show(const Progress& progress);
    /// Makes room for other output.
    void clear();

private:
    const Console& console_;
    bool has_line_ = false;
    bool has_samples_ = false;
    double last_line_ = 0;  ///< The choice of a model has a clock of its own.
    double next_line_ = 0;
};

/// Seconds from "90", "45s", "30m", "12h" or "2d". Throws InputError, naming the option.
double parse_duration(const std::string& option, const std::string& text);

}  // namespace genetide::cli
