// The help on the terminal and the manual page, from the commands' own definitions.
#include "front/cli/help.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "front/cli/commands.hpp"

namespace genetide::cli {
namespace {

constexpr std::size_t help_width = 80;
constexpr std::size_t help_indent = 24;

/// `start`, and then the text in lines that begin at `indent`.
std::string wrapped(std::string start, const std::string& text, std::size_t indent) {
    std::string lines = indent > 0 && start.size() >= indent ? std::exchange(start, "") + '\n' : "";
    std::istringstream words(text);
    start.resize(indent, ' ');
    for (std::string word; words >> word; start += word) {
        if (start.size() > indent && start.size() + word.size() >= help_width)
            lines += std::exchange(start, std::string(indent, ' ')) + '\n';
        if (start.size() > indent) start += ' ';
    }
    return lines + start + '\n';
}

/// Such as "genetide run COUNTS --out DIR [OPTIONS]".
std::string usage_line(const Command& command, const std::vector<OptionHelp>& options) {
    std::string positional;
    std::string required;
    for (const OptionHelp& option : options) {
        if (option.is_positional()) {
            positional += option.is_required ? " " + option.name : " [" + option.name + "...]";
        } else if (option.is_required) {
            required += " " + option.with_value();
        }
    }
    return "genetide " + command.name + positional + required + " [OPTIONS]";
}

/// The positional arguments under no heading, and then the headings in the order of their first options.
auto by_topic(const std::vector<OptionHelp>& options) {
    std::vector<std::pair<std::string, std::vector<OptionHelp>>> topics(1);
    for (const OptionHelp& option : options) {
        const auto own =
            std::ranges::find(topics, option.topic, [](const auto& topic) { return topic.first; });
        auto& listed = own == topics.end() ? topics.emplace_back(option.topic, 0).second : own->second;
        (option.is_positional() ? topics.front().second : listed).push_back(option);
    }
    return topics;
}

std::string roff_text(const std::string& text) {
    std::string result = "\\&";
    for (const char c : text) {
        result += c == '\\'   ? "\\e"
                  : c == '-'  ? "\\-"
                  : c == '\'' ? "\\(aq"
                  : c == '\n' ? "\n.br\n"
                              : std::string(1, c);
    }
    return result;
}

std::string manual_section(const Command& command) {
    const auto options = options_of(command);
    std::string text = fmt::format(".SH \"genetide {}\"\n{}\n.PP\n\\fB{}\\fR\n", command.name,
                                   roff_text(command.description), roff_text(usage_line(command, options)));
    for (const auto& [topic, listed] : by_topic(options)) {
        if (!topic.empty() && !listed.empty()) text += fmt::format(".SS \"{}\"\n", roff_text(topic));
        for (const OptionHelp& option : listed)
            text +=
                fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff_text(option.with_value()), roff_text(option.help));
    }
    return text + ".SS Example\n" + roff_text(command.example) + '\n';
}

void manual_main(CommandLine& line) {
    line.parse();
    std::ostream& out = line.console().out;
    out << ".TH GENETIDE 1 \"\" \"genetide " GENETIDE_VERSION
           "\"\n.nh\n.ad l\n"
           ".SH NAME\ngenetide \\- Bayesian inference of gene\\-content evolution\n"
           ".SH SYNOPSIS\n\\fBgenetide\\fR COMMAND [OPTIONS]\n"
           ".SH DESCRIPTION\nFrom a table of gene counts, families by genomes, genetide estimates the rates "
           "of duplication, loss and transfer, the tree, and the genomes of the ancestors. Results go to "
           "standard output or to files, and progress to standard error.\n";
    for (const Command& command : all_commands()) out << manual_section(command);
    out << ".SH \"EXIT STATUS\"\n0 when the outputs are complete, converged or not; 2 for bad usage or "
           "input; 1 for any other failure.\n.SH \"SEE ALSO\"\nThe manual is installed in "
           "share/doc/genetide/docs; begin with questions.md.\n";
}

}  // namespace

std::string overview() {
    std::string text =
        "genetide infers how gene content evolved, from a table of gene counts.\n\n"
        "Usage: genetide COMMAND [OPTIONS]\n\nCommands:\n";
    for (const Command& command : all_commands())
        text += wrapped("  " + command.name, command.description, 14);
    return text +
           "\nExample:\n  genetide run Orthogroups.GeneCount.tsv --auto --out results\n\n"
           "genetide COMMAND -h shows a command's common options, and --help all of them.\n";
}

std::string help_text(const Command& command, const std::vector<OptionHelp>& options, bool is_brief) {
    constexpr std::size_t fit_a_screen = 8;
    is_brief = is_brief && options.size() > fit_a_screen;
    std::string text =
        wrapped("", command.description, 0) + "Usage: " + usage_line(command, options) + "\n\n";
    std::size_t left_out = 0;
    for (const auto& [topic, listed] : by_topic(options)) {
        if (!is_brief && !topic.empty() && !listed.empty()) text += fmt::format("\n{}:\n", topic);
        for (const OptionHelp& option : listed) {
            const std::string& help = is_brief && !topic.empty() ? option.brief : option.help;
            text += help.empty() ? "" : wrapped("  " + option.with_value(), help, help_indent);
            left_out += help.empty() ? 1 : 0;
        }
    }
    std::istringstream examples(command.example);
    text += "\nExample:\n";
    for (std::string line; std::getline(examples, line);) {
        text += "  " + line + '\n';
        if (is_brief) break;
    }
    return is_brief ? text + fmt::format("\ngenetide {} --help has {} more options, by topic.\n",
                                         command.name, left_out)
                    : text;
}

Command manual_command() {
    return {"manual", "Print the manual page", "genetide manual | man -l -", manual_main};
}

}  // namespace genetide::cli
