#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "data/tree.hpp"
#include "trace/line_reader.hpp"
#include "trace/trace_writer.hpp"

namespace genetide {

struct TreeSample {
    std::int64_t state = 0;
    Tree tree;                                ///< Leaf i is genome i.
    std::vector<BranchValues> branch_values;  ///< 1 at the root.
    LatentValues latent;
};

/// Streams a runN.trees, also of a running job. Throws InputError where it is damaged. It takes only the
/// forms that TraceWriter writes, and so needs no names and reuses the tree: traces reach gigabytes.
class TreeTraceReader {
public:
    TreeTraceReader(const std::filesystem::path& path, int genomes);

    [[nodiscard]] int format() const { return format_; }
    /// The tree comes without the nodes that the file adds to resolve polytomies.
    bool next(TreeSample& sample);

private:
    LineReader lines_;
    int genomes_;
    int format_ = 1;
    std::string line_;
    bool ended_ = false;
};

}  // namespace genetide
