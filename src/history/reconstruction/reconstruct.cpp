#include "history/reconstruction/reconstruct.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "history/ancestry/node_names.hpp"
#include "history/ancestry/sample_plan.hpp"
#include "history/ancestry/unobserved.hpp"
#include "history/checks/doubled_genomes.hpp"
#include "history/checks/significance.hpp"
#include "history/reconstruction/change_files.hpp"
#include "history/reconstruction/history_tables.hpp"
#include "history/reconstruction/node_results.hpp"
#include "history/reconstruction/ranges.hpp"
#include "history/reconstruction/result_files.hpp"
#include "history/reconstruction/trait_files.hpp"
#include "inference/sampler/tree_schedule.hpp"

namespace genetide {
namespace {

/// Pairs of a family and a node held at once: 48 MB.
constexpr int pairs_per_stretch = 1'500'000;
/// In genes per family, for a mode that stands in for a posterior.
constexpr double rough_tolerance = 1e-2;

class Reconstruction {
public:
    Reconstruction(const Model& model, const Table& table, const AncestrySource& source,
                   const AncestryOptions& options)
        : model_(model),
          table_(table),
          source_(source),
          options_(options),
          deadline_(options.seconds ? Deadline(*options.seconds) : Deadline()),
          categories_(categories_of(table, options.by)) {
        if (!options.terms.empty()) terms_ = read_terms(options.terms, table);
        if (!options.traits.empty()) traits_ = read_traits(options.traits, table.genomes);
    }

    AncestryResults run(const std::filesystem::path& folder) {
        const Rooting rooting = root_and_name();
        results_.averages_trees =
            source_.origin == TreeOrigin::tree_sample && source_.states.size() % samples_per_visit == 0;
        plan_ = plan_samples(source_.states, rooting, sample_count(),
                             results_.averages_trees ? samples_per_visit : 1);
        results_.samples = plan_.even;
        report(fmt::format("Reconstructing the ancestors of {} from {}",
                           counted(table_.families.size(), "family", "families"),
                           counted(plan_.even, "sample")));
        phase_ = "tests of changes";
        find_significant_changes();
        phase_ = "simulated tables";
        predictions_ =
            predict(model_, table_, results_.tree, plan_, options_.seed, Deadline(deadline_.left() / 3));

        phase_ = "histories of families";
        SampleTotals in_table = no_totals();
        write_history_tables(folder, table_, plan_, categories_, results_,
                             [&](const HistorySink& sink) { average_families(in_table, sink); });
        phase_ = "families that are in no table";
        set_totals(plan_, in_table, unobserved_totals(), results_);
        if (model_.varies_by_branch) set_branch_factors(model_, source_.states, results_);
        phase_ = "other models and peaks";
        std::vector<RivalTotals> rivals;
        for (const ModelAtMode& rival : source_.rivals) rivals.push_back(totals_under(rival, rooting));
        std::erase_if(rivals, [&](const RivalTotals& rival) { return !is_believable(rival, results_); });
        set_ranges(plan_, in_table, rivals, results_);
        if (model_.dated) set_turnover(plan_, in_table, rivals, results_);
        set_expected_changes(predictions_, results_);
        mark_unusual_branches(results_);
        results_.was_rushed = results_.was_rushed || predictions_.failure == no_time_to_simulate;
        results_.simulated_tables = predictions_.tables;
        results_.checks = predictions_.checks;
        set_wgds(model_, plan_, results_);
        add_notes();

        write_change_files(folder, table_, terms_, results_);
        phase_ = "tests of traits";
        if (traits_) {
            report(join(traits_->notes, " "));
            write_trait_files(folder, table_, *traits_, terms_, {options_.seed, model_.dated, stop_},
                              results_);
        }
        if (!source_.has_family_rates) write_family_rates(folder, model_, table_, class_means_, categories_);
        write_result_files(folder, results_);
        store_ancestry(folder, results_);
        return std::move(results_);
    }

private:
    void report(const std::string& line) const {
        if (options_.progress) options_.progress(line);
    }

    /// All long work asks this often, so it also shows that the work goes on.
    bool should_stop() {
        constexpr int seconds_between_lines = 15;
        const auto due = static_cast<int>(deadline_.elapsed()) / seconds_between_lines;
        if (due > lines_shown_ && lines_shown_.exchange(due) < due)
            report(fmt::format("Ancestors, after {} s: {}", due * seconds_between_lines, phase_.load()));
        return options_.stop && options_.stop();
    }

    Rooting root_and_name() {
        const RootEvidence evidence{source_.origin, source_.user_tree,
                                    match_outgroup(options_.outgroup, table_.genomes)};
        Rooting rooting = choose_root(model_, source_.summary, evidence, table_.genomes);
        results_.notes = source_.notes;
        results_.is_preliminary = source_.is_preliminary;
        results_.made_from = source_.made_from;
        results_.fdr = options_.fdr;
        results_.tree = rooting.tree;
        results_.root_source = rooting.source;
        results_.root_note = rooting.note;
        for (const int genome : evidence.outgroup) results_.outgroup.push_back(table_.genomes[genome]);
        for (std::string& name :
             name_nodes(rooting.tree, table_.genomes, source_.user_tree, source_.node_numbers)) {
            results_.nodes.emplace_back().name = std::move(name);
        }
        for (const Annotation& annotation : table_.annotations)
            results_.annotation_names.push_back(annotation.name);
        results_.listing.min_probability = options_.min_probability;
        results_.listing.has_regions = model_.has_two_states;
        return rooting;
    }

    int sample_count() {
        Effort effort(model_, table_);
        const double slowness = effort.try_out(model_, table_, source_.states.front(), stop_);
        const int wanted =
            options_.samples.value_or(std::max(effort.default_samples(), results_.averages_trees ? 100 : 0));
        if (!options_.seconds) return wanted;
        // Simulation may take a third of the time, and rare clades may double the samples.
        const double left = deadline_.left();
        const double spare =
            left - std::min(left / 3, slowness * effort.simulating) - slowness * effort.writing;
        const double affordable = spare / (2 * slowness * effort.per_sample);
        if (affordable >= std::min<double>(wanted, static_cast<double>(source_.states.size()))) return wanted;
        results_.was_rushed = true;
        results_.notes.emplace_back(
            "Time ran short, so the ancestors are averaged over fewer samples than usual, and intervals may "
            "be too narrow. `genetide ancestors` on this folder does it in full.");
        return std::max(1, static_cast<int>(std::max(affordable, 0.0)));
    }

    [[nodiscard]] SampleTotals no_totals() const {
        return {plan_.samples.size(), std::vector<NodeTotals>(results_.nodes.size())};
    }

    /// Among several samples, the error of having only so many is far larger than either.
    [[nodiscard]] double tolerance() const {
        return source_.is_preliminary ? rough_tolerance : plan_.samples.size() == 1 ? 1e-6 : 1e-4;
    }

    [[nodiscard]] int families_per_stretch() const {
        return std::max(64, pairs_per_stretch / results_.tree.size());
    }

    [[nodiscard]] RivalTotals totals_under(const ModelAtMode& rival, Rooting rooting) const {
        rooting.reroots = rival.model.unrooted();
        rooting.keeps_roots = false;
        const SamplePlan plan = plan_samples({&rival.state, 1}, rooting, 3);
        SampleTotals totals(plan.samples.size(), std::vector<NodeTotals>(results_.nodes.size()));
        const int stretch = families_per_stretch();
        for (int first = 0; first < table_.family_count(); first += stretch) {
            FamilyPosteriors distinct(table_, rival.model, first,
                                      std::min(stretch, table_.family_count() - first), stop_);
            average_rows(rival.model, plan, distinct, rough_tolerance, totals);
        }
        RivalTotals result{rival.is_other_model, {}};
        for (int node = 0; node < results_.tree.size(); ++node) {
            NodeMeans& means = result.nodes.emplace_back();
            if (plan.stand_in[node] && node != results_.tree.root) means.fill(no_value);
            for (int i = 0; i < quantity::summed; ++i) means[i] += by_jumps_[node][i];
            for (const auto& sample : totals) {
                for (int i = 0; i < quantity::summed; ++i) means[i] += sample[node][i].mean / plan.uses[node];
            }
        }
        return result;
    }

    void average_families(SampleTotals& totals, const HistorySink& sink) {
        double log_observable = 0;
        for (const PlannedSample& sample : plan_.even_samples()) {
            log_observable += std::log(observable_share(model_, sample.state)) / plan_.even;
        }
        const bool has_errors = !model_.evolution(plan_.samples.front().state).errors.empty();
        SpreadMeter meter(results_.tree);
        by_jumps_.resize(results_.nodes.size());
        const int stretch = families_per_stretch();
        for (int first = 0; first < table_.family_count(); first += stretch) {
            FamilyPosteriors distinct(table_, model_, first, std::min(stretch, table_.family_count() - first),
                                      stop_);
            const std::vector<FamilyAverage> averages =
                average_rows(model_, plan_, distinct, tolerance(), totals);
            for (int family = first; const int row : distinct.rows.of_family()) {
                FamilyAverage average = averages[row];
                take_history_with_jumps(family, average.nodes);
                sink(
                    family, average.nodes,
                    results_.has_tests ? tested_.p_values[tested_.row_of[family]] : std::span<const float>());
                results_.families.push_back(family_result(family, average));
                predictions_.families.judge(meter.measure(table_.row(family)),
                                            average.log_probability - log_observable, results_.unusual_below,
                                            results_.families.back());
                if (has_errors) count_errors(family, average.nodes);
                class_means_.push_back(average.classes);
                if (average.cut_off) cut_off_.push_back(table_.families[family]);
                ++family;
            }
        }
        for (std::vector<NodeTotals>& sample : totals) {
            for (int node = 0; node < sample.size(); ++node) {
                for (int i = 0; i < quantity::summed; ++i)
                    sample[node][i].mean = std::max(sample[node][i].mean + by_jumps_[node][i], 0.0);
            }
        }
    }

    void count_errors(int family, std::span<const NodeAverages> nodes) {
        for (int genome = 0; const int count : table_.row(family)) {
            const double present = nodes[genome++][quantity::present];
            results_.false_presences += count > 0 ? 1 - present : 0;
            results_.false_absences += count == 0 ? present : 0;
        }
    }

    void take_history_with_jumps(int family, std::vector<NodeAverages>& nodes) {
        if (!source_.is_estimated || !results_.has_tests) return;
        const auto found = tested_.histories.find(tested_.row_of[family]);
        for (int node = 0; found != tested_.histories.end() && node < nodes.size(); ++node) {
            for (int i = 0; i < quantity::summed; ++i)
                by_jumps_[node][i] += found->second[node][i] - nodes[node][i];
            nodes[node] = found->second[node];
        }
    }

    [[nodiscard]] FamilyResult family_result(int family, const FamilyAverage& average) const {
        FamilyResult result;
        result.name = table_.families[family];
        for (const Annotation& annotation : table_.annotations)
            result.annotations.push_back(annotation.values[family]);
        result.genes = static_cast<int>(table_.total(family));
        result.genomes = table_.presence(family);
        result.root_mean = average.nodes[results_.tree.root][quantity::genes];
        result.root_present = std::min(average.nodes[results_.tree.root][quantity::present], 1.0F);
        for (const NodeAverages& at : average.nodes) {
            result.gains += at[quantity::gain];
            result.losses += at[quantity::loss];
            result.expansions += at[quantity::expansion];
            result.contractions += at[quantity::contraction];
        }
        result.duplication = average.classes.rates.duplication;
        result.loss = average.classes.rates.loss;
        result.transfer = average.classes.rates.transfer;
        result.relative_rate = average.classes.relative_rate;
        result.group = model_.classes_have_own_rates ? average.classes.most_probable() + 1 : 0;
        return result;
    }

    [[nodiscard]] SampleTotals unobserved_totals() {
        const UnobservedFamilies unobserved(model_, table_);
        SampleTotals totals = no_totals();
        std::atomic<int> cut_off = 0;
        parallel_for(totals.size(), [&](int index) {
            const PlannedSample& sample = plan_.samples[index];
            bool is_cut_off = false;
            throw_if(stop_);
            const std::vector<NodeTotals> own = unobserved.totals(sample.state, &is_cut_off);
            cut_off += is_cut_off ? 1 : 0;
            for (int node = 0; node < sample.node_of.size(); ++node) {
                if (sample.node_of[node] != no_node) totals[index][node] = own[sample.node_of[node]];
            }
        });
        if (cut_off > 0) {
            results_.notes.push_back(fmt::format(
                "In {} of {}, the rates give some families that are in no table more than {} genes in an "
                "ancestor, more than are followed. Totals that include such families are too low.",
                cut_off.load(), counted(totals.size(), "sample"), UnobservedFamilies::most_genes));
        }
        return totals;
    }

    void find_significant_changes() {
        if (terms_) report(terms_->note);
        if (model_.has_two_states) return;
        // The tests may take half of the time.
        const StopSignal is_late = [this, end = deadline_.left() / 2] {
            return deadline_.left() < end || stop_();
        };
        try {
            const Process own{model_, plan_.samples[plan_.even / 2].state};
            tested_ = test_changes(
                source_.is_estimated ? genome_wide_process(model_, table_, results_.tree, is_late) : own,
                table_, results_.tree, options_.fdr, is_late);
            test_against_own_kind(own, table_, results_.tree, is_late, tested_.significant);
            results_.significant = tested_.significant;
            results_.has_tests = true;
        } catch (const Cancelled&) {
            throw_if(options_.stop);
            results_.was_rushed = true;
            results_.notes.emplace_back(
                "Time ran short, so no change was tested for significance. `genetide ancestors` on this "
                "folder does that.");
        }
    }

    void add_notes() {
        std::vector<std::string>& notes = results_.notes;
        if (const auto note = doubled_genomes_note(model_, table_)) notes.push_back(*note);
        if (const auto names = branches_like_wgd(model_, results_); !names.empty()) {
            notes.push_back(fmt::format(
                "Unusually many families expanded on the {} to {}, as after a whole-genome duplication, or "
                "in an assembly that keeps both haplotypes. If there was one, give it with --wgd on a dated "
                "tree: its copies are then not counted as significant.",
                names.size() == 1 ? "branch" : "branches", list_some(names, 12)));
        }
        if (const auto names = oversized_ancestors(results_);
            !names.empty() && model_.observation.completeness.empty()) {
            notes.push_back(
                fmt::format("{} larger than nearly all of the genomes below: {}. Either those lineages all "
                            "shrank, or their genomes are incomplete, which --completeness allows for.",
                            counted(names.size(), "ancestor is", "ancestors are"), list_some(names)));
        }
        if (!predictions_.failure.empty()) {
            notes.push_back(fmt::format("{} could not be simulated: {}.",
                                        predictions_.tables == 0
                                            ? "There are no predictive checks, because their tables"
                                            : "Some of the tables for the predictive checks",
                                        predictions_.failure));
        }
        const NodeResult& root = results_.nodes[results_.tree.root];
        if (root.genes.mean > 2 * root.genes_in_table + 1) {
            notes.push_back(
                fmt::format("Only {:.2g}% of the root's genes are in the table's families. The rest is "
                            "extrapolated from the model and from --min-genes {}, so the sizes and totals of "
                            "the table's families alone are safer.",
                            100 * root.genes_in_table / root.genes.mean, model_.observation.min_genes));
        }
        if (!cut_off_.empty()) {
            notes.push_back(
                fmt::format("These rates give some families far more ancestral genes than any genome has, "
                            "and more than are followed. Their means are too low: {}.",
                            list_some(cut_off_)));
        }
        std::vector<std::string> stand_ins;
        for (const NodeResult& node : results_.nodes) {
            if (node.samples == 0) stand_ins.push_back(node.name);
        }
        if (!stand_ins.empty()) {
            notes.push_back(
                fmt::format("None of the samples used holds the clade of {}. The last common ancestor of the "
                            "clade's genomes stands in for it.",
                            list_some(stand_ins)));
        }
    }

    const Model& model_;
    const Table& table_;
    const AncestrySource& source_;
    const AncestryOptions& options_;
    Deadline deadline_;
    std::atomic<const char*> phase_ = "a trial";
    std::atomic<int> lines_shown_ = 0;
    StopSignal stop_ = [this] { return should_stop(); };
    std::vector<Categories> categories_;
    std::optional<Terms> terms_;
    std::optional<Traits> traits_;
    SamplePlan plan_;
    Predictions predictions_;
    TestedChanges tested_;
    std::vector<NodeMeans> by_jumps_;  ///< What the histories with jumps have added to the totals.
    AncestryResults results_;
    std::vector<ClassMeans> class_means_;
    std::vector<std::string> cut_off_;
};

}  // namespace

void check_ancestry_options(const AncestryOptions& options, const Table& table) {
    match_outgroup(options.outgroup, table.genomes);
    categories_of(table, options.by);
    if (!options.terms.empty()) read_terms(options.terms, table);
    if (!options.traits.empty()) read_traits(options.traits, table.genomes);
}

double ancestry_seconds(const Model& model, const Table& table) {
    const Effort effort(model, table);
    return effort.default_samples() * effort.per_sample + effort.simulating + effort.writing;
}

AncestryResults reconstruct_ancestors(const Model& model, const Table& table, const AncestrySource& source,
                                      const AncestryOptions& options, const std::filesystem::path& folder) {
    return Reconstruction(model, table, source, options).run(folder);
}

}  // namespace genetide
