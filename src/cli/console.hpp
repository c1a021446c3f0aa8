// Where a command's words go, and what interrupts it: the program's terminal, or Python.
#pragma once

#include <functional>
#include <ostream>
#include <stdexcept>
#include <string>
#include <vector>

namespace genetide::cli {

struct Console {
    std::ostream& out;                            ///< For results.
    std::function<void(const std::string&)> err;  ///< For progress and warnings. Any thread may call it.
    /// The width of the terminal that `err` writes to, or 0 if it is none.
    std::function<int()> columns = [] { return 0; };
    /// Called once a command can keep its work when it is interrupted.
    std::function<void()> catch_interruptions = [] {};
    std::function<bool()> was_interrupted = [] { return false; };

    void announce(const std::vector<std::string>& lines) const {
        for (const std::string& line : lines) err(line + '\n');
    }
    [[nodiscard]] auto announcer() const {
        return [this](const std::vector<std::string>& lines) { announce(lines); };
    }
    /// Ends a command that has kept its work.
    void throw_if_interrupted() const {
        if (was_interrupted())
            throw std::runtime_error(
                "interrupted, with a checkpoint; the same command with --resume goes on");
    }
};

}  // namespace genetide::cli
