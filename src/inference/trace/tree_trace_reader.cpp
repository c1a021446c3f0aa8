#include "inference/trace/sample_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <string_view>

#include "core/text.hpp"

namespace genetide {
namespace {

/// Takes out the nodes that only resolve polytomies. Whatever is damaged is left for the parser to name.
void remove_added_nodes(std::string& line) {
    std::vector<std::size_t> open;
    for (std::size_t i = 0; i < line.size(); ++i) {
        if (line[i] == '(') open.push_back(i);
        if (line[i] != ')' || open.empty()) continue;
        const std::string_view rest = std::string_view(line).substr(i);
        // An added node is always its parent's last child.
        if (rest.starts_with(added_node_end) && rest.substr(added_node_end.size()).starts_with(')')) {
            line[open.back()] = '\n';
            line.replace(i, added_node_end.size(), added_node_end.size(), '\n');
        }
        open.pop_back();
    }
    std::erase(line, '\n');
}

class TreeLineParser {
public:
    TreeLineParser(std::string_view line, const LineReader& lines, TreeSample& sample)
        : rest_(line), lines_(lines), sample_(sample), tree_(sample.tree) {}

    void parse(int genomes) {
        expect("tree STATE_");
        sample_.state = number(take_integer);
        rest_.remove_prefix(std::min(rest_.find_first_of(",]"), rest_.size()));
        for (sample_.latent.clear(); accept(",");) {
            double& value = sample_.latent[std::string(attribute_name())];
            value = number(take_number);
        }
        rest_.remove_prefix(std::min(rest_.find('('), rest_.size()));
        clear(genomes + static_cast<int>(std::ranges::count(rest_, '(')), genomes);
        expect("(");
        for (int open = tree_.root; open != no_node;) open = read_to_next_child(open);
        expect(";");
        if (leaves_ != genomes) lines_.fail("the tree lacks some of the job's genomes");
    }

private:
    void clear(int nodes, int genomes) {
        tree_.nodes.resize(nodes);
        for (Node& node : tree_.nodes) {
            node.parent = no_node;
            node.children.clear();
            node.length = 0;
        }
        tree_.leaf_count = tree_.root = genomes;
        next_inner_ = genomes + 1;
        sample_.branch_values.clear();
    }

    /// Reads down to a leaf and up to the next comma. Returns the node that is then open.
    int read_to_next_child(int open) {
        while (accept("(")) open = attach(next_inner_++, open);
        const std::int64_t taxon = number(take_integer);
        if (taxon < 1 || taxon > tree_.leaf_count || tree_[taxon - 1].parent != no_node) {
            lines_.fail("genome " + std::to_string(taxon) + " is unknown or stands twice in the tree");
        }
        ++leaves_;
        for (int node = attach(taxon - 1, open); node != tree_.root; node = tree_[node].parent) {
            read_branch(node);
            if (accept(",")) return tree_[node].parent;
            expect(")");
        }
        return no_node;
    }

    int attach(int node, int parent) {
        tree_[node].parent = parent;
        tree_[parent].children.push_back(node);
        return node;
    }

    std::string_view attribute_name() {
        const std::string_view name = rest_.substr(0, rest_.find('='));
        rest_.remove_prefix(name.size());
        expect("=");
        return name;
    }

    void read_branch(int node) {
        if (accept("[&")) {
            do {
                const std::string_view name = attribute_name();
                values_named(name)[node] = number(take_number);
            } while (accept(","));
            expect("]");
        }
        expect(":");
        tree_[node].length = number(take_number);
    }

    std::vector<double>& values_named(std::string_view name) {
        for (BranchValues& known : sample_.branch_values) {
            if (known.name == name) return known.values;
        }
        sample_.branch_values.push_back({std::string(name), std::vector<double>(tree_.size(), 1)});
        return sample_.branch_values.back().values;
    }

    template <class Number>
    Number number(std::optional<Number> (*take)(std::string_view&)) {
        const auto value = take(rest_);
        if (!value) fail("a number");
        return *value;
    }

    bool accept(std::string_view text) {
        if (!rest_.starts_with(text)) return false;
        rest_.remove_prefix(text.size());
        return true;
    }

    void expect(std::string_view text) {
        if (!accept(text)) fail('\'' + std::string(text) + '\'');
    }

    [[noreturn]] void fail(const std::string& expected) const {
        lines_.fail("the tree is damaged: expected " + expected + " at '" + std::string(rest_.substr(0, 20)) +
                    "'");
    }

    std::string_view rest_;
    const LineReader& lines_;
    TreeSample& sample_;
    Tree& tree_;
    int next_inner_ = 0;
    int leaves_ = 0;
};

}  // namespace

TreeTraceReader::TreeTraceReader(const std::filesystem::path& path, int genomes)
    : lines_(path), genomes_(genomes) {
    const std::string format_comment = fmt::format("[ {}", nexus_format_words);
    for (const std::string_view mark : {"\tTranslate", "\t\t;"}) {
        do {
            if (!lines_.next(line_)) lines_.fail("the file ends before its Translate table does");
            if (line_.starts_with(format_comment))
                std::from_chars(line_.data() + format_comment.size(), line_.data() + line_.size(), format_);
        } while (line_ != mark);
    }
    if (format_ > tree_trace_format) {
        throw input_error("{}: has format {}, but this version of genetide reads only up to {}",
                          path.string(), format_, tree_trace_format);
    }
}

bool TreeTraceReader::next(TreeSample& sample) {
    // A running job may overwrite "End;" between two reads, so only its first letter is certain.
    ended_ = ended_ || !lines_.next(line_) || line_.starts_with('E');
    if (ended_) return false;
    remove_added_nodes(line_);
    TreeLineParser(line_, lines_, sample).parse(genomes_);
    return true;
}

}  // namespace genetide
