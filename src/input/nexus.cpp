#include "input/tree_file.hpp"

#include <unordered_map>
#include <unordered_set>

#include "core/text.hpp"
#include "input/tree_scanner.hpp"

namespace genetide {
namespace {

struct Translation {
    std::unordered_map<std::string, std::string> name_of;
    std::unordered_set<std::string> names;
};

Translation read_translate(TreeScanner& scanner) {
    Translation translation;
    while (scanner.peek() != ';') {
        const std::size_t start = scanner.position();
        const std::string key = scanner.word(" \t,;");
        const std::string name = scanner.word(",;");
        if (key.empty() || name.empty() || (!scanner.accept(',') && scanner.peek() != ';')) {
            throw scanner.error(start,
                                "the translate table needs a key, a name and a comma at " + in_quotes(key));
        }
        if (!translation.name_of.emplace(key, name).second)
            throw scanner.error(start, "the key " + in_quotes(key) + " is translated twice");
        translation.names.insert(name);
    }
    return translation;
}

/// Without a translate table, a tree may still call the taxa by their numbers.
Translation read_taxon_labels(TreeScanner& scanner) {
    std::vector<std::string> labels;
    while (scanner.command_goes_on()) labels.push_back(scanner.word(" \t;"));
    Translation translation{{}, {labels.begin(), labels.end()}};
    for (std::size_t i = 0; i < labels.size(); ++i) {
        const std::string key = std::to_string(i + 1);
        if (!translation.names.contains(key)) translation.name_of[key] = labels[i];
    }
    return translation;
}

NamedTree read_tree_command(TreeScanner& scanner, const Translation& translation, NewickReading reading) {
    const std::size_t start = scanner.position();
    if (scanner.skip_past("=;") != '=') throw scanner.error(start, "the tree command has no '='");
    NamedTree named = parse_newick(scanner, reading);
    if (translation.names.empty()) return named;
    std::unordered_set<std::string_view> seen;
    for (int leaf = 0; leaf < named.tree.leaf_count; ++leaf) {
        std::string& label = named.labels[leaf];
        if (const auto found = translation.name_of.find(label); found != translation.name_of.end()) {
            label = found->second;
        } else if (parse_integer(label) && !translation.names.contains(label)) {
            throw scanner.error(start, "the leaf " + in_quotes(label) + " is not in the translate table");
        }
        if (!seen.insert(label).second)
            throw scanner.error(start, "the genome " + in_quotes(label) + " is named twice");
    }
    return named;
}

}  // namespace

std::vector<NamedTree> parse_nexus(TreeScanner& scanner, NewickReading reading) {
    std::vector<NamedTree> trees;
    Translation taxa;
    Translation translation;
    bool in_trees_block = false;
    while (scanner.peek() != 0) {
        const std::string command = lower_case(scanner.word(" \t;"));
        if (command == "#nexus") continue;
        if (in_trees_block && (command == "tree" || command == "utree")) {
            trees.push_back(
                read_tree_command(scanner, translation.names.empty() ? taxa : translation, reading));
            continue;
        }
        if (command == "begin") {
            const std::string block = lower_case(scanner.word(" \t;"));
            in_trees_block = block == "trees" || block == "smptrees";
            translation = {};
        } else if (command == "taxlabels") {
            taxa = read_taxon_labels(scanner);
        } else if (in_trees_block && command == "translate") {
            translation = read_translate(scanner);
        }
        scanner.skip_past(";");
    }
    return trees;
}

}  // namespace genetide
