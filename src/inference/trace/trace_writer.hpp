// One run's runN.log and runN.trees, as Tracer and TreeAnnotator read them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/files.hpp"
#include "inference/trace/nexus_text.hpp"
#include "inference/trace/run_folder.hpp"
#include "input/tree.hpp"

namespace genetide {

/// An existing file, written without a buffer so that readers and a kill see every finished write.
/// Failures throw std::runtime_error with the file's name and the cause.
class GrowingFile {
public:
    explicit GrowingFile(std::filesystem::path path);

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] std::uint64_t size() const { return size_; }
    [[nodiscard]] std::string read(std::uint64_t offset, std::size_t count) const;

    /// May leave a part of the bytes behind when it fails; `cut` removes them.
    void write(std::uint64_t offset, std::string_view bytes);
    void append(std::string_view bytes) { write(size_, bytes); }
    void cut(std::uint64_t size);

private:
    std::filesystem::path path_;
    OpenFile file_;
    std::uint64_t size_ = 0;
};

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

// A resumed job cuts its traces at the sizes in its checkpoint, which is right only if nobody has edited
// them.

/// Throws InputError, with nothing changed, unless each run's files have `samples` samples up to its position
/// and only further samples after it. Files that were merely saved with CRLF then get their line ends back.
void prepare_traces_to_resume(const RunFolder& folder, std::span<const TracePosition> positions, int samples,
                              int genomes);

}  // namespace genetide
