#include "front/cli/commands.hpp"

#include "core/text.hpp"
#include "front/cli/help.hpp"
#include "genetide/error.hpp"

namespace genetide::cli {

std::vector<Command> all_commands() {
    return {run_command(),       fit_command(),       loglik_command(),     simulate_command(),
            summarize_command(), ancestors_command(), evidence_command(),   report_command(),
            figure_command(),    convert_command(),   completion_command(), manual_command()};
}

Command find_command(const std::string& name) {
    std::vector<std::string> known{"--help", "--version"};
    for (const Command& command : all_commands()) {
        if (command.name == name) return command;
        known.push_back(command.name);
    }
    const std::string hint = did_you_mean(name, known);
    throw InputError("there is no command " + in_quotes(name) +
                     (hint.empty() ? "; see genetide --help" : hint));
}

void dispatch(std::vector<std::string> words, const Console& console, RankPool* pool) {
    if (words.size() < 2) throw InputError("no command given\n\n" + overview());
    if (words[1] == "help" && words.size() == 3) words = {words[0], words[2], "--help"};
    if (words[1] == "--version") {
        console.out << "genetide " GENETIDE_VERSION "\n";
    } else if (words[1] == "--help" || words[1] == "-h" || words[1] == "help") {
        console.out << overview();
    } else {
        const Command command = find_command(words[1]);
        CommandLine line(command, words, console, pool);
        try {
            command.main(line);
        } catch (const HelpWanted& wanted) {
            console.out << help_text(command, wanted.options, wanted.is_brief);
        }
    }
}

std::vector<OptionHelp> options_of(const Command& command) {
    std::ostream nowhere(nullptr);
    const Console console{nowhere, {}};
    CommandLine line(command, {"genetide", command.name, "--help"}, console);
    try {
        command.main(line);
    } catch (const HelpWanted& wanted) {
        return wanted.options;
    }
    throw std::logic_error(command.name + " does not parse its options");
}

}  // namespace genetide::cli
