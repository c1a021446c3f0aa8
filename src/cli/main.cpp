#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <iostream>
#include <new>
#include <system_error>

#include "cli/commands.hpp"
#include "cli/launch.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"

namespace genetide::cli {
namespace {

std::string overview() {
    std::string text =
        "genetide infers how gene content evolved, from a table of gene counts.\n\n"
        "Usage: genetide COMMAND [OPTIONS]\n\nCommands:\n";
    for (const Command& command : all_commands()) {
        text += fmt::format("  {:<11}{}\n", command.name, command.description);
    }
    return text +
           "\nExample:\n  genetide run Orthogroups.GeneCount.tsv --out results\n\n"
           "genetide COMMAND --help lists a command's options; genetide --version prints the version.\n";
}

void dispatch(std::vector<std::string> words, RankPool* pool) {
    if (words.size() < 2) throw InputError("no command given\n\n" + overview());
    if (words[1] == "help" && words.size() == 3) words = {words[0], words[2], "--help"};
    const std::string& name = words[1];
    if (name == "--version") {
        std::cout << "genetide " GENETIDE_VERSION "\n";
        return;
    }
    if (name == "--help" || name == "-h" || name == "help") {
        std::cout << overview();
        return;
    }
    std::vector<std::string> known{"--help", "--version"};
    for (const Command& command : all_commands()) {
        known.push_back(command.name);
        if (command.name != name) continue;
        CommandLine line(command, words, pool);
        try {
            command.main(line);
        } catch (const HelpShown&) {
            return;
        }
        return;
    }
    const std::string hint = did_you_mean(name, known);
    throw InputError("there is no command " + in_quotes(name) +
                     (hint.empty() ? "; see genetide --help" : hint));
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
            dispatch(words, launched.pool());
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
