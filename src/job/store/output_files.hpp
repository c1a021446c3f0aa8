// The files that commands write into a folder, and how they are told from a user's files of the same names.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace genetide {

/// The groups of files that are written together.
enum class Output { ladder, stored_job, progress, summary, ancestors, family_rates, report, fit, evidence };

/// The files of some groups in a folder. A file is known by its name and its first lines, so the folder needs
/// no list of them.
class OutputFiles {
public:
    using Path = std::filesystem::path;

    /// `runs`: so many runs' traces will be written, if `progress` is among the groups.
    OutputFiles(Path folder, std::vector<Output> groups, int runs = 0);

    /// Throws InputError if replacing these files would lose one of `inputs`, under whatever name, or a file
    /// that genetide did not write. "-" is standard input.
    void require_replaceable(const std::vector<std::string>& inputs = {}) const;
    /// Whether any of `inputs` is one of these files.
    [[nodiscard]] bool includes(const std::vector<std::string>& inputs) const;
    /// Those that genetide has written, in the order in which to remove them.
    [[nodiscard]] std::vector<Path> written() const;
    void remove() const;
    /// `write` fills an empty folder. If it returns true, its files take the place of these. The first file
    /// of the groups goes first and comes last, so that a folder which has it has one whole set.
    void replace_together(const std::function<bool(const Path&)>& write) const;
    /// Removes what a killed process had half written.
    void remove_partial_files() const;

private:
    struct Found {
        Path path;
        bool is_ours;
    };
    [[nodiscard]] std::vector<Found> find() const;
    [[nodiscard]] bool has(Output group) const;

    Path folder_;
    std::vector<Output> groups_;
    int runs_;
};

/// What a command does before it writes these groups: require_replaceable, then remove_partial_files.
void prepare_output(const std::filesystem::path& folder, std::vector<Output> groups,
                    const std::vector<std::string>& inputs = {});

}  // namespace genetide
