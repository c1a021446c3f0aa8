#include "trace/nexus_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <iterator>
#include <set>
#include <sstream>
#include <utility>

#include "data/tree_edit.hpp"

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
        const bool plain = std::all_of(name.begin(), name.end(), [](unsigned char c) {
            return std::isalnum(c) != 0 || c == '_' || c == '.';
        });
        words.push_back(plain ? name : '\'' + name + '\'');
    }
    return words;
}

void append_branch(const Tree& tree, int node, const NodeNotes& notes, std::string& text) {
    const std::size_t start = text.size();
    text += "[&";
    notes(node, text);
    if (text.size() == start + 2) {
        text.resize(start);
    } else {
        text += ']';
    }
    // Twelve digits reproduce a likelihood far more closely than 1e-9.
    if (node != tree.root) fmt::format_to(std::back_inserter(text), ":{:.12g}", tree[node].length);
}

}  // namespace

std::vector<std::string> comment_lines(const std::vector<std::string>& comments) {
    std::vector<std::string> lines;
    for (std::string comment : comments) {
        std::replace(comment.begin(), comment.end(), '\r', '\n');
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

Tree hung_from_first_genome(const Tree& tree) {
    Tree hung = unrooted(tree);
    reroot_at(hung, hung[0].parent);
    std::vector<int>& children = hung[hung.root].children;
    std::stable_partition(children.begin(), children.end(), [](int child) { return child == 0; });
    return hung;
}

std::string nexus_tree(const Tree& tree, bool rooted, const NodeNotes& notes, Polytomies polytomies) {
    const bool resolves = polytomies == Polytomies::resolved;
    std::string text = rooted ? "[&R] " : "[&U] ";
    std::vector<std::pair<int, std::size_t>> path{{tree.root, 0}};
    while (!path.empty()) {
        const int node = path.back().first;
        const std::size_t written = path.back().second++;
        const std::size_t children = tree[node].children.size();
        if (written < children) {
            text += written == 0 ? '(' : ',';
            if (resolves && written > 0 && written + 1 < children) text += '(';
            path.emplace_back(tree[node].children[written], 0);
            continue;
        }
        for (std::size_t child = 2; resolves && child < children; ++child) text += added_node_end;
        text += tree.is_leaf(node) ? std::to_string(node + 1) : ")";
        append_branch(tree, node, notes, text);
        path.pop_back();
    }
    return text + ';';
}

}  // namespace genetide
