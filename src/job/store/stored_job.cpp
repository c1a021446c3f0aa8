#include "job/store/stored_job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "core/archive.hpp"
#include "core/files.hpp"
#include "core/random.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "inference/trace/nexus_text.hpp"
#include "input/gene_names.hpp"
#include "input/names.hpp"
#include "input/newick.hpp"
#include "input/table_file.hpp"

namespace genetide {
namespace {

using Settings = nlohmann::ordered_json;

constexpr int settings_format = 3;
constexpr const char* genes_file = "job_genes.tsv";
constexpr int counts_format = 2;

/// Adds the model's options that format 1 lacks. Each is null if it is not used.
void add_further_settings(const Model& model, Settings& all) {
    const ModelSpec& spec = model.spec;
    const auto number = [](const std::optional<double>& value) {
        return value ? Settings(*value) : Settings();
    };
    for (const char* name : {"stem-rates", "wgd", "annotation-error", "error-by-genome", "both-sides"})
        all[name] = nullptr;
    for (const Clade& clade : spec.clades)
        all["stem-rates"].push_back(
            {{"name", clade.name}, {"genomes", clade.genomes}, {"extent", clade.extent}});
    for (const WgdEvent& event : spec.wgds) {
        all["wgd"].push_back({{"genomes", event.genomes},
                              {"k", event.copies},
                              {"age", number(event.age)},
                              {"retention", number(event.retention)},
                              {"name", event.name}});
    }
    if (spec.annotation_error) all["annotation-error"] = true;
    if (!spec.error_genomes.empty()) all["error-by-genome"] = spec.error_genomes;
    if (!model.observation.one_side.empty()) all["both-sides"] = model.observation.one_side;
}

void read_further_settings(const Settings& settings, const Table& table, ModelSpec& spec, Observation& seen) {
    const auto number = [](const Settings& value) {
        return value.is_null() ? std::nullopt : std::optional<double>(value);
    };
    for (const Settings& clade : settings.value("stem-rates", Settings()))
        spec.clades.push_back({clade.at("name"), clade.at("genomes"), clade.at("extent")});
    for (const Settings& event : settings.value("wgd", Settings())) {
        spec.wgds.push_back({event.at("genomes"), event.at("k"), number(event.at("age")),
                             number(event.at("retention")), event.at("name"),
                             fmt::format("wgd{}", spec.wgds.size() + 1)});
    }
    spec.shares_root_factors = settings.value("shares-root-factors", false);
    spec.annotation_error = settings.value("annotation-error", Settings()) == true;
    const Settings by_genome = settings.value("error-by-genome", Settings());
    if (by_genome.is_array()) by_genome.get_to(spec.error_genomes);
    // The logs of format 2 have no letters beyond ASCII in their columns' names.
    for (std::string name : by_genome == true ? table.genomes : std::vector<std::string>()) {
        std::ranges::replace_if(
            name, [](unsigned char c) { return c >= 0x80; }, '_');
        spec.error_genomes.push_back(name);
    }
    for (const Settings& genome : settings.value("both-sides", Settings())) seen.one_side.push_back(genome);
}

/// Each tree after its count, with the genomes' numbers for their names.
Settings settings_of_sample(const Problem& problem) {
    Settings all;
    if (!problem.tree_sample) return all;
    const auto numbers = genome_numbers(problem.tree->leaf_count);
    for (std::size_t i = 0; const Tree& tree : problem.tree_sample->trees)
        all.push_back({problem.tree_sample->counts[i++], to_newick(tree, numbers)});
    return all;
}

std::shared_ptr<const WeightedTrees> sample_from(const Settings& all, int genomes,
                                                 const std::string& source) {
    if (all.is_null()) return nullptr;
    const auto numbers = genome_numbers(genomes);
    WeightedTrees sample;
    for (const Settings& each : all) {
        sample.counts.push_back(each.at(0));
        if (sample.counts.back() < 1) throw InputError(source + " is damaged: a tree's count is below 1");
        sample.trees.push_back(parse_matched_tree(each.at(1).get<std::string>(), numbers, source).tree);
    }
    return std::make_shared<const WeightedTrees>(std::move(sample));
}

/// By the names of the options.
Settings settings_of(const StoredJob& job) {
    const JobSpec& spec = job.spec;
    const Model& model = spec.problem.model;
    const auto newick = [&](const std::optional<Tree>& tree) {
        return tree ? Settings(to_newick(*tree, job.table.genomes)) : Settings();
    };
    Settings all{{"auto", job.is_auto},
                 {"model", model.spec.process},
                 {"family-rates", model.spec.family_rates},
                 {"branch-rates", model.spec.branch_rates},
                 {"shares-root-factors", model.spec.shares_root_factors},
                 {"root", model.spec.root},
                 {"dated", model.dated},
                 {"min-genes", model.observation.min_genes},
                 {"min-genomes", model.observation.min_genomes},
                 {"completeness", model.observation.completeness},
                 {"tree", newick(spec.problem.tree)},
                 {"start-tree", newick(spec.start_tree)},
                 {"constraint", newick(spec.problem.constraint)},
                 {"constraint-has-root", spec.problem.constraint_has_root},
                 {"priors", to_toml(spec.problem.priors)},
                 {"prior-only", spec.prior_only},
                 {"seed", spec.seed},
                 {"runs", spec.runs},
                 {"search-effort", spec.search_effort}};
    add_further_settings(model, all);
    all["tree-sample"] = settings_of_sample(spec.problem);
    return all;
}

JobSpec spec_from(const Settings& settings, const Table& table, const std::string& source) {
    const auto tree = [&](const std::string& name) -> std::optional<Tree> {
        if (settings.at(name).is_null()) return std::nullopt;
        return match_tree(parse_newick(settings.at(name).get<std::string>(), source), table.genomes, source,
                          ExtraLeaves::refuse,
                          name == "constraint" ? MissingGenomes::leave_free : MissingGenomes::refuse)
            .tree;
    };
    ModelSpec spec{settings.at("model"), settings.at("family-rates"), settings.at("branch-rates"), {},
                   settings.at("root"),  settings.at("dated")};
    const Settings whole_clades = settings.value("clade-rates", Settings());  // Of formats 1 and 2.
    for (const auto& [name, genomes] : whole_clades.items()) spec.clades.push_back({name, genomes});
    Observation seen{settings.at("min-genes"), settings.at("min-genomes"), settings.at("completeness")};
    read_further_settings(settings, table, spec, seen);
    const Model model(spec, seen);
    return {{model, parse_priors(settings.at("priors"), source), tree("tree"), tree("constraint"),
             sample_from(settings.value("tree-sample", Settings()), table.genome_count(), source),
             settings.value("constraint-has-root", true)},
            tree("start-tree"),
            settings.at("prior-only"),
            settings.at("seed"),
            settings.at("runs"),
            settings.at("search-effort")};
}

/// job.json describes job_counts.tsv, except in format 1, whose first line does.
Table stored_counts(const RunFolder& folder, const Settings& all) {
    TextInput input(folder.counts().string());
    if (!all.contains("counts")) return read_table(input).table;
    if (all.at("counts").at("format") != counts_format)
        throw input.error(0, "is of a later format than this version of genetide reads");
    return read_annotated_table(input, all.at("counts").at("annotation_columns"));
}

std::optional<std::string> table_difference(const Table& stored, const Table& wanted) {
    if (stored.genomes != wanted.genomes) return "the table has other genomes, or has them in another order";
    if (stored.family_count() != wanted.family_count())
        return fmt::format("the table has {} families, not {}", wanted.family_count(), stored.family_count());
    const auto [before, now] =
        std::mismatch(stored.counts.begin(), stored.counts.end(), wanted.counts.begin());
    if (before == stored.counts.end()) return std::nullopt;
    const auto cell = static_cast<std::size_t>(before - stored.counts.begin());
    return fmt::format("the table's count of family {} in {} is {}, not {}",
                       in_quotes(wanted.families[cell / wanted.genomes.size()]),
                       in_quotes(wanted.genomes[cell % wanted.genomes.size()]), *now, *before);
}

std::string priors_difference(const std::string& stored, const std::string& wanted) {
    std::istringstream old_lines(stored);
    std::istringstream new_lines(wanted);
    std::string before;
    std::string now;
    while (before == now && std::getline(old_lines, before)) std::getline(new_lines, now);
    return fmt::format("the priors have {}, not {}", now, before);
}

void set_labels(const StoredJob& job, Settings& all) {
    if (job.user_tree) all["labelled_tree"] = to_newick(job.user_tree->tree, job.user_tree->labels);
    if (job.user_tree && job.user_tree->rooted) all["rooted"] = *job.user_tree->rooted;
}

/// The settings' Newick would not keep the numbers of inner nodes, on which the samples depend.
struct PackedJob {
    Table table;
    std::string settings;
    std::optional<Tree> tree, constraint, start_tree;

    void serialize(auto& archive) {
        archive("genomes", table.genomes, "families", table.families, "counts", table.counts, "settings",
                settings, "tree", tree, "constraint", constraint, "start_tree", start_tree);
    }
};

}  // namespace

void write_stored_job(const RunFolder& folder, const StoredJob& job) {
    Settings all{{"format", settings_format}, {"settings", settings_of(job)}};
    if (job.node_numbers == NodeNumbers::by_genomes) all["node_numbers"] = "by genomes";
    all["counts"] = {{"format", counts_format}, {"annotation_columns", job.table.annotations.size()}};
    set_labels(job, all);
    if (job.max_genes) all["max_genes"] = *job.max_genes;
    all["set_aside"] = job.set_aside;
    replace_file(folder.settings(), all.dump(1) + '\n', Durability::on_disk);
    // Only job.json shows that the table is a job's own, so it comes first.
    replace_file(
        folder.counts(), [&](std::ostream& out) { write_annotated_table(out, job.table); },
        Durability::on_disk);
    std::filesystem::remove(folder.path() / genes_file);
    if (job.table.gene_names)
        replace_file(folder.path() / genes_file,
                     [&](std::ostream& out) { job.table.gene_names->write(out, job.table); });
}

void relabel_stored_job(const RunFolder& folder, const StoredJob& job) {
    Settings all = Settings::parse(read_file(folder.settings()));
    set_labels(job, all);
    replace_file(folder.settings(), all.dump(1) + '\n', Durability::on_disk);
}

std::shared_ptr<const GeneNames> read_stored_genes(const RunFolder& folder) {
    std::ifstream file(folder.path() / genes_file);
    return file ? std::make_shared<GeneNames>(GeneNames::read(file)) : nullptr;
}

StoredJob read_stored_job(const RunFolder& folder) {
    const std::string source = folder.settings().string();
    if (!std::filesystem::exists(source))
        throw InputError(folder.path().string() + " holds no job: it has no job.json");
    try {
        const auto all = Settings::parse(read_file(source));
        if (all.at("format").get<int>() > settings_format)
            throw InputError(source + " is of a later format than this version of genetide reads");
        StoredJob job{stored_counts(folder, all), {}, {}};
        job.spec = spec_from(all.at("settings"), job.table, source);
        job.is_auto = all.at("settings").value("auto", false);
        if (!all.contains("node_numbers")) job.node_numbers = NodeNumbers::as_stored;
        if (all.contains("max_genes")) job.max_genes = all.at("max_genes").get<int>();
        job.set_aside = all.value("set_aside", SetAside());
        if (all.contains("labelled_tree")) {
            job.user_tree =
                parse_matched_tree(all.at("labelled_tree").get<std::string>(), job.table.genomes, source);
            if (all.contains("rooted")) job.user_tree->rooted = all.at("rooted").get<bool>();
        }
        return job;
    } catch (const Settings::exception& error) {
        throw input_error("{} is damaged: {}", source, error.what());
    }
}

std::string pack_job(const StoredJob& job) {
    const JobSpec& spec = job.spec;
    return to_bytes(PackedJob{job.table, settings_of(job).dump(), spec.problem.tree, spec.problem.constraint,
                              spec.start_tree});
}

StoredJob unpack_job(const std::string& bytes) {
    PackedJob packed;
    from_bytes(bytes, packed);
    const auto settings = Settings::parse(packed.settings);
    JobSpec spec = spec_from(settings, packed.table, "the job from rank 0");
    spec.problem.tree = packed.tree;
    spec.problem.constraint = packed.constraint;
    spec.start_tree = packed.start_tree;
    return {std::move(packed.table), std::move(spec), {}, {}, settings.value("auto", false)};
}

std::vector<std::string> differences(const StoredJob& stored, const StoredJob& wanted) {
    // Most settings have a meaning only for their table.
    if (const auto of_table = table_difference(stored.table, wanted.table)) return {*of_table};
    std::vector<std::string> found;
    const Settings now = settings_of(wanted);
    const Settings then = settings_of(stored);
    for (const auto& [name, before] : then.items()) {
        if (now.at(name) == before) continue;
        const std::string old_text = before.is_null() ? "not given" : before.dump();
        const std::string new_text = now.at(name).is_null() ? "not given" : now.at(name).dump();
        if (name == "priors") {
            found.push_back(priors_difference(before, now.at(name)));
        } else if (old_text.size() + new_text.size() > 80) {
            found.push_back(fmt::format("--{} is not the same", name));
        } else {
            found.push_back(fmt::format("--{} was {} and is now {}", name, old_text, new_text));
        }
    }
    return found;
}

// Only numbers go in whose form no later version can change.
std::uint64_t fingerprint(const StoredJob& job) {
    const JobSpec& spec = job.spec;
    const Model& model = spec.problem.model;
    const auto& counts = job.table.counts;
    const std::string shape = fmt::format("{} {} {} {} {} {} {} {} {}", spec.seed, spec.runs, spec.prior_only,
                                          job.table.genome_count(), model.spec.process,
                                          model.spec.family_rates, !model.table.per_branch.empty(),
                                          model.spec.root, spec.problem.tree ? spec.problem.tree->size() : 0);
    return hash_bytes(hash_bytes(0, shape),
                      {reinterpret_cast<const char*>(counts.data()), counts.size() * sizeof(int)});
}

}  // namespace genetide
