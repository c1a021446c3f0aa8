#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <iostream>
#include <new>
#include <system_error>

#include "cli/commands.hpp"
#include "cli/launch.hpp"
#include "cli/signals.hpp"
#include "genetide/error.hpp"

namespace genetide::cli {
namespace {

int terminal_columns() {
    winsize size{};
    if (isatty(STDERR_FILENO) == 0) return 0;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void flush_results() {
    std::cout.flush();
    if (!std::cout || std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
        throw std::runtime_error("cannot write to standard output: " +
                                 std::generic_category().message(errno));
    }
}

int report_failure(const char* cause, int status) {
    std::cerr << "genetide: error: " << cause << '\n';
    return status;
}

bool uses_ranks(const std::vector<std::string>& words) {
    return words.size() > 1 && std::ranges::any_of(all_commands(), [&](const Command& command) {
               return command.name == words[1] && command.uses_ranks;
           });
}

int exit_status(const std::vector<std::string>& words, const Launched& launched) {
    try {
        if (launched.rank() == 0) {
            dispatch(words,
                     {std::cout, [](const std::string& text) { std::cerr << text; }, terminal_columns,
                      catch_interruptions, was_interrupted},
                     launched.pool());
            flush_results();
        } else {
            launched.serve();
        }
        return 0;
    } catch (const InputError& error) {
        return report_failure(error.what(), 2);
    } catch (const std::bad_alloc&) {
        return report_failure("out of memory", 1);
    } catch (const std::exception& error) {
        return report_failure(error.what(), 1);
    }
}

}  // namespace
}  // namespace genetide::cli

int main(int argc, char** argv) {
    const std::vector<std::string> words(argv, argv + argc);
    const genetide::cli::Launched launched(genetide::cli::uses_ranks(words));
    const int status = genetide::cli::exit_status(words, launched);
    launched.abort_if_entangled(status);
    return status;
}
