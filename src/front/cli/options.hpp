// A command's options, bound to its variables. Only options.cpp includes CLI11, which is slow to compile.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <limits>
#include <optional>
#include <ostream>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>
#include "genetide/error.hpp"

namespace genetide {
class RankPool;
}

namespace genetide::cli {

/// Where a command's words go, and what interrupts it: the program's terminal, or Python.
struct Console {
    std::ostream& out;                            ///< For results.
    std::function<void(const std::string&)> err;  ///< For progress and warnings. Any thread may call it.
    /// The width of the terminal that `err` writes to, or 0 if it is none.
    std::function<int()> columns = [] { return 0; };
    /// Called once a command can keep its work when it is interrupted.
    std::function<void()> catch_interruptions = [] {};
    std::function<bool()> was_interrupted = [] { return false; };

    void announce(const std::vector<std::string>& lines) const {
        for (const std::string& line : lines) err(line + '\n');
    }
    [[nodiscard]] auto announcer() const {
        return [this](const std::vector<std::string>& lines) { announce(lines); };
    }
    /// Ends a command that has kept its work.
    void throw_if_interrupted() const {
        if (was_interrupted())
            throw std::runtime_error(
                "interrupted, with a checkpoint; the same command with --resume goes on");
    }
};

class CommandLine;

struct Command {
    std::string name;
    std::string description;  ///< One line.
    std::string example;      ///< A whole command line, or several lines.
    /// Declares the options, calls parse() and does the work. Fails by throwing.
    void (*main)(CommandLine&) = nullptr;
    /// Under mpirun, whether CommandLine::pool is set. If not, rank 0 works alone.
    bool uses_ranks = false;
};

/// What the help, the manual page, the shells and Python know of an option.
struct OptionHelp {
    std::string name;
    std::string help;
    std::string topic;
    std::string value{};  ///< What the help calls it. Empty for a flag.
    std::string brief{};  ///< One line for -h. Empty unless it is a common option.
    std::vector<std::string> choices{};
    bool is_required = false;
    bool is_repeatable = false;

    [[nodiscard]] bool is_positional() const { return !name.starts_with('-'); }
    [[nodiscard]] std::string with_value() const {
        return is_positional() || value.empty() ? name : name + ' ' + value;
    }
};

/// Thrown by CommandLine::parse for -h and --help.
struct HelpWanted {
    std::vector<OptionHelp> options;
    bool is_brief = false;
};

class Option {
public:
    Option& required() { return set(about_.is_required, true); }
    /// Lists it under -h, in these few words.
    Option& common(std::string brief) { return set(about_.brief, std::move(brief)); }
    /// Both ends are allowed.
    Option& range(double lowest, double highest) { return set(lowest_, lowest).set(highest_, highest); }
    Option& at_least(double lowest) { return set(lowest_, lowest); }
    Option& positive() { return set(positive_, true); }
    Option& choices(std::vector<std::string> words);
    /// What the help calls the value, such as FILE.
    Option& value_name(std::string name) { return set(about_.value, std::move(name)); }

private:
    friend class CommandLine;

    template <class T>
    Option& set(T& field, T value) {
        field = std::move(value);
        return *this;
    }
    [[nodiscard]] InputError refusal(const std::string& text, const std::string& cause) const;
    void read(const std::string& text, std::string& value) const;
    void read(const std::string& text, double& value) const;
    void read(const std::string& text, int& value) const;
    void read(const std::string& text, std::int64_t& value) const;
    void read(const std::string& text, std::uint64_t& value) const;
    template <class T>
    void read(const std::string& text, std::optional<T>& value) const {
        read(text, value.emplace());
    }
    template <class T>
    void read(const std::string& text, std::vector<T>& values) const {
        read(text, values.emplace_back());
    }

    template <class T>
    static std::string placeholder() {
        if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
            return std::is_integral_v<T> ? "N" : std::is_floating_point_v<T> ? "X" : "TEXT";
        } else {
            return placeholder<typename T::value_type>();
        }
    }

    OptionHelp about_;
    std::function<void(const Option&, const std::string&)> store_;

    double lowest_ = std::numeric_limits<double>::lowest();
    double highest_ = std::numeric_limits<double>::max();
    bool positive_ = false;

    bool given_ = false;
};

class CommandLine {
public:
    /// `words` is the whole line: the program, the command, and its arguments.
    CommandLine(Command command, std::vector<std::string> words, const Console& console,
                RankPool* pool = nullptr);

    [[nodiscard]] const Console& console() const { return console_; }

    /// The other ranks, if there are any.
    [[nodiscard]] RankPool* pool() const { return pool_; }

    /// "--name" is an option; "NAME" is a positional argument, which is required unless it is bound to an
    /// optional or a vector. T is std::string, double, int, std::int64_t, std::uint64_t, or an optional or a
    /// vector of one. A variable keeps its value if the option is not given: state the default in `help`.
    template <class T>
    Option& add(const std::string& name, T& variable, const std::string& help) {
        Option& option = declare(name, help);
        option.about_.value = Option::placeholder<T>();
        option.store_ = [&variable](const Option& self, const std::string& text) {
            self.read(text, variable);
        };
        constexpr bool is_list = requires { variable.emplace_back(); };
        constexpr bool is_optional = requires { variable.has_value(); };
        option.about_.is_repeatable = is_list;
        option.about_.is_required = !name.starts_with('-') && !is_list && !is_optional;
        return option;
    }
    /// A flag.
    Option& add(const std::string& name, bool& variable, const std::string& help);
    /// The heading in the help of the options added from now on. Returns the one before.
    std::string group(std::string heading) { return std::exchange(group_, std::move(heading)); }

    /// Fills the variables. Throws InputError for bad usage.
    void parse();
    /// After parse(): whether the user gave this option.
    [[nodiscard]] bool given(const std::string& name) const;
    /// Likewise the first option under a heading that starts so, or nothing.
    [[nodiscard]] std::string first_given_under(const std::string& heading) const;
    /// The whole line, quoted for a shell: `without` some options and their values, and `with` further words.
    [[nodiscard]] std::string text(const std::vector<std::string>& without = {},
                                   const std::vector<std::string>& with = {}) const;

private:
    Option& declare(const std::string& name, const std::string& help);
    void refuse_unknown_options() const;

    Command command_;
    std::vector<std::string> words_;
    const Console& console_;
    RankPool* pool_;
    std::deque<Option> options_;
    std::string group_ = "Options";
};

}  // namespace genetide::cli
