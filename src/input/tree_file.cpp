#include "input/tree_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/text.hpp"
#include "input/tables/readers.hpp"
#include "input/tables/row.hpp"
#include "input/tree_scanner.hpp"

namespace genetide {
namespace {

constexpr auto nowhere = std::string_view::npos;

bool starts_like(std::string_view line, std::string_view lower) {
    return lower_case(trim(line).substr(0, lower.size())) == lower;
}

bool is_r8s_heading(std::string_view line) { return line.starts_with("[TREE DESCRIPTION"); }
bool starts_nexus(std::string_view line) {
    return starts_like(line, "#nexus") || starts_like(line, "begin trees;") ||
           starts_like(line, "begin taxa;");
}
bool is_tree_command(std::string_view line) {
    if (!starts_like(line, "tree ") && !starts_like(line, "utree ")) return false;
    const std::size_t sign = line.find('=');
    return sign != nowhere && line.find('(', sign) != nowhere &&
           (line.find('\t', sign) == nowhere || trim(line).ends_with(';'));
}
/// A CAFE script's "tree (A:1,B:1)".
bool is_cafe_command(std::string_view line) {
    line = trim(line);
    return line.starts_with("tree") && trim(line.substr(4)).starts_with('(') &&
           line.find(',', line.find(':')) != nowhere;
}

/// The name in "name<1>*_3", to which CAFE 5 has added the node's number, a mark and a count.
std::optional<std::string_view> name_in_cafe_label(std::string_view label) {
    const std::size_t open = label.rfind('<');
    const std::size_t close = label.find('>', open);
    if (close == nowhere || !is_digits(label.substr(open + 1, close - open - 1))) return std::nullopt;
    const std::string_view rest = label.substr(close + 1);
    return rest.starts_with('_') || rest.starts_with("*_") ? std::optional(label.substr(0, open))
                                                           : std::nullopt;
}

bool is_cafe_tree(std::string_view line) {
    if (!is_tree_command(line)) return false;
    line.remove_prefix(line.find('(', line.find('=')));
    return name_in_cafe_label(line.substr(0, line.find_first_of(":,["))).has_value();
}

/// A comment, or the fence around a pasted text.
bool is_remark(std::string_view line) { return is_comment(line) || line.starts_with("//"); }

/// Not so "(null)", with which the rows of CAFE's tables start, nor a title in brackets.
bool starts_newick(std::string_view line) {
    line = trim(line);
    if (line.starts_with('['))
        return line.starts_with("[&") || line.find("](") != nowhere || line.find("] (") != nowhere;
    if (!line.starts_with('(')) return false;
    const std::size_t sign = line.find_first_of("(),:", 1);
    return sign == nowhere || line[sign] != ')';
}

/// Moves to the start of the next line that fits, if there is one.
bool seek_line(TreeScanner& scanner, bool (*fits)(std::string_view)) {
    while (scanner.position() < scanner.text().size()) {
        const std::string_view line = scanner.rest_of_line();
        if (fits(line)) return true;
        scanner.move_to(std::min(scanner.position() + line.size() + 1, scanner.text().size()));
    }
    return false;
}

/// r8s prints each tree with times, with rates and with substitutions; its heading TREE marks the times.
std::vector<NamedTree> parse_tree_commands(TreeScanner& scanner, NewickReading reading) {
    const bool from_r8s = is_r8s_heading(scanner.rest_of_line());
    std::vector<NamedTree> trees;
    while ((!from_r8s || seek_line(scanner, is_r8s_heading)) && seek_line(scanner, is_tree_command)) {
        scanner.skip_past("=");
        trees.push_back(parse_newick(scanner, reading));
    }
    return trees;
}

/// The same tree is written for each family.
std::vector<NamedTree> parse_cafe_reconstructions(TreeScanner& scanner, NewickReading reading) {
    std::vector<NamedTree> trees = parse_tree_commands(scanner, reading);
    for (NamedTree& named : trees) {
        for (std::string& label : named.labels)
            label = std::string(name_in_cafe_label(label).value_or(label));
    }
    const auto text = [](const NamedTree& named) { return to_newick(named.tree, named.labels); };
    trees.erase(std::unique(trees.begin(), trees.end(),
                            [&](const auto& a, const auto& b) { return text(a) == text(b); }),
                trees.end());
    // Reading the tree again checks the names that are left.
    for (const NamedTree& named : trees) parse_newick(text(named), scanner.source());
    return trees;
}

/// The command ends with its line or at a comment, without a semicolon.
std::vector<NamedTree> parse_cafe_script(TreeScanner& scanner, NewickReading reading) {
    std::vector<NamedTree> trees;
    while (seek_line(scanner, is_cafe_command)) {
        const std::string_view line = scanner.rest_of_line();
        TreeScanner command(
            scanner.text().substr(0, scanner.position() + line.substr(0, line.find('#')).size()),
            scanner.source());
        command.move_to(scanner.position() + line.find('('));
        trees.push_back(parse_newick(command, reading));
        scanner.move_to(scanner.position() + line.size());
    }
    return trees;
}

std::vector<NamedTree> parse_newick_list(TreeScanner& scanner, NewickReading reading) {
    std::vector<NamedTree> trees;
    for (;;) {
        const std::size_t start = scanner.position();
        const char next = scanner.peek();
        // PAML's files may go on with notes.
        if (next == 0 || starts_like(scanner.text().substr(scanner.position(), 20), "//end of file"))
            return trees;
        if (next == '(') {
            scanner.move_to(start);
            trees.push_back(parse_newick(scanner, reading));
        } else if (!scanner.accept(';')) {
            const std::string_view line = scanner.rest_of_line();
            if (!is_remark(line)) throw scanner.error("expected a tree at " + in_quotes(line));
            scanner.move_to(scanner.position() + line.size());
        }
    }
}

struct TreeForm {
    const char* name;
    bool (*first_line)(std::string_view);
    std::vector<NamedTree> (*parse)(TreeScanner&, NewickReading);
};

/// The first form that finds its line reads the file from there.
constexpr std::array<TreeForm, 6> tree_forms{{
    {"r8s output", is_r8s_heading, parse_tree_commands},
    {"CAFE reconstructions", is_cafe_tree, parse_cafe_reconstructions},
    {"NEXUS", starts_nexus, parse_nexus},
    {"NEXUS tree commands", is_tree_command, parse_tree_commands},
    {"CAFE script", is_cafe_command, parse_cafe_script},
    {"Newick",
     [](std::string_view line) {
         // A line that ends a tree is not a title, even if its start is lost.
         return trim(line).starts_with('(') || trim(line).starts_with('[') ||
                (!is_remark(line) && line.find(')') != nowhere && trim(line).ends_with(';'));
     },
     parse_newick_list},
}};

/// Of MCMCtree, r8s, MrBayes, BEAST, and TreeTime or LSD.
constexpr std::array marks_of_dating{"[&95%HPD=", "[TREE DESCRIPTION", "[&clockrate=", "height_",
                                     "height=",   "[&rate=",           "date="};

}  // namespace

TreeFile read_trees(TextInput& input, NewickReading reading) {
    const std::string text = input.rest();
    if (trim(text).empty()) throw input.error(0, "the file is empty");
    for (const TreeForm& form : tree_forms) {
        TreeScanner scanner(text, input.name());
        if (!seek_line(scanner, form.first_line)) continue;
        TreeFile file{form.parse(scanner, reading), form.name};
        if (file.trees.empty()) break;
        const auto has = [&](std::string_view mark) { return text.find(mark) != nowhere; };
        const bool is_dated = std::ranges::any_of(marks_of_dating, has);
        for (NamedTree& named : file.trees) {
            named.is_dated = is_dated;
            if (const std::string note = keep_supports(named); !note.empty() && &named == file.trees.data())
                file.form += " (" + note + ")";
        }
        if (has("[&clockrate=")) file.form += " (lengths divided by the clock rate)";
        return file;
    }
    throw input.error(0, "there is no tree in Newick or NEXUS form");
}

std::vector<NamedTree> read_trees(const std::string& path, NewickReading reading) {
    TextInput input(path);
    return read_trees(input, reading).trees;
}

std::string describe_trees(const std::string& name, const TreeFile& file) {
    const bool lengths = std::ranges::all_of(file.trees, &Tree::has_lengths, &NamedTree::tree);
    return fmt::format("Read {}: {}, {} with {}{}", name, file.form, counted(file.trees.size(), "tree"),
                       counted(file.trees[0].tree.leaf_count, "leaf", "leaves"),
                       lengths ? "" : ", branch lengths missing");
}

bool holds_trees(TextInput& input, bool even_beside_matrix) {
    if (holds_nexus_matrix(input))
        return even_beside_matrix && std::ranges::any_of(input.preview(), is_tree_command);
    bool seen_cells = false;
    for (const std::string& line : input.preview()) {
        if (is_r8s_heading(line) || starts_nexus(line) || is_tree_command(line) || is_cafe_command(line))
            return true;
        if (is_remark(line)) continue;
        const bool whole_tree = trim(line).ends_with(';') && line.find_first_of("\t;") == line.rfind(';');
        if (starts_newick(line) && (whole_tree || !seen_cells || line.starts_with("[&"))) return true;
        if (seen_cells) continue;
        seen_cells =
            std::ranges::count_if(line, [](char c) { return c == '\t' || c == ',' || c == ';'; }) > 1;
    }
    return false;
}

}  // namespace genetide
