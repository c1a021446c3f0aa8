#include "input/newick.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

#include "core/text.hpp"
#include "input/tables/row.hpp"

namespace genetide {
namespace {

bool ends_in_whole_length(std::string_view text) {
    if (!text.ends_with(',')) return false;
    const std::size_t sign = text.find_last_not_of("0123456789", text.size() - 2);
    return sign < text.size() && text[sign] == ':';
}

void append_node(const Tree& tree, int node, std::span<const std::string> labels, const NewickStyle& style,
                 std::string& text) {
    const double length = tree[node].length;
    if (node < labels.size() && !labels[node].empty()) {
        // Bare, the 25 of "A:1,25" would look like the decimals of a length.
        const bool like_decimals =
            std::isnan(length) && is_digits(labels[node]) && ends_in_whole_length(text);
        text += like_decimals ? "'" + labels[node] + "'" : newick_name(labels[node]);
    }
    if (style.comment) text += style.comment(node);
    if (!style.lengths || node == tree.root || std::isnan(length)) return;
    text += ':';
    if (!style.written_lengths.empty()) {
        text += style.written_lengths[node];
    } else {
        text += style.digits > 0 ? fmt::format("{:.{}g}", length, style.digits) : fmt::format("{}", length);
    }
}

}  // namespace

std::string to_newick(const Tree& tree, std::span<const std::string> labels, const NewickStyle& style) {
    std::string text;
    std::vector<std::pair<int, std::size_t>> path{{tree.root, 0}};  // Nodes, and their children written.
    while (!path.empty()) {
        const auto [node, written] = path.back();
        const std::vector<int>& children = tree[node].children;
        if (written < children.size()) {
            text += written == 0 ? '(' : ',';
            ++path.back().second;
            path.emplace_back(children[written], 0);
            continue;
        }
        if (!children.empty()) text += ')';
        append_node(tree, node, labels, style, text);
        path.pop_back();
    }
    return text + ';';
}

std::string newick_name(std::string_view name) {
    const auto special = [](char c) {
        return static_cast<unsigned char>(c) <= ' ' ||
               std::string_view("()[]{}:;,'\"=\\").find(c) != std::string_view::npos;
    };
    if (!name.empty() && trim(name) == name && std::ranges::none_of(name, special)) return std::string(name);
    std::string quoted = "'";
    for (const char c : name) quoted.append(c == '\'' ? 2 : 1, c);
    return quoted + "'";
}

std::string name_list(std::vector<std::string> names) {
    for (std::string& name : names) {
        if (name.find_first_of(",'") != std::string::npos) name = newick_name(name);
    }
    return join(names, ",");
}

bool is_support(std::string_view label) {
    Row parts;
    parts.split(label, '/');
    bool has_number = false;
    for (std::string_view part : parts.cells()) {
        if (part.ends_with('%')) part.remove_suffix(1);
        const bool number = parse_number(part).has_value();
        if (!number && !part.empty() && part != "-" && part != "NA") return false;
        has_number = has_number || number;
    }
    return has_number;
}

// IQ-TREE writes SH-aLRT/aBayes/bootstrap/gCF/sCF, or any part of that. Only the bootstrap is a whole number
// on every branch, and only aBayes is never above 1. The concordance factors are no supports.
std::string keep_supports(NamedTree& named) {
    const auto labels = std::span(named.labels).subspan(named.tree.leaf_count);
    std::vector<double> largest;
    std::set<std::size_t> fractional;
    Row parts;
    for (std::string& label : labels) {
        if (label.starts_with('[') && label.find('=') != std::string::npos) {
            const std::size_t key = label.find("pp1=");
            label = key > label.size() ? "" : label.substr(key + 4, label.find_first_of(";]", key) - key - 4);
        }
        if (!is_support(label)) continue;
        parts.split(label, '/');
        largest.resize(std::max(largest.size(), parts.size()));
        for (std::size_t i = 0; i < parts.size(); ++i) {
            const double value = parse_number(parts[i]).value_or(0);
            largest[i] = std::max(largest[i], value);
            if (value != std::floor(value)) fractional.insert(i);
        }
    }
    std::size_t support = 0;
    for (std::size_t i = 1; i < largest.size() && (largest[i] <= 1 || !fractional.contains(i)); ++i) {
        if (support == 0 || largest[support] <= 1) support = i;
    }
    if (support + 1 >= largest.size()) return "";
    for (std::string& label : labels) {
        if (is_support(label) && parts.split(label, '/')) label = parts[support];
    }
    return fmt::format("the support is number {} of the {} in a label", support + 1, largest.size());
}

std::string inner_name(std::string_view label) {
    const std::size_t colon = label.find(':');
    if (!is_support(label.substr(0, colon))) return std::string(label);
    return colon == std::string_view::npos ? "" : std::string(trim(label.substr(colon + 1)));
}

}  // namespace genetide
