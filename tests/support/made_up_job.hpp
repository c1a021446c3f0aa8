// The folder of a job that never ran, for what reads traces.
#pragma once

#include <string>
#include <vector>

#include "core/random.hpp"
#include "inference/trace/job_status.hpp"
#include "inference/trace/trace_writer.hpp"

namespace genetide::test {

/// Rooted and binary, by joining random pairs.
Tree coalescent_tree(int genomes, Random& random);

/// Columns that are autoregressive series, and trees that are a few interchanges away from a central one.
struct MadeUpJob {
    explicit MadeUpJob(std::vector<std::string> genomes, int runs = 2);

    JobStatus status;
    Tree centre;
    int samples = 200;         ///< Per run.
    double correlation = 0.5;  ///< Of consecutive rows.
    int interchanges = 2;      ///< At most, per tree.

    [[nodiscard]] TraceLayout layout() const;
    void write(const RunFolder& folder) const;
};

/// g1, g2, ...
std::vector<std::string> numbered_genomes(int count);

}  // namespace genetide::test
