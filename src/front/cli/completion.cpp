// Shell completion, from the commands' own definitions.
#include <fmt/format.h>

#include "core/text.hpp"
#include "front/cli/commands.hpp"

namespace genetide::cli {
namespace {

/// Where it offers nothing, the shell completes the names of files.
std::string bash_completion() {
    std::string names;
    std::string values;
    std::string options;
    for (const Command& command : all_commands()) {
        names += command.name + ' ';
        options += fmt::format("        *:{}:*:-*) words='--help", command.name);
        for (const OptionHelp& option : options_of(command)) {
            if (!option.is_positional()) options += ' ' + option.name;
            if (option.choices.empty()) continue;
            values +=
                fmt::format("        *:{}:{}:*) words='{}' ;;\n", command.name,
                            option.is_positional() ? command.name : option.name, join(option.choices, " "));
        }
        options += "' ;;\n";
    }
    return fmt::format(R"(_genetide() {{
    local words current=${{COMP_WORDS[COMP_CWORD]}}
    case $COMP_CWORD:${{COMP_WORDS[1]}}:${{COMP_WORDS[COMP_CWORD-1]}}:$current in
        1:*) words='{}--help --version' ;;
{}{}    esac
    COMPREPLY=($(compgen -W "$words" -- "$current"))
}}
complete -o default -F _genetide genetide
)",
                       names, values, options);
}

/// For the inside of single quotes, which both shells end at a quote.
std::string as_hint(const std::string& help) {
    std::string hint = help.substr(0, help.find_first_of(":;(["));
    std::erase_if(hint, [](char c) { return c == '\'' || c == '\\' || c == ']'; });
    return std::string(trim(hint));
}

std::string zsh_completion() {
    std::string names;
    std::string cases;
    for (const Command& command : all_commands()) {
        names += fmt::format(" '{}:{}'", command.name, as_hint(command.description));
        cases += fmt::format("    {}) _arguments --help", command.name);
        std::string positional = "_files";
        for (const OptionHelp& option : options_of(command)) {
            const std::string values =
                option.choices.empty() ? "_files" : "(" + join(option.choices, " ") + ")";
            if (option.is_positional()) {
                positional = values;
                continue;
            }
            cases += fmt::format(" \\\n        '{}{}[{}]{}'", option.is_repeatable ? "*" : "", option.name,
                                 as_hint(option.help), option.value.empty() ? "" : ":value:" + values);
        }
        cases += fmt::format(" \\\n        '*:argument:{}' ;;\n", positional);
    }
    return fmt::format(R"(#compdef genetide
local -a commands=({})
if (( CURRENT == 2 )); then _describe command commands; return; fi
shift words; (( CURRENT-- ))
case $words[1] in
{}esac
)",
                       names, cases);
}

std::string fish_completion() {
    std::string text;
    for (const Command& command : all_commands()) {
        text += fmt::format("complete -c genetide -f -n __fish_use_subcommand -a {} -d '{}'\n", command.name,
                            as_hint(command.description));
        for (const OptionHelp& option : options_of(command)) {
            if (option.is_positional() && option.choices.empty()) continue;
            text += fmt::format("complete -c genetide -n '__fish_seen_subcommand_from {}'{} -d '{}'{}\n",
                                command.name, option.is_positional() ? "" : " -l " + option.name.substr(2),
                                as_hint(option.help),
                                !option.choices.empty() ? " -xa '" + join(option.choices, " ") + "'"
                                : option.value.empty()  ? ""
                                                        : " -r");
        }
    }
    return text;
}

void completion_main(CommandLine& line) {
    std::string shell;
    line.add("SHELL", shell, "bash, zsh or fish").choices({"bash", "zsh", "fish"});
    line.parse();
    line.console().out << (shell == "bash"  ? bash_completion()
                           : shell == "zsh" ? zsh_completion()
                                            : fish_completion());
}

}  // namespace

Command completion_command() {
    return {"completion", "Print the script with which a shell completes commands and options",
            "source <(genetide completion bash)", completion_main};
}

}  // namespace genetide::cli
