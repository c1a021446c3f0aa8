#include "job/store/output_files.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <array>
#include <fstream>

#include "core/files.hpp"
#include "genetide/error.hpp"
#include "inference/trace/run_folder.hpp"

namespace genetide {
namespace {

namespace fs = std::filesystem;

struct OutputFile {
    Output group;
    const char* name;       ///< As a shell pattern.
    std::string_view mark;  ///< Text near its start, in every version. Empty: it has none.
    /// A file that is never written without this one. It vouches for this one, even if that is damaged.
    std::string_view witness{};
};

constexpr std::string_view svg_mark =
    R"(stroke-linejoin="round" xml:space="preserve" role="img" aria-label=)";

/// A file stands before its witness, and a job's results before its checkpoint. Removed in this order, a
/// kill leaves either a job that fails to resume with a clear message, or none.
constexpr auto output_files = std::to_array<OutputFile>({
    {Output::report, "report.html", "<title>Evolution of gene content in "},
    {Output::report, "figures/ancestors.svg", svg_mark},
    {Output::report, "figures/check_*.svg", svg_mark},
    {Output::report, "figures/expansions.svg", svg_mark},
    {Output::report, "figures/rates.svg", svg_mark},
    {Output::report, "figures/rival_trees.svg", svg_mark},
    {Output::report, "figures/trace_*.svg", svg_mark},
    {Output::report, "figures/tree.svg", svg_mark},
    {Output::report, "figures/tree_map.svg", svg_mark},
    {Output::ancestors, "ancestry.json", R"({"annotation_names":)", "nodes.tsv"},
    {Output::ancestors, "ancestors.nwk", "", "nodes.tsv"},
    {Output::ancestors, "ancestors.tree", "\ntree ancestors = "},
    {Output::ancestors, "ancestors.tsv", "family\tnode\tmean\tpresent"},
    {Output::ancestors, "changes.tsv", "family\tnode\tgain\tloss\texpansion"},
    {Output::ancestors, "listed_changes.tsv", "family\tnode\tchange\tprobability"},
    {Output::ancestors, "significant_changes.tsv", "family\tnode\tnet\tp_value\tq_value"},
    {Output::ancestors, "supplement_changes.tsv", "family\tdescription\tnode\tchange"},
    {Output::ancestors, "supplement_genomes.tsv", "genome\tgenes\tfamilies\tcore"},
    {Output::ancestors, "trait_values.tsv", "", "associations.tsv"},
    {Output::ancestors, "trait_rates.tsv", "trait\trate\tfactor"},
    {Output::ancestors, "trait_enrichment.tsv", "trait\tdirection\tterm"},
    {Output::ancestors, "associations.tsv", "trait\tfamily\teffect"},
    {Output::ancestors, "itol/genome_sizes.txt", "DATASET_LABEL\tGenes"},
    {Output::ancestors, "itol/change_*.txt", "DATASET_LABEL\tFamilies that"},
    {Output::ancestors, "ancestor_counts.tsv", "", "nodes.tsv"},
    {Output::ancestors, "background_genes.tsv", "", "significant_genes.tsv"},
    {Output::ancestors, "significant_genes.tsv", "node\tchange\tfamily\tgenome\tgene"},
    {Output::ancestors, "family_descriptions.tsv", "", "enrichment.tsv"},
    {Output::ancestors, "family_terms.tsv", "", "enrichment.tsv"},
    {Output::ancestors, "enrichment.tsv", "node\tchange\tterm\tp_value\tq_value"},
    {Output::ancestors, "annotation_totals.tsv", "annotation\tvalue\tsize\tnode"},
    {Output::ancestors, "branches.tsv", "node\tchange\tfamilies\tfamilies_low"},
    {Output::ancestors, "families.tsv", "family\tgenes\tgenomes\troot_mean"},
    {Output::ancestors, "predictive_checks.tsv", "check\tbin\tobserved\tsimulated"},
    {Output::ancestors, "nodes.tsv", "node\tparent\tkind\tlength\tsupport"},
    {Output::family_rates, "family_rates.tsv", "family\tduplication\tloss\ttransfer\tgroup"},
    {Output::family_rates, "groups_by_annotation.tsv", "annotation\tvalue\tgroup\tassigned"},
    {Output::summary, "summary.json", R"("has_posterior":)"},
    {Output::summary, "summary.tree", "[ genetide "},
    {Output::summary, "majority.tree", "[ genetide "},
    {Output::summary, "topologies.tsv", "topology\tfrequency\trun1"},
    {Output::summary, "branch_support.tsv", "split\tsequences\tcounts\tlog_ratio"},
    {Output::summary, "roots.tsv", "outgroup\tsize\tfrequency\trun1"},
    {Output::summary, "uncertain_genomes.tsv", "genome\tinstability"},
    {Output::summary, "splits.tsv", "split\tsize\tfrequency\trun1"},
    {Output::progress, "status.json", R"("best_tree":)", "checkpoint"},
    {Output::progress, "checkpoint", "genetide checkpoint ", "job.json"},
    {Output::stored_job, "job_genes.tsv", "family\tgenome\tgene"},
    {Output::stored_job, "job_counts.tsv", "", "job.json"},
    {Output::stored_job, "job.json", R"("family-rates":)", "checkpoint"},
    {Output::ladder, "models.tsv", "model\theld_out\tstandard_error\tchosen"},
    {Output::ladder, "auto.checkpoint", "genetide checkpoint "},
    {Output::fit, "fit.checkpoint", "genetide checkpoint ", "fit_branches.tsv"},
    {Output::fit, "fit.json", "", "fit_branches.tsv"},
    {Output::fit, "fit_inputs/job_genes.tsv", "family\tgenome\tgene"},
    {Output::fit, "fit_inputs/job_counts.tsv", "", "fit_inputs/job.json"},
    {Output::fit, "fit_inputs/job.json", R"("family-rates":)"},
    {Output::fit, "fit.nwk", "", "fit_branches.tsv"},
    {Output::fit, "candidates.tsv", "tree\tloglik\tdifference\tstandard_error"},
    {Output::fit, "fit_branches.tsv", "node\tparent\tlength\tstandard_error\tat_boundary"},
    {Output::evidence, "evidence.checkpoint", "genetide checkpoint ", "evidence.json"},
    {Output::evidence, "evidence.json", R"("path_steps":)"},
});

bool has_mark(const fs::path& path, std::string_view mark) {
    std::error_code unreadable;
    if (mark.empty() || !fs::is_regular_file(path, unreadable)) return false;
    std::string start(1U << 20U, '\0');
    std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
    return start.find(mark) != std::string::npos;
}

bool is_marked_output(const fs::path& folder, std::string_view name) {
    return std::ranges::any_of(output_files, [&](const OutputFile& file) {
        return file.name == name && has_mark(folder / name, file.mark);
    });
}

/// A link that leads nowhere is there too.
bool is_there(const fs::path& path) {
    std::error_code unreadable;
    return fs::exists(fs::symlink_status(path, unreadable));
}

/// Relative to the folder, with those in its subfolders.
std::vector<std::string> names_in(const RunFolder& folder) {
    std::vector<std::string> names;
    for (const fs::path& place :
         {fs::path(), folder.figures().filename(), fs::path("fit_inputs"), fs::path("itol")}) {
        std::error_code absent;
        for (const fs::directory_entry& entry : fs::directory_iterator(folder.path() / place, absent))
            names.push_back((place / entry.path().filename()).string());
    }
    return names;
}

bool is_among_inputs(const fs::path& path, const std::vector<std::string>& inputs) {
    return std::ranges::any_of(inputs, [&](const std::string& input) {
        std::error_code absent;
        return fs::equivalent(path, input == "-" ? "/dev/stdin" : input, absent);
    });
}

bool matches(const char* pattern, const std::string& name) { return fnmatch(pattern, name.c_str(), 0) == 0; }

}  // namespace

OutputFiles::OutputFiles(Path folder, std::vector<Output> groups, int runs)
    : folder_(std::move(folder)), groups_(std::move(groups)), runs_(runs) {}

bool OutputFiles::has(Output group) const { return std::ranges::count(groups_, group) > 0; }

std::vector<OutputFiles::Found> OutputFiles::find() const {
    const RunFolder folder(folder_);
    std::vector<Found> traces;
    // An earlier job may have had more runs. Their numbers have no gap.
    for (int run = 0; has(Output::progress); ++run) {
        const bool is_our_log = has_mark(folder.log(run), fmt::format("# run {}; every row is", run + 1));
        const bool are_our_trees = has_mark(folder.trees(run), "[ genetide ");
        if (run >= runs_ && !is_our_log) break;
        const auto add = [&](const Path& path, bool is_ours) {
            if (is_there(path) && (is_ours || run < runs_)) traces.insert(traces.begin(), {path, is_ours});
        };
        add(folder.log(run), is_our_log || are_our_trees);
        add(folder.trees(run), is_our_log || are_our_trees);
    }
    std::vector<Found> found;
    const std::vector<std::string> names = names_in(folder);
    for (const OutputFile& file : output_files) {
        if (!has(file.group)) continue;
        if (folder_ / file.name == folder.checkpoint())
            found.insert(found.end(), traces.begin(), traces.end());
        for (const std::string& name : names) {
            if (!matches(file.name, name)) continue;
            const Path path = folder_ / name;
            found.push_back({path, has_mark(path, file.mark) || is_marked_output(folder_, file.witness)});
        }
    }
    return found;
}

void OutputFiles::require_replaceable(const std::vector<std::string>& inputs) const {
    for (const auto& [path, is_ours] : find()) {
        const bool is_input = is_among_inputs(path, inputs);
        if (is_ours && !is_input) continue;
        throw InputError(fmt::format(
            "{} {}, and a result of this command has the same name. Move or rename it, or write to another "
            "folder",
            path.string(), is_input ? "is an input" : "was not written by genetide"));
    }
}

bool OutputFiles::includes(const std::vector<std::string>& inputs) const {
    return std::ranges::any_of(find(), [&](const Found& file) { return is_among_inputs(file.path, inputs); });
}

std::vector<fs::path> OutputFiles::written() const {
    std::vector<Path> paths;
    for (const Found& file : find()) {
        if (file.is_ours) paths.push_back(file.path);
    }
    return paths;
}

void OutputFiles::remove() const {
    for (const Path& path : written()) fs::remove(path);
}

void OutputFiles::replace_together(const std::function<bool(const Path&)>& write) const {
    const auto* first =
        std::ranges::find_if(output_files, [&](const OutputFile& file) { return has(file.group); });
    with_partial_folder(folder_ / first->name, [&](const Path& draft) {
        if (!write(draft)) return;
        std::vector<Path> fresh = OutputFiles(draft, groups_).written();
        remove();
        for (; !fresh.empty(); fresh.pop_back()) {
            const Path target = folder_ / fresh.back().lexically_relative(draft);
            fs::create_directories(target.parent_path());
            fs::rename(fresh.back(), target);
        }
    });
}

void OutputFiles::remove_partial_files() const {
    for (const std::string& name : names_in(RunFolder(folder_))) {
        const std::string target = target_of_partial_file(name);
        const bool is_trace = matches("run[1-9]*.log", target) || matches("run[1-9]*.trees", target);
        if ((is_trace && has(Output::progress)) ||
            std::ranges::any_of(output_files, [&](const OutputFile& file) {
                return has(file.group) && matches(file.name, target);
            }))
            remove_unless_being_written(folder_ / name);
    }
}

void prepare_output(const fs::path& folder, std::vector<Output> groups,
                    const std::vector<std::string>& inputs) {
    const OutputFiles files(folder, std::move(groups));
    files.require_replaceable(inputs);
    files.remove_partial_files();
}

}  // namespace genetide
