// Reading a table, its trees and its completeness, and matching them with each other.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "input/completeness.hpp"
#include "input/names.hpp"
#include "input/table.hpp"
#include "input/table_file.hpp"
#include "input/tree.hpp"
#include "model/process/model.hpp"

namespace genetide {

struct StoredJob;

/// The name, in place of a file's, of InputOptions::newick.
constexpr const char* tree_in_memory = "<newick>";

struct InputOptions {
    std::string counts;
    std::optional<int> min_genes;
    std::optional<int> min_genomes;
    std::optional<int> max_genes;
    std::string completeness;
    std::string completeness_unit;
    bool both_sides = false;
    bool keeps_genes = true;  ///< Their names, if the table has any.
    bool common_genomes = false;
    bool zero_negative_lengths = false;
    TableOptions table;
    MissingGenomes missing_genomes = MissingGenomes::refuse;  ///< From a tree.
    bool keeps_annotations = true;                            ///< Of trees.
    std::string tree_of_ages;                                 ///< For a sample of MCMCtree.
    /// What the library's caller holds in memory. `counts` and `completeness` are then only names for
    /// messages.
    std::shared_ptr<const Table> table_in_memory;
    std::optional<Completeness> shares_in_memory;
    std::string newick;
    /// Gets the lines that say what was read and assumed, as soon as they are known.
    std::function<void(const std::vector<std::string>&)> tell = [](const auto& /*lines*/) {};
};

struct Inputs {
    Table table;
    /// Leaf i is genome i. Lengths that the file lacks are NaN: see Tree::has_lengths.
    std::vector<NamedTree> trees;
    Observation observation;
    /// The table with all its families. Only if the guessed filter has set some aside.
    std::optional<Table> unfiltered;
    /// The lines that told the user what was read, for a report.
    std::vector<std::string> notes;
    SetAside set_aside;
};

/// Reads and matches everything. `tree_file` may be empty; it is the one that
/// --common-genomes cuts the table down to.
Inputs load_inputs(const InputOptions& options, const std::string& tree_file = "");

/// With --model presence, as 0 and 1. Without it, warns of a table that has only those.
Inputs suited_to(const std::string& process, Inputs inputs, const InputOptions& options);

/// For --both-sides. Throws InputError unless the tree has a root with two children.
std::vector<int> one_side_of(const NamedTree& named, const std::string& file);

/// A table of the genomes of the job in `folder`, in the job's order and with its filter.
Inputs load_inputs_for_job(const InputOptions& options, const StoredJob& job, const std::string& folder);
/// Throws InputError if the options have a filter, where the job in `folder` brings its own.
void require_no_filter(const InputOptions& options, const std::string& folder);

/// Replaces a guessed filter by that of a job that is resumed, and says so if they differ.
void keep_stored_filter(Inputs& inputs, const InputOptions& options, const Observation& stored);

/// The trees of a further file, matched with the table by the same rules.
std::vector<NamedTree> load_trees(const InputOptions& options, const Table& table, const std::string& file);

/// For a command without COUNTS: the one tree of a file, whose leaves become the genomes of `table`.
NamedTree load_tree_alone(const InputOptions& options, const std::string& file, Table& table);
/// Per genome of the table, the share that --completeness gives. Empty without that option.
std::vector<double> load_completeness(const InputOptions& options, const Table& table);

/// The one tree of `file`. Throws InputError if it holds several.
const NamedTree& only_tree(const std::vector<NamedTree>& trees, const std::string& file);
/// Throws InputError, naming a branch without a length, unless all have one.
void require_lengths(const NamedTree& tree, const std::string& file);

// Inputs that are read without fault, but are probably not what the analysis needs.

/// Warnings for a tree that is given as dated, but has no root or has tips of different ages that
/// neither a dating program nor the years in their names account for.
std::vector<std::string> dated_tree_warnings(const NamedTree& named, const std::string& file);

/// A warning if the table is too small to estimate the model from.
std::vector<std::string> table_size_warnings(const Table& table, bool estimates_lengths);

/// Options that the table seems to need, and parts of the model that it cannot tell apart.
std::vector<std::string> model_advice(const Model& model, const Table& table,
                                      const std::optional<Tree>& tree);

/// For a tree whose lengths are fixed. Throws InputError, naming them, if two genomes at distance 0 differ.
void require_distance_between_genomes(const Tree& tree, const Table& table, const Observation& observation,
                                      const std::string& file);

// The table of --wgd.

/// In the file's order. Throws InputError, with the line, for whatever is no event.
std::vector<WgdEvent> read_wgd_events(const std::string& file, std::span<const std::string> genomes);

}  // namespace genetide
