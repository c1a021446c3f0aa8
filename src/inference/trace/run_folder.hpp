#pragma once

#include <filesystem>
#include <string>
#include <utility>

namespace genetide {

/// The names of a job's files. Runs count from 0 in the code and from 1 in the names.
class RunFolder {
public:
    using Path = std::filesystem::path;

    explicit RunFolder(Path path) : path_(std::move(path)) {}

    [[nodiscard]] const Path& path() const { return path_; }

    [[nodiscard]] Path counts() const { return path_ / "job_counts.tsv"; }
    [[nodiscard]] Path settings() const { return path_ / "job.json"; }
    [[nodiscard]] Path checkpoint() const { return path_ / "checkpoint"; }
    [[nodiscard]] Path ladder() const { return path_ / "auto.checkpoint"; }
    [[nodiscard]] Path models() const { return path_ / "models.tsv"; }
    [[nodiscard]] Path lock() const { return path_ / ".lock"; }
    [[nodiscard]] Path status() const { return path_ / "status.json"; }
    [[nodiscard]] Path log(int run) const { return path_ / ("run" + std::to_string(run + 1) + ".log"); }
    [[nodiscard]] Path trees(int run) const { return log(run).replace_extension("trees"); }

    [[nodiscard]] Path summary() const { return path_ / "summary.json"; }
    [[nodiscard]] Path summary_tree() const { return path_ / "summary.tree"; }
    [[nodiscard]] Path majority_tree() const { return path_ / "majority.tree"; }
    [[nodiscard]] Path splits() const { return path_ / "splits.tsv"; }
    [[nodiscard]] Path topologies() const { return path_ / "topologies.tsv"; }
    [[nodiscard]] Path branch_support() const { return path_ / "branch_support.tsv"; }
    [[nodiscard]] Path roots() const { return path_ / "roots.tsv"; }
    [[nodiscard]] Path uncertain_genomes() const { return path_ / "uncertain_genomes.tsv"; }

    [[nodiscard]] Path report() const { return path_ / "report.html"; }
    [[nodiscard]] Path figures() const { return path_ / "figures"; }

private:
    Path path_;
};

}  // namespace genetide
