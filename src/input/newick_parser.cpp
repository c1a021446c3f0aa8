#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

#include "core/text.hpp"
#include "input/limits.hpp"
#include "input/newick.hpp"
#include "input/tree_scanner.hpp"

namespace genetide {
namespace {

void add_pair(std::string_view pair, std::map<std::string, std::string>& pairs) {
    const std::size_t sign = pair.find('=');
    std::string_view value = sign == std::string_view::npos ? "" : trim(pair.substr(sign + 1));
    if (value.size() >= 2 && value.front() == '"' && value.back() == '"')
        value = value.substr(1, value.size() - 2);
    const std::string_view key = trim(pair.substr(0, sign));
    if (!key.empty()) pairs[std::string(key)] = value;
}

/// `a=1,b={2,3}`, or NHX's `&NHX:a=1:b=2`.
void add_pairs(std::string_view comment, std::map<std::string, std::string>& pairs) {
    const bool nhx = comment.starts_with("&NHX");
    if (nhx) comment.remove_prefix(4);
    std::size_t start = 0;
    std::ptrdiff_t depth = 0;
    bool quoted = false;
    for (std::size_t i = 0; i < comment.size(); ++i) {
        if (comment[i] == '"') quoted = !quoted;
        if (quoted) continue;
        if (comment[i] == '{') ++depth;
        if (comment[i] == '}') --depth;
        if (depth != 0 || comment[i] != (nhx ? ':' : ',')) continue;
        add_pair(comment.substr(start, i - start), pairs);
        start = i + 1;
    }
    add_pair(comment.substr(start), pairs);
}

/// Reads without recursion, so that no depth can overflow the stack.
class NewickParser {
public:
    NewickParser(TreeScanner& scanner, NewickReading reading) : scanner_(scanner), reading_(reading) {}

    NamedTree parse() {
        read_rooting();
        do {
            while (scanner_.accept('(')) open_group();
            read_node(finished_.size());
            while (!open_.empty() && scanner_.accept(')')) {
                const std::size_t first_child = open_.back().first_child;
                open_.pop_back();
                read_node(first_child);
            }
        } while (!open_.empty() && scanner_.accept(','));
        read_end();
        return build();
    }

private:
    struct Written {
        Node node;
        std::string label;
        std::string length;
        std::vector<std::string_view> comments;
        std::size_t position = 0;
    };
    struct Group {
        std::size_t first_child;  ///< In `finished_`.
        std::size_t position;
    };

    void read_rooting() {
        std::vector<std::string_view> comments;
        if (scanner_.peek(&comments) == 0) throw scanner_.error("there is no tree");
        for (const std::string_view comment : comments) {
            if (comment == "R" || comment == "r") named_.rooted = true;
            if (comment == "U" || comment == "u") named_.rooted = false;
            // MrBayes writes the lengths of a sampled clock tree as time times this rate.
            if (comment.starts_with("clockrate=") &&
                (clock_rate_ = parse_number(comment.substr(10)).value_or(0)) <= 0)
                throw scanner_.error(in_quotes(comment) + " is no rate above 0");
            if (comment.starts_with("W ") || comment.starts_with("w ")) {
                const std::size_t slash = std::min(comment.find('/'), comment.size());
                named_.weight = parse_number(trim(comment.substr(2, slash - 2))).value_or(NAN);
                if (slash < comment.size())
                    *named_.weight /= parse_number(trim(comment.substr(slash + 1))).value_or(NAN);
            }
        }
    }

    void open_group() {
        if (open_.size() >= limits::tree_depth) {
            throw scanner_.error(scanner_.position() - 1, "parentheses are nested deeper than the limit of " +
                                                              std::to_string(limits::tree_depth));
        }
        open_.push_back({finished_.size(), scanner_.position() - 1});
    }

    /// The label and length of the node whose children are the finished nodes from `first_child` on.
    void read_node(std::size_t first_child) {
        if (nodes_.size() >= limits::tree_nodes) {
            throw scanner_.error("the tree has more nodes than the limit of " +
                                 std::to_string(limits::tree_nodes));
        }
        Written& written = nodes_.emplace_back();
        written.node.children.assign(finished_.begin() + static_cast<std::ptrdiff_t>(first_child),
                                     finished_.end());
        finished_.resize(first_child);
        finished_.push_back(static_cast<int>(nodes_.size()) - 1);
        auto* comments = reading_.annotations ? &written.comments : nullptr;
        const bool ended = scanner_.peek(comments) == 0;
        written.position = scanner_.position();
        written.label = scanner_.word("(),:;]");
        if (written.node.children.empty() && written.label.empty() && !ended) {
            throw scanner_.error(written.position, "a leaf has no name");
        }
        written.node.length = NAN;
        if (scanner_.peek(comments) != ':') return;
        scanner_.accept(':');
        scanner_.peek(comments);
        read_length(written);
        scanner_.peek(comments);
    }

    /// SIMMAP's "{state,time:state,time}". The length is the sum of the times.
    std::string read_history() {
        double length = 0;
        do {
            scanner_.word("(),:;}");
            const auto time = scanner_.accept(',') ? parse_number(scanner_.word("(),:;}")) : std::nullopt;
            if (!time) throw scanner_.error("a branch's history needs a state, a comma and a time");
            length += *time;
        } while (scanner_.accept(':'));
        if (!scanner_.accept('}')) throw scanner_.error("the brace '{' is not closed");
        return fmt::format("{:.15g}", length);
    }

    void read_length(Written& written) {
        const std::size_t start = scanner_.position();
        written.length = scanner_.accept('{') ? read_history() : scanner_.word("(),:;");
        const auto length = parse_number(written.length);
        if (!length) {
            throw scanner_.error(start, "the branch length " + in_quotes(written.length) +
                                            (written.label.empty() ? "" : " of " + in_quotes(written.label)) +
                                            " is not a number");
        }
        written.node.length = *length / clock_rate_;
        // "A:1,25" would read as a length of 1 and a leaf named 25.
        const std::string_view after = scanner_.text().substr(scanner_.position(), 32);
        const std::size_t end = after.find_first_of(",)", 1);
        if (is_digits(written.length) && after.starts_with(',') && end < after.size() &&
            is_digits(after.substr(1, end - 1))) {
            throw scanner_.error(
                start, "the branch length " + in_quotes(written.length + std::string(after.substr(0, end))) +
                           " has a decimal comma; use a point, or put a leaf's name in quotes");
        }
        if (clock_rate_ != 1) written.length = fmt::format("{}", written.node.length);
        // RAxML writes a branch's support behind its length, as in ":0.1[95]".
        const std::string_view remark = after.starts_with('[') ? after.substr(1, after.find(']') - 1) : "";
        if (written.label.empty() && is_support(remark)) written.label = remark;
    }

    void read_end() {
        const char next = scanner_.peek();
        const std::size_t at = scanner_.position();
        if (!open_.empty() && (next == 0 || next == ';')) {
            throw scanner_.error(open_.back().position, "the parenthesis '(' is not closed");
        }
        if (open_.empty() && (next == 0 || scanner_.accept(';'))) return;
        if (open_.empty() && next == '(' && scanner_.text()[at - 1] == '\n') return;
        const std::string found = in_quotes(scanner_.rest_of_line().substr(0, 1000));
        if (!open_.empty()) throw scanner_.error(at, "expected a comma or a closing parenthesis at " + found);
        if (next == ')' || next == ',')
            throw scanner_.error(at, "an opening parenthesis is missing before " + found);
        throw scanner_.error(at, "expected a semicolon at " + found);
    }

    /// Each node's number in the tree: leaves first.
    std::vector<int> numbers(int& leaf_count) const {
        std::vector<int> number(nodes_.size());
        std::unordered_set<std::string_view> seen;
        for (std::size_t i = 0; i < nodes_.size(); ++i) {
            if (!nodes_[i].node.children.empty()) continue;
            number[i] = leaf_count++;
            if (!seen.insert(nodes_[i].label).second) {
                throw scanner_.error(nodes_[i].position,
                                     "the genome " + in_quotes(nodes_[i].label) + " is named twice");
            }
        }
        int next = leaf_count;
        for (std::size_t i = 0; i < nodes_.size(); ++i) {
            if (!nodes_[i].node.children.empty()) number[i] = next++;
        }
        return number;
    }

    NamedTree build() {
        NamedTree named = std::move(named_);
        Tree& tree = named.tree;
        const std::vector<int> number = numbers(tree.leaf_count);
        tree.nodes.resize(nodes_.size());
        named.labels.resize(nodes_.size());
        if (reading_.written_lengths) named.written_lengths.resize(nodes_.size());
        for (std::size_t i = 0; i < nodes_.size(); ++i) {
            const int node = number[i];
            tree[node] = std::move(nodes_[i].node);
            for (int& child : tree[node].children) tree[child = number[child]].parent = node;
            named.labels[node] = std::move(nodes_[i].label);
            if (reading_.written_lengths) named.written_lengths[node] = std::move(nodes_[i].length);
            if (!nodes_[i].comments.empty()) named.annotations.resize(nodes_.size());
            for (const std::string_view comment : nodes_[i].comments)
                add_pairs(comment, named.annotations[node]);
        }
        tree.root = number.back();
        tree[tree.root].length = 0;
        return named;
    }

    TreeScanner& scanner_;
    NewickReading reading_;
    std::vector<Written> nodes_;  ///< Children before parents.
    std::vector<int> finished_;   ///< Nodes that wait for their parent.
    std::vector<Group> open_;
    NamedTree named_;  ///< What the comments before the tree declare.
    double clock_rate_ = 1;
};

}  // namespace

NamedTree parse_newick(TreeScanner& scanner, NewickReading reading) {
    return NewickParser(scanner, reading).parse();
}

NamedTree parse_newick(std::string_view text, const std::string& source, NewickReading reading) {
    TreeScanner scanner(text, source);
    NamedTree named = parse_newick(scanner, reading);
    if (scanner.peek() != 0) throw scanner.error("text follows the tree");
    return named;
}

}  // namespace genetide
