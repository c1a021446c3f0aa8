#include "cli/signals.hpp"

#include <atomic>
#include <csignal>

namespace genetide::cli {
namespace {

std::atomic<bool> interrupted;  // A signal handler can reach nothing but a global.

void note_interruption(int /*signal*/) { interrupted = true; }

}  // namespace

void catch_interruptions() {
    struct sigaction action {};
    action.sa_handler = note_interruption;
    action.sa_flags = SA_RESTART;
    sigaction(SIGTERM, &action, nullptr);
    sigaction(SIGINT, &action, nullptr);
    // A limit on the size of files then fails a write, as a full disk does.
    std::signal(SIGXFSZ, SIG_IGN);
}

bool was_interrupted() { return interrupted; }

}  // namespace genetide::cli
