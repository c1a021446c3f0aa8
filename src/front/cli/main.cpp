#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <iostream>
#include <new>

#include "core/files.hpp"
#include "front/cli/commands.hpp"
#include "genetide/error.hpp"
#include "job/cluster/rank_pool.hpp"

namespace genetide::cli {
namespace {

std::atomic<bool> interrupted;  // A signal handler can reach nothing but a global.

bool was_interrupted() { return interrupted; }

/// From now on SIGINT and SIGTERM only set `was_interrupted`.
void catch_interruptions() {
    struct sigaction action {};
    action.sa_handler = [](int /*signal*/) { interrupted = true; };
    action.sa_flags = SA_RESTART;
    sigaction(SIGTERM, &action, nullptr);
    sigaction(SIGINT, &action, nullptr);
    // A limit on the size of files then fails a write, as a full disk does.
    std::signal(SIGXFSZ, SIG_IGN);
}

int terminal_columns() {
    winsize size{};
    if (isatty(STDERR_FILENO) == 0) return 0;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void flush_results() {
    std::cout.flush();
    if (!std::cout || std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
        throw std::runtime_error("cannot write to standard output: " + last_error());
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

/// Rank 0 carries out the command. The others serve it, if there is a pool.
int exit_status(const std::vector<std::string>& words, int rank, RankPool* pool) {
    try {
        if (rank == 0) {
            dispatch(words,
                     {std::cout, [](const std::string& text) { std::cerr << text; }, terminal_columns,
                      catch_interruptions, was_interrupted},
                     pool);
            flush_results();
        } else if (pool != nullptr) {
            catch_interruptions();
            pool->serve(was_interrupted);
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

/// Starts MPI only under a launcher, and only for a command that can use several ranks.
int launch_command(const std::vector<std::string>& words) {
    const Launch launch = launch_of_this_process();
    if (launch.size == 1 || !uses_ranks(words)) return exit_status(words, launch.rank, nullptr);
    const std::unique_ptr<Ranks> world = Ranks::start();
    if (!world || world->size() == 1) {
        if (launch.rank == 0 && launch.size > 1) {
            std::cerr << "Warning: this genetide was built "
                      << (world ? "with another MPI than the launcher's" : "without MPI")
                      << ", so only one of the " << launch.size << " ranks works.\n";
        }
        return exit_status(words, launch.rank, nullptr);
    }

    RankPool pool(*world);
    const int status = exit_status(words, world->rank(), &pool);
    // After a failure, the other ranks might wait for this one for ever.
    if (pool.is_entangled()) {
        std::cerr << "genetide: rank " + std::to_string(world->rank()) +
                         " failed, which ends the job; the same command with --resume goes on from its "
                         "checkpoint\n";
        world->abort(status);
    }
    if (world->rank() == 0) pool.dismiss();
    return status;
}

}  // namespace
}  // namespace genetide::cli

int main(int argc, char** argv) { return genetide::cli::launch_command({argv, argv + argc}); }
