// job.json and the stored table: what a run folder needs besides its traces to stand on its own.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "history/ancestry/node_names.hpp"
#include "inference/ensemble/spec.hpp"
#include "inference/trace/run_folder.hpp"
#include "input/table.hpp"

namespace genetide {

struct StoredJob {
    Table table;
    JobSpec spec;
    /// Problem::tree or the start tree, with the user's labels.
    std::optional<NamedTree> user_tree;
    std::optional<int> max_genes{};  ///< The part of the filter that the model does not know.
    bool is_auto = false;            ///< The model's variation is chosen on held-out families.
    NodeNumbers node_numbers = NodeNumbers::by_genomes;
    SetAside set_aside{};
};

void write_stored_job(const RunFolder& folder, const StoredJob& job);
/// Gives the folder's job the labels of this one, which is otherwise the same.
void relabel_stored_job(const RunFolder& folder, const StoredJob& job);
/// Throws InputError if the folder holds no job, or a damaged one, or one of a later format.
StoredJob read_stored_job(const RunFolder& folder);

/// Null if its table listed none.
std::shared_ptr<const GeneNames> read_stored_genes(const RunFolder& folder);

/// For another process of the same program: exactly what decides the samples, without the user's labels.
std::string pack_job(const StoredJob& job);
StoredJob unpack_job(const std::string& bytes);

/// In words, all that would make the two jobs' samples differ.
std::vector<std::string> differences(const StoredJob& stored, const StoredJob& wanted);
/// A hash of the same things.
std::uint64_t fingerprint(const StoredJob& job);

}  // namespace genetide
