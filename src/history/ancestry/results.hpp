// What a reconstruction of ancestors leaves for the report. The family-by-node tables are too large to hold
// and exist only as files.
#pragma once

#include <cmath>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "input/tree.hpp"
#include "model/process/evolution.hpp"

namespace genetide {

/// Stands for a number that does not apply or could not be computed.
constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

/// A mean with its central 95% interval.
struct MeanAndInterval {
    double mean = no_value;
    double low = no_value;
    double high = no_value;
};

/// The least and the most of something, such as the ends of a 95% interval.
struct Extent {
    double low = no_value;
    double high = no_value;
};

/// Results of earlier releases have only the posterior's interval.
inline MeanAndInterval with_range(double mean, const Extent& range, const Extent& interval) {
    const Extent& ends = std::isnan(range.low) ? interval : range;
    return {mean, ends.low, ends.high};
}

/// The number of families with one kind of change on one branch.
struct ChangeTotal {
    MeanAndInterval all;         ///< Also of families that are in no table.
    double in_table = no_value;  ///< The mean among the table's families.
    double expected = no_value;  ///< What the model predicts for `in_table`.
    int listed = 0;              ///< Those that pass the listing rule.
    Extent in_table_95{};        ///< The posterior's interval.
    Extent range{};              ///< The 95% range that also allows for a wrong model.

    [[nodiscard]] MeanAndInterval of_table() const { return with_range(in_table, range, in_table_95); }
};

/// A node, and the branch above it. The root has no changes and no factors.
struct NodeResult {
    std::string name;    ///< Unique; a genome's name at a leaf.
    double support = 1;  ///< The share of samples that hold the clade.
    int samples = 0;     ///< How many were averaged. 0: none held it, and its genomes' ancestor stands in.

    MeanAndInterval genes;     ///< The genome's size, with the families that are in no table.
    MeanAndInterval families;  ///< Those present, likewise.
    double genes_in_table = 0;
    double families_in_table = 0;

    ChangeTotal gains;         ///< From no gene to some.
    ChangeTotal losses;        ///< From some to none.
    ChangeTotal expansions;    ///< From some to more.
    ChangeTotal contractions;  ///< To fewer, but not none.

    /// Only where rates vary by branch.
    MeanAndInterval duplication_factor;
    MeanAndInterval loss_factor;
    MeanAndInterval transfer_factor;
    std::string unusual;  ///< Empty, or how far the genome surely grew or shrank on the branch.

    Extent genes_in_table_95{};
    Extent families_in_table_95{};
    Extent genes_by_model{};  ///< Of genes_in_table, over the better models of the choice.
    Extent genes_range{};
    Extent families_range{};
    /// With a sample of trees: the share of the variance of genes_in_table that is among the trees that hold
    /// the clade.
    double share_from_tree = no_value;

    [[nodiscard]] MeanAndInterval genes_of_table() const {
        return with_range(genes_in_table, genes_range, genes_in_table_95);
    }
    [[nodiscard]] MeanAndInterval families_of_table() const {
        return with_range(families_in_table, families_range, families_in_table_95);
    }
};

struct FamilyResult {
    std::string name;
    std::vector<std::string> annotations;  ///< One per AncestryResults::annotation_names.
    int genes = 0;                         ///< In the table.
    int genomes = 0;
    double root_mean = 0;
    double root_present = 0;

    /// Expected numbers of branches with each change.
    double gains = 0;
    double losses = 0;
    double expansions = 0;
    double contractions = 0;

    /// Posterior means over the rate classes.
    double duplication = 0;
    double loss = 0;
    double transfer = 0;
    double relative_rate = 1;  ///< Its loss rate over that of the average family.
    int group = 0;             ///< The most probable rate group, from 1; 0 without groups.

    /// Predictive p-values: it varies more, or less, than simulated families of its size; its row is less
    /// probable than simulated rows.
    double p_fast = no_value;
    double p_slow = no_value;
    double p_fit = no_value;
    std::string unusual;  ///< Empty, "fast", "slow", "poor fit", or two of them.
};

struct PredictiveBin {
    std::string label;  ///< "3", "9-12", "65+", or a genome's name.
    double observed = 0;
    MeanAndInterval simulated;
};

/// The table against tables simulated from the posterior.
struct PredictiveCheck {
    std::string name;  ///< family_size, genomes_per_family, genome_size or shared_families.
    std::string title;
    std::string bin_label;    ///< For the axis of the bins.
    std::string value_label;  ///< For the axis of the values.
    std::vector<PredictiveBin> bins;
    double p_value = no_value;
    bool fits = true;
    std::string sentence;  ///< The outcome, and what a misfit means.
    /// How far the table is from the mean of the simulated ones, as a share, and how far 95% of those are at
    /// most.
    double misfit = no_value;
    double by_chance = no_value;
    double tolerable = no_value;       ///< Up to here a misfit is small, however significant.
    std::string size{};                ///< The first two in words.
    std::vector<std::string> named{};  ///< The pairs that share far too many families, each in words.
    std::string effect{};              ///< What a misfit means for the results, as a clause.

    /// Whether it is too far off to be passed over.
    [[nodiscard]] bool matters() const { return !fits && !(misfit <= tolerable && named.empty()); }
};

enum class RootSource { inferred, user_tree, outgroup, assumed };

/// The changes in listed_changes.tsv.
struct ChangeListing {
    double min_probability = 0.9;
    long count = 0;
    double false_discovery_rate = 0;  ///< The expected share of them that did not happen.
    bool has_regions = false;         ///< Some are on a path or in a clade.
};

constexpr double significant_q_value = 0.05;

/// A family that changed far more on the branch above a node than the genome's families do there.
struct SignificantChange {
    int family = 0;
    int node = 0;
    /// Mean genes at the two ends, in its history with jumps.
    double before = 0;
    double after = 0;
    double p_value = 1;
    double q_value = 1;
    double p_own_kind = no_value;  ///< Against the rates that the job's model gives families like it.

    [[nodiscard]] bool is_expansion() const { return after > before; }
};

constexpr const char* direction_name(bool is_expansion) { return is_expansion ? "expansion" : "contraction"; }

/// One term among the families with significant changes of one direction on one branch.
struct Enrichment {
    int node = 0;
    bool is_expansion = true;
    std::string term;
    std::string description;
    int families = 0;  ///< That changed and have the term.
    int changed = 0;
    int with_term = 0;
    double expected = 0;  ///< Of `families`, by their sizes.
    double p_value = 1;
    double q_value = 1;
    std::string repeats{};  ///< A listed descendant with the same changed families.
};

/// A family against a trait.
struct Association {
    int family = 0;
    int group = 0;        ///< The first family with the same counts in the genomes whose trait is known.
    std::string state{};  ///< Empty for a number.
    double effect = 0;    ///< More genes with that state, or per unit of the number.
    double score = 0;     ///< The standardised statistic.
    double p_value = 1;
    double q_value = 1;
    /// Pairs of genomes on separate parts of the tree that differ in both, as the effect says or the other
    /// way.
    int supporting = 0;
    int opposing = 0;
};

/// The factor on a rate with a state, or per standard deviation of a number.
struct TraitRate {
    std::string rate{};
    std::string state{};
    MeanAndInterval factor{};
    double p_value = no_value;
};

struct TraitResult {
    std::string name;
    std::vector<std::string> cells;         ///< Per genome; empty where it is unknown.
    std::vector<std::string> arose_once{};  ///< The states that single out no family for that reason.
    int associated = 0;                     ///< The significant families.
    std::vector<Association> families{};    ///< The strongest evidence first. Only the first are stored.
    std::vector<TraitRate> rates{};
    std::vector<Enrichment> enriched{};
};

/// The net changes of the table's families between the ends of branches, summed over a dated tree, per unit
/// of time. Per gene, each branch's time counts as often as there are genes at its top.
struct Turnover {
    MeanAndInterval gained_per_gene;
    MeanAndInterval lost_per_gene;
    MeanAndInterval gained_per_genome;
    MeanAndInterval lost_per_genome;
};

struct AncestryResults {
    Tree tree;                      ///< Rooted. Leaf i is genome i.
    std::vector<NodeResult> nodes;  ///< Per node of `tree`.
    RootSource root_source = RootSource::assumed;
    std::vector<std::string> outgroup;  ///< The genomes that the user named as such.
    std::string root_note;              ///< Where the root came from and what depends on it, in sentences.
    std::vector<std::string> notes;     ///< Other things that the reader should know, a sentence or two each.
    int samples = 0;                    ///< Posterior samples averaged; 1 at given rates.
    bool is_preliminary = false;        ///< They are of a mode that stands in for the samples.
    bool was_rushed = false;            ///< Time was too short for all of the work.
    std::string made_from;  ///< The samples and options of a job, to tell when the results are out of date.
    Turnover turnover;      ///< Without values unless the tree is dated.
    ChangeListing listing;
    /// With an error of annotation, the expected cells of the table that are present or absent by mistake.
    double false_presences = 0;
    double false_absences = 0;

    std::vector<std::string> annotation_names;
    std::vector<FamilyResult> families;  ///< In the table's order.
    double unusual_below = 0.005;        ///< The p-value that marks a family.

    double fdr = significant_q_value;
    bool has_tests = false;                      ///< Whether changes were tested.
    std::vector<SignificantChange> significant;  ///< The surest first.
    std::string terms_note;                      ///< Empty without --terms.
    std::vector<Enrichment> enriched;            ///< The significant ones, the surest first.
    std::vector<Wgd> wgds;                       ///< With mean ages and retentions.

    std::vector<std::string> traits_note;
    std::vector<TraitResult> traits;

    bool averages_trees = false;  ///< Of --tree-sample.
    int simulated_tables = 0;
    std::vector<PredictiveCheck> checks;  ///< Empty if the model could not be simulated; see `notes`.

    /// Among the annotations, that which describes the families; their number if none does.
    [[nodiscard]] std::size_t description_column() const;
    [[nodiscard]] std::string description(int family) const;
    [[nodiscard]] bool compares_models() const { return nodes[tree.root].genes_by_model.low >= 0; }
};

/// Why a node has totals without a value, for a cell of a table.
constexpr const char* no_totals_cell = "NA: families outside the table cannot be estimated";

/// Whether the node's size or the changes on its branch have lost their value.
bool lacks_totals(const AncestryResults& results, int node);

/// Takes the value from each total that is not finite or lies absurdly far beyond the table's families, and
/// gives the reason in a note.
void withhold_meaningless_totals(AncestryResults& results);

/// The root's size in sentences: in the table's families, and then extrapolated to all.
std::string root_size_in_words(const AncestryResults& results);

/// Such as "1300 (1100 to 1500)".
std::string count_in_words(const MeanAndInterval& count);

/// A sentence for the rates per gene and one for those per genome. None unless the tree is dated.
std::vector<std::string> turnover_in_words(const AncestryResults& results);

/// How many changes and terms are significant, in sentences.
std::string significance_in_words(const AncestryResults& results);

/// What goes with the trait, in sentences.
std::string trait_in_words(const AncestryResults& results, const TraitResult& trait);

/// Writes ancestry.json in the folder.
void store_ancestry(const std::filesystem::path& folder, const AncestryResults& results);

/// Nothing if the folder holds no reconstruction. Throws InputError if it is damaged or of another version.
std::optional<AncestryResults> read_ancestry(const std::filesystem::path& folder);

}  // namespace genetide
