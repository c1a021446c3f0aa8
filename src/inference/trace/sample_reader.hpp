// A run's runN.log and runN.trees, read line by line.
#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "inference/trace/run_folder.hpp"
#include "inference/trace/trace_writer.hpp"
#include "input/tree.hpp"

namespace genetide {

/// The whole lines of a file that may still be growing: a last line without its line end is left out.
class LineReader {
public:
    /// Throws InputError if the file cannot be read.
    explicit LineReader(const std::filesystem::path& path);

    bool next(std::string& line);
    /// Throws InputError about the last line read.
    [[noreturn]] void fail(const std::string& cause) const;

private:
    std::string name_;
    std::ifstream in_;
    long number_ = 0;
};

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

struct LogRow {
    std::int64_t state = 0;
    std::vector<double> values;
};

/// Streams a runN.log, also of a running job. Throws InputError where it is damaged.
class LogReader {
public:
    explicit LogReader(const std::filesystem::path& path);

    /// Without `state`.
    [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
    bool next(LogRow& row);

private:
    LineReader lines_;
    std::vector<std::string> columns_;
};

struct Sample : TreeSample {
    std::vector<double> row;  ///< In the order of the columns.
};

/// Streams one run's samples: those that both its log and its trees hold in full.
class SampleReader {
public:
    /// Throws InputError, as does `next`, if a file is missing or damaged.
    SampleReader(const RunFolder& folder, int run, int genomes);

    /// Without `state`.
    [[nodiscard]] const std::vector<std::string>& columns() const { return log_.columns(); }
    bool next(Sample& sample);

private:
    std::string names_;
    LogReader log_;
    TreeTraceReader trees_;
};

}  // namespace genetide
