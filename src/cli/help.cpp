#include "cli/help.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "cli/commands.hpp"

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

std::vector<std::pair<std::string, std::vector<OptionHelp>>> by_topic(
    const std::vector<OptionHelp>& options) {
    std::vector<std::pair<std::string, std::vector<OptionHelp>>> topics(1);
    for (const OptionHelp& option : options) {
        const auto own =
            std::ranges::find(topics, option.topic, [](const auto& topic) { return topic.first; });
        auto& listed = own == topics.end() ? topics.emplace_back(option.topic, 0).second : own->second;
        (option.is_positional() ? topics.front().second : listed).push_back(option);
    }
    return topics;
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

}  // namespace genetide::cli
