// One run's runN.log and runN.trees, as Tracer and TreeAnnotator read them.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "data/tree.hpp"
#include "trace/growing_file.hpp"
#include "trace/nexus_text.hpp"
#include "trace/run_folder.hpp"

namespace genetide {

struct TraceLayout {
    std::vector<std::string> comments;  ///< May hold line ends.
    std::vector<std::string> columns;   ///< Without `state`: posterior, likelihood, prior, ...
    std::vector<std::string> genomes;
    bool rooted = false;
};

/// A number on each branch, such as its factor on a rate. Only for rooted trees.
struct BranchValues {
    std::string name;
    std::vector<double> values;  ///< Per node; the root's is not written.
};

/// By name, the parameters that no log shows. They stand beside the tree.
using LatentValues = std::map<std::string, double>;

/// The sizes of both files, for a checkpoint.
struct TracePosition {
    std::uint64_t log = 0;
    std::uint64_t trees = 0;

    void serialize(auto& archive) { archive("log", log, "trees", trees); }
};

class TraceWriter {
public:
    /// Starts both files anew.
    TraceWriter(const RunFolder& folder, int run, const TraceLayout& layout);
    /// Continues at `position`, in the files' own format, and cuts what came later. Throws InputError, and
    /// changes nothing, if the files do not reach that far.
    TraceWriter(const RunFolder& folder, int run, const TraceLayout& layout, TracePosition position);

    /// Adds the sample to both files, or throws std::runtime_error and leaves both as they were.
    /// Leaf i is genome i. An unrooted tree may have its root anywhere.
    void append(std::int64_t state, std::span<const double> row, const Tree& tree,
                std::span<const BranchValues> branch_values = {}, const LatentValues& latent = {});

    [[nodiscard]] TracePosition position() const { return {log_.size(), trees_.size()}; }
    /// Waits until both files are on the disk.
    void sync() const;

private:
    [[nodiscard]] std::string log_line(std::int64_t state, std::span<const double> row) const;
    void cut_to(TracePosition position);

    std::vector<std::string> columns_;
    bool rooted_;
    Polytomies polytomies_ = Polytomies::resolved;
    GrowingFile log_;
    GrowingFile trees_;
};

}  // namespace genetide
