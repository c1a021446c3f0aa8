// Which messages an evaluation of the pruning kernel needs, and which of them are known already.
//
// Pruning (Felsenstein 1981) may end at any inner node, the virtual root. Every branch sends one message
// towards that node: up from a subtree, or down from the rest of the tree. A message depends only on what
// lies behind it, so it is filed under a hash of that part of the tree and of its coefficients. No caller
// says what has changed: an outdated message is just never asked for again. With the virtual root beside a
// subtree that is tried in one place after another, each place costs about three new messages, however deep
// the tree.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "likelihood/plan.hpp"

namespace genetide {

/// How one message comes about.
struct Operation {
    enum class Kind : char {
        leaf,
        root,  ///< The root's distribution.
        up,    ///< The product of two messages, carried up a branch,
        down   ///< or down one.
    };

    Kind kind = Kind::leaf;
    int slot = no_node;  ///< Of the plan, for the branch.
    int left = no_node;  ///< Earlier operations.
    int right = no_node;
    int buffer = no_node;  ///< Where the message is kept.
    bool is_cached = false;
    int patterns_from = no_node;  ///< A buffer with the same patterns, if there is one.
};

struct Schedule {
    std::vector<Operation> operations;
    /// The three that end at the virtual root.
    int outside = no_node;
    int left = no_node;
    int right = no_node;
    int buffers = 0;
};

/// So many messages are kept beyond those of the last evaluation.
constexpr int spare_buffers = 20;

/// Keeps only the books. The buffers themselves are the shards'.
class MessageCache {
public:
    /// The operations that are not cached yet must be computed in their order. They then count as cached.
    Schedule schedule(const Plan& plan, const Coefficients& coefficients, int virtual_root);

private:
    struct Key {
        std::uint64_t shape = 0;    ///< A hash of the topology behind a message, which fixes its patterns,
        std::uint64_t content = 0;  ///< and of the coefficients too, which fix its values.
    };

    struct Entry {
        Key key;
        std::uint64_t last_use = 0;
        /// It has only ever ended at a virtual root. Few of those are needed again, so they take turns in a
        /// few buffers, which stay in the processor's cache.
        bool is_temporary = false;
    };

    int buffer_to_reuse(Key key, bool is_temporary, std::size_t most);
    void assign_buffer(Operation& operation, Key key, bool is_temporary, std::size_t most);

    std::vector<Entry> entries_;  ///< Per buffer.
    std::unordered_map<std::uint64_t, int> by_content_;
    std::unordered_map<std::uint64_t, int> by_shape_;  ///< Without the temporary.
    std::uint64_t uses_ = 0;
};

}  // namespace genetide
