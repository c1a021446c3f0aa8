// The manual page, from the commands' own definitions.
#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/help.hpp"

namespace genetide::cli {
namespace {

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

Command manual_command() {
    return {"manual", "Print the manual page", "genetide manual | man -l -", manual_main};
}

}  // namespace genetide::cli
