#include "front/cli/options.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/lists.hpp"
#include "core/text.hpp"

namespace genetide::cli {
namespace {

std::string shell_word(const std::string& word) {
    const auto plain = [](unsigned char c) {
        return std::isalnum(c) != 0 ||
               std::string_view("_-+=:,./@%").find(static_cast<char>(c)) != std::string::npos;
    };
    if (!word.empty() && std::ranges::all_of(word, plain)) return word;
    // $'...' keeps the command on one line, as the heads of traces need.
    const bool escaped = std::ranges::any_of(word, [](unsigned char c) { return c < ' '; });
    std::string quoted = escaped ? "$'" : "'";
    for (const unsigned char c : word) {
        if (escaped && (c < ' ' || c == '\'' || c == '\\')) {
            quoted += fmt::format("\\x{:02x}", c);
        } else {
            quoted += c == '\'' ? "'\\''" : std::string(1, static_cast<char>(c));
        }
    }
    return quoted + "'";
}

}  // namespace

Option& Option::choices(std::vector<std::string> words) {
    const bool are_many = words.size() > 5;
    if (are_many) about_.help += ": " + join(words, ", ");
    return value_name(are_many ? "NAME" : join(words, "|")).set(about_.choices, std::move(words));
}

InputError Option::refusal(const std::string& text, const std::string& cause) const {
    return input_error("{}: {} {}", about_.name, in_quotes(text), cause);
}

void Option::read(const std::string& text, std::string& value) const {
    if (text.empty()) throw InputError(about_.name + ": the value is empty");
    if (!about_.choices.empty() && !contains(about_.choices, text))
        throw refusal(text,
                      "is not one of " + join(about_.choices, ", ") + did_you_mean(text, about_.choices));
    value = text;
}

void Option::read(const std::string& text, double& value) const {
    const auto number = parse_number(text);
    if (!number) throw refusal(text, "is not a finite number");
    if (positive_ && *number <= 0) throw refusal(text, "must be above 0");
    if (*number < lowest_) throw refusal(text, fmt::format("must be at least {}", lowest_));
    if (*number > highest_) throw refusal(text, fmt::format("must be at most {}", highest_));
    value = *number;
}

void Option::read(const std::string& text, std::int64_t& value) const {
    double number = 0;
    read(text, number);
    if (number != std::floor(number)) throw refusal(text, "is not a whole number");
    if (std::abs(number) >= 0x1p63) throw refusal(text, "is too large");
    value = parse_integer(text).value_or(static_cast<std::int64_t>(number));
}

void Option::read(const std::string& text, int& value) const {
    std::int64_t wide = 0;
    read(text, wide);
    if (!std::in_range<int>(wide)) throw refusal(text, "is too large");
    value = static_cast<int>(wide);
}

void Option::read(const std::string& text, std::uint64_t& value) const {
    double number = 0;
    read(text, number);
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size())
        throw refusal(text, "is not a whole number from 0 to 2^64 - 1");
}

CommandLine::CommandLine(Command command, std::vector<std::string> words, const Console& console,
                         RankPool* pool)
    : command_(std::move(command)), words_(std::move(words)), console_(console), pool_(pool) {}

Option& CommandLine::declare(const std::string& name, const std::string& help) {
    Option& option = options_.emplace_back();
    option.about_ = {name, help, group_};
    return option;
}

Option& CommandLine::add(const std::string& name, bool& variable, const std::string& help) {
    Option& option = declare(name, help);
    option.store_ = [&variable, name](const Option& /*self*/, const std::string& text) {
        if (text != "true") throw InputError(name + " takes no value");
        variable = true;
    };
    return option;
}

void CommandLine::refuse_unknown_options() const {
    std::vector<std::string> known{"--help"};
    for (const Option& option : options_) {
        if (option.about_.name.starts_with('-')) known.push_back(option.about_.name);
    }
    for (std::size_t i = 2; i < words_.size() && words_[i] != "--"; ++i) {
        const std::string name = words_[i].substr(0, words_[i].find('='));
        const bool is_option = name.size() > 1 && name[0] == '-' && !is_digit(name[1]) && name[1] != '.';
        if (!is_option || name == "-h" || contains(known, name)) continue;
        const std::string hint = did_you_mean(name, known);
        throw input_error("{} has no option {}{}", command_.name, in_quotes(name),
                          hint.empty() ? "; see genetide " + command_.name + " --help" : hint);
    }
}

void CommandLine::parse() {
    refuse_unknown_options();
    CLI::App app(command_.description, "genetide " + command_.name);
    std::vector<CLI::Option*> parsed;
    HelpWanted wanted{{}, std::ranges::count(words_, "--help") == 0};
    for (const Option& option : options_) {
        const OptionHelp& about = wanted.options.emplace_back(option.about_);
        CLI::Option* added = about.value.empty() ? app.add_flag(about.name) : app.add_option(about.name);
        added->required(about.is_required);
        if (about.is_repeatable) added->take_all();
        if (about.is_repeatable && about.is_positional()) added->expected(1, -1)->allow_extra_args();
        parsed.push_back(added);
    }
    try {
        app.parse(std::vector<std::string>(words_.rbegin(), words_.rend() - 2));
    } catch (const CLI::CallForHelp&) {
        throw HelpWanted(wanted);
    } catch (const CLI::ParseError& error) {
        throw input_error("{}; see genetide {} --help", error.what(), command_.name);
    }
    for (std::size_t i = 0; i < options_.size(); ++i) {
        Option& option = options_[i];
        const std::vector<std::string>& values = parsed[i]->results();
        if (values.size() > 1 && !option.about_.is_repeatable && !option.about_.value.empty()) {
            throw InputError(option.about_.name + " is given more than once");
        }
        option.given_ = !values.empty();
        for (const std::string& value : values) option.store_(option, value);
    }
}

bool CommandLine::given(const std::string& name) const {
    return std::ranges::any_of(
        options_, [&](const Option& option) { return option.about_.name == name && option.given_; });
}

std::string CommandLine::first_given_under(const std::string& heading) const {
    for (const Option& option : options_) {
        if (option.given_ && option.about_.topic.starts_with(heading)) return option.about_.name;
    }
    return "";
}

std::string CommandLine::text(const std::vector<std::string>& without,
                              const std::vector<std::string>& with) const {
    std::vector<std::string> words;
    for (std::size_t i = 1; i < words_.size(); ++i) {
        if (std::ranges::count(without, words_[i].substr(0, words_[i].find('='))) == 0) {
            words.push_back(words_[i]);
        } else if (std::ranges::any_of(options_, [&](const Option& each) {
                       return each.about_.name == words_[i] && !each.about_.value.empty();
                   })) {
            ++i;
        }
    }
    words.insert(std::ranges::find(words, "--"), with.begin(), with.end());
    std::string line = "genetide";
    for (const std::string& word : words) line += " " + shell_word(word);
    return line;
}

}  // namespace genetide::cli
