#include "input/names.hpp"

#include <algorithm>
#include <array>
#include <unordered_map>

#include "core/lists.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "input/newick.hpp"

namespace genetide {
namespace {

/// Our NEXUS files have a typographic apostrophe for a plain one, and parentheses for brackets, on which
/// other programs' readers fail.
std::string without_look_alikes(std::string_view name) {
    constexpr std::string_view apostrophe = "’";
    std::string key;
    for (const char c : name) {
        key += c == '[' ? '(' : c == ']' ? ')' : c;
        if (key.ends_with(apostrophe)) key.replace(key.size() - apostrophe.size(), apostrophe.size(), "'");
    }
    return key;
}

std::string blanks_as_underscores(std::string_view name) {
    std::string key(trim(name));
    std::ranges::replace(key, ' ', '_');
    return key;
}

std::string without_ending(std::string_view name) {
    constexpr std::array<std::string_view, 21> endings{
        ".gz",       ".faa",     ".fa",       ".fas",     ".fasta",   ".fna", ".pep",
        ".aa",       ".gff",     ".gff3",     ".gbk",     ".gbff",    ".gb",  ".prot",
        ".proteins", ".protein", "_proteins", "_protein", "_genomic", ".txt", ".ref"};
    for (bool cut = true; cut;) {
        const auto* ending = std::find_if(endings.begin(), endings.end(), [&](std::string_view end) {
            return name.size() > end.size() && name.ends_with(end);
        });
        cut = ending != endings.end();
        if (cut) name.remove_suffix(ending->size());
    }
    return std::string(name);
}

/// Tree programs turn punctuation into underscores. R turns it into points, and puts an X before a digit.
std::string without_punctuation(std::string_view name) {
    if (name.size() > 1 && name[0] == 'x' && is_digit(name[1])) name.remove_prefix(1);
    if (name.starts_with("rs_gc") || name.starts_with("gb_gc")) name.remove_prefix(3);  // GTDB's prefixes.
    std::string key;
    for (const char c : name) {
        if (is_digit(c) || (c >= 'a' && c <= 'z') || static_cast<unsigned char>(c) >= 0x80) {
            key += c;
        } else if (!key.empty() && !key.ends_with('_')) {
            key += '_';
        }
    }
    if (key.ends_with('_')) key.pop_back();
    return key;
}

/// Pairs the names and genomes, so far unmatched, that alone have their key.
void match_unique(const std::vector<std::string>& names, const std::vector<std::string>& genomes,
                  std::vector<int>& matches) {
    constexpr int several = -2;
    struct Holders {
        int name = no_genome;
        int genome = no_genome;
    };
    std::unordered_map<std::string_view, Holders> holders;
    const auto claim = [](int& holder, int index) { holder = holder == no_genome ? index : several; };
    std::vector<bool> taken(genomes.size());
    for (int i = 0; i < names.size(); ++i) {
        if (matches[i] == no_genome) {
            claim(holders[names[i]].name, i);
        } else {
            taken[matches[i]] = true;
        }
    }
    for (int i = 0; i < genomes.size(); ++i) {
        const auto found = holders.find(genomes[i]);
        if (!taken[i] && found != holders.end()) claim(found->second.genome, i);
    }
    for (const auto& [key, pair] : holders) {
        if (!key.empty() && pair.name >= 0 && pair.genome >= 0) matches[pair.name] = pair.genome;
    }
}

std::string leftover_line(const std::string& place, const std::vector<std::string>& own,
                          const std::vector<std::string>& others) {
    constexpr std::size_t most_shown = 20;
    if (own.empty()) return "";
    std::string line = "\n  only in " + place + ": ";
    for (std::size_t i = 0; i < std::min(own.size(), most_shown); ++i) {
        const auto nearest = nearest_match(own[i], others);
        line += (i == 0 ? "" : ", ") + in_quotes(own[i]) +
                (nearest ? " (nearest: " + in_quotes(*nearest) + ")" : "");
    }
    return own.size() > most_shown ? line + " and " + std::to_string(own.size() - most_shown) + " more"
                                   : line;
}

NamedTree renumbered(const NamedTree& named, std::span<const int> matches,
                     std::span<const std::string> genomes) {
    NamedTree matched;
    Tree& tree = matched.tree;
    tree.leaf_count = static_cast<int>(genomes.size());
    tree.nodes.resize(genomes.size());
    matched.labels.assign(genomes.begin(), genomes.end());
    matched.rooted = named.rooted;
    matched.weight = named.weight;
    matched.is_dated = named.is_dated;
    std::vector<int> stands_for(named.tree.size(), no_node);
    for (const int old : named.tree.postorder()) {
        std::vector<int> children;
        for (const int child : named.tree[old].children) {
            if (stands_for[child] != no_node) children.push_back(stands_for[child]);
        }
        int& node = stands_for[old];
        if (children.size() == 1) {
            node = children[0];
            tree[node].length += named.tree[old].length;
            continue;
        }
        if (children.size() > 1) {
            node = tree.size();
            for (const int child : children) tree[child].parent = node;
            tree.nodes.push_back({no_node, std::move(children), 0});
            matched.labels.push_back(named.labels[old]);
        } else if (named.tree.is_leaf(old) && matches[old] != no_genome) {
            node = matches[old];
        } else {
            continue;
        }
        tree[node].length = named.tree[old].length;
        if (named.annotations.empty()) continue;
        matched.annotations.resize(tree.size());
        matched.annotations[node] = named.annotations[old];
    }
    tree.root = stands_for[named.tree.root];
    tree[tree.root].length = 0;
    return matched;
}

}  // namespace

std::vector<int> match_names(std::span<const std::string> names, std::span<const std::string> genomes) {
    std::vector<std::string> name_keys(names.begin(), names.end());
    std::vector<std::string> genome_keys(genomes.begin(), genomes.end());
    std::vector<int> matches(names.size(), no_genome);
    match_unique(name_keys, genome_keys, matches);
    for (const auto loosen :
         {without_look_alikes, blanks_as_underscores, lower_case, without_ending, without_punctuation}) {
        if (!contains(matches, no_genome)) break;
        for (std::string& key : name_keys) key = loosen(key);
        for (std::string& key : genome_keys) key = loosen(key);
        match_unique(name_keys, genome_keys, matches);
    }
    return matches;
}

std::string describe_leftovers(std::span<const std::string> names, std::span<const std::string> genomes,
                               std::span<const int> matches, const std::string& source) {
    const auto spare_names =
        picked(names, numbers_where(names.size(), [&](int i) { return matches[i] == no_genome; }));
    const auto spare_genomes =
        picked(genomes, numbers_where(genomes.size(), [&](int i) { return !contains(matches, i); }));
    return leftover_line(source, spare_names, spare_genomes) +
           leftover_line("the table", spare_genomes, spare_names);
}

NamedTree match_tree(const NamedTree& named, std::span<const std::string> genomes, const std::string& source,
                     ExtraLeaves extra, MissingGenomes missing) {
    const std::span<const std::string> leaves(named.labels.data(), named.tree.leaf_count);
    const std::vector<int> matches = match_names(leaves, genomes);
    const std::size_t spare = std::ranges::count(matches, no_genome);

    if (genomes.empty() || (leaves.size() - spare < genomes.size() && missing == MissingGenomes::refuse) ||
        (spare > 0 && extra == ExtraLeaves::refuse)) {
        if (missing == MissingGenomes::leave_free) {
            const auto first = std::ranges::find(matches, no_genome) - matches.begin();
            throw InputError(source + ": the table has no genome " + in_quotes(leaves[first]) +
                             (spare > 1 ? ", nor " + counted(spare - 1, "other") + " of the tree" : "") +
                             did_you_mean(leaves[first], genomes));
        }
        throw InputError(source + ": the tree and the table do not have the same genomes" +
                         describe_leftovers(leaves, genomes, matches, "the tree") +
                         (extra == ExtraLeaves::refuse
                              ? "\nCorrect the names, or keep only the genomes in both with --common-genomes."
                              : ""));
    }
    if (leaves.size() - spare < std::min<std::size_t>(genomes.size(), 3))
        throw InputError(source + ": a constraint needs at least three of the table's genomes");
    return renumbered(named, matches, genomes);
}

NamedTree parse_matched_tree(std::string_view newick, std::span<const std::string> genomes,
                             const std::string& source) {
    return match_tree(parse_newick(newick, source), genomes, source);
}

}  // namespace genetide
