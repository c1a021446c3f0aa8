#include "inference/trace/nexus_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>
#include <sstream>

#include "core/lists.hpp"
#include "input/newick.hpp"
#include "input/tree_edit.hpp"

namespace genetide {
namespace {

std::string with_look_alikes(std::string_view text) {
    std::string safe;
    for (const char c : text) {
        if (c == '[' || c == ']') {
            safe += c == '[' ? '(' : ')';
        } else if (c == '\'') {
            safe += "’";
        } else {
            safe += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
        }
    }
    return safe;
}

std::vector<std::string> taxon_words(const std::vector<std::string>& genomes) {
    std::set<std::string> taken(genomes.begin(), genomes.end());
    std::vector<std::string> words;
    for (const std::string& genome : genomes) {
        std::string name = with_look_alikes(genome);
        while (name != genome && !taken.insert(name).second) name += '_';
        const bool plain = std::ranges::all_of(
            name, [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '.'; });
        words.push_back(plain ? name : '\'' + name + '\'');
    }
    return words;
}

}  // namespace

std::vector<std::string> comment_lines(const std::vector<std::string>& comments) {
    std::vector<std::string> lines;
    for (std::string comment : comments) {
        std::ranges::replace(comment, '\r', '\n');
        std::istringstream in(comment);
        for (std::string line; std::getline(in, line);) {
            if (!line.empty()) lines.push_back(line);
        }
    }
    return lines;
}

std::string nexus_head(const std::vector<std::string>& comments, const std::vector<std::string>& genomes) {
    std::string text = "#NEXUS\n";
    for (const std::string& line : comment_lines(comments)) text += "[ " + with_look_alikes(line) + " ]\n";
    const std::vector<std::string> words = taxon_words(genomes);
    text += fmt::format("\nBegin taxa;\n\tDimensions ntax={};\n\tTaxlabels\n", words.size());
    for (const std::string& word : words) text += "\t\t" + word + '\n';
    text += "\t\t;\nEnd;\n\nBegin trees;\n\tTranslate\n";
    for (std::size_t i = 0; i < words.size(); ++i) {
        text += fmt::format("\t\t{} {}{}\n", i + 1, words[i], i + 1 < words.size() ? "," : "");
    }
    return text + "\t\t;\n";
}

std::vector<std::string> genome_numbers(int genomes) {
    return transformed(consecutive(genomes, 1), [](int number) { return std::to_string(number); });
}

Tree hung_from_first_genome(const Tree& tree) {
    Tree hung = unrooted(tree);
    reroot_at(hung, hung[0].parent);
    std::vector<int>& children = hung[hung.root].children;
    std::stable_partition(children.begin(), children.end(), [](int child) { return child == 0; });
    return hung;
}

std::string nexus_tree(const Tree& tree, bool rooted, const NodeNotes& notes, Polytomies polytomies) {
    Tree shown = tree;
    for (int node = tree.leaf_count; polytomies == Polytomies::resolved && node < shown.size(); ++node) {
        const std::vector<int> children = shown[node].children;
        if (children.size() <= 2) continue;
        shown[node].children = {children.front(), shown.size()};
        shown.nodes.push_back({node, {children.begin() + 1, children.end()}, NAN});
    }
    const auto comment = [&](int node) {
        if (node >= tree.size()) return std::string(added_node_end.substr(1));
        std::string pairs;
        notes(node, pairs);
        return pairs.empty() ? pairs : "[&" + pairs + ']';
    };
    // Twelve digits reproduce a likelihood far more closely than 1e-9.
    return (rooted ? "[&R] " : "[&U] ") +
           to_newick(shown, genome_numbers(tree.leaf_count), {.digits = 12, .comment = comment});
}

}  // namespace genetide
