#include "store/stored_job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <sstream>

#include "core/archive.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "data/names.hpp"
#include "data/newick.hpp"
#include "data/table_file.hpp"
#include "genetide/error.hpp"

namespace genetide {
namespace {

using Settings = nlohmann::ordered_json;

constexpr int settings_format = 1;
constexpr int counts_format = 2;

/// By the names of the options.
Settings settings_of(const StoredJob& job) {
    const JobSpec& spec = job.spec;
    const Model& model = spec.problem.model;
    const auto newick = [&](const std::optional<Tree>& tree) {
        return tree ? Settings(to_newick(*tree, job.table.genomes)) : Settings();
    };
    Settings clades = Settings::object();
    for (const Clade& clade : model.spec.clades) clades[clade.name] = clade.genomes;
    return {{"auto", job.is_auto},
            {"model", model.spec.process},
            {"family-rates", model.spec.family_rates},
            {"branch-rates", model.spec.branch_rates},
            {"clade-rates", clades},
            {"root", model.spec.root},
            {"dated", model.dated},
            {"min-genes", model.observation.min_genes},
            {"min-genomes", model.observation.min_genomes},
            {"completeness", model.observation.completeness},
            {"tree", newick(spec.problem.tree)},
            {"start-tree", newick(spec.start_tree)},
            {"constraint", newick(spec.problem.constraint)},
            {"priors", to_toml(spec.problem.priors)},
            {"prior-only", spec.prior_only},
            {"seed", spec.seed},
            {"runs", spec.runs},
            {"search-effort", spec.search_effort}};
}

JobSpec spec_from(const Settings& settings, const Table& table, const std::string& source) {
    const auto tree = [&](const char* name) -> std::optional<Tree> {
        if (settings.at(name).is_null()) return std::nullopt;
        return match_tree(parse_newick(settings.at(name).get<std::string>(), source), table.genomes, source)
            .tree;
    };
    ModelSpec spec{settings.at("model"), settings.at("family-rates"), settings.at("branch-rates"), {},
                   settings.at("root"),  settings.at("dated")};
    for (const auto& [name, genomes] : settings.at("clade-rates").items())
        spec.clades.push_back({name, genomes});
    const Model model(spec,
                      {settings.at("min-genes"), settings.at("min-genomes"), settings.at("completeness")});
    return {{model, parse_priors(settings.at("priors"), source), tree("tree"), tree("constraint")},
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

std::uint64_t hash_bytes(std::uint64_t hash, std::string_view bytes) {
    for (const unsigned char byte : bytes) hash = (hash ^ byte) * 0x100000001b3U;  // FNV-1a
    return hash;
}

/// The settings' Newick would not keep the numbers of inner nodes, on which the samples depend.
struct PackedJob {
    Table table;
    std::string settings;
    std::optional<Tree> tree, constraint, start_tree;

    template <class Archive>
    void serialize(Archive& archive) {
        archive("genomes", table.genomes, "families", table.families, "counts", table.counts, "settings",
                settings, "tree", tree, "constraint", constraint, "start_tree", start_tree);
    }
};

}  // namespace

void write_stored_job(const RunFolder& folder, const StoredJob& job) {
    Settings all{{"format", settings_format}, {"settings", settings_of(job)}};
    all["counts"] = {{"format", counts_format}, {"annotation_columns", job.table.annotations.size()}};
    if (job.user_tree) all["labelled_tree"] = to_newick(job.user_tree->tree, job.user_tree->labels);
    if (job.user_tree && job.user_tree->rooted) all["rooted"] = *job.user_tree->rooted;
    if (job.max_genes) all["max_genes"] = *job.max_genes;
    replace_file(folder.settings(), all.dump(1) + '\n', Durability::on_disk);
    // Only job.json shows that the table is a job's own, so it comes first.
    replace_file(
        folder.counts(), [&](std::ostream& out) { write_annotated_table(out, job.table); },
        Durability::on_disk);
}

StoredJob read_stored_job(const RunFolder& folder) {
    const std::string source = folder.settings().string();
    if (!std::filesystem::exists(source))
        throw InputError(folder.path().string() + " holds no job: it has no job.json");
    try {
        const auto all = Settings::parse(read_file(source));
        if (all.at("format") != settings_format)
            throw InputError(source + " is of a later format than this version of genetide reads");
        StoredJob job{stored_counts(folder, all), {}, {}};
        job.spec = spec_from(all.at("settings"), job.table, source);
        job.is_auto = all.at("settings").value("auto", false);
        if (all.contains("max_genes")) job.max_genes = all.at("max_genes").get<int>();
        if (all.contains("labelled_tree")) {
            job.user_tree = match_tree(parse_newick(all.at("labelled_tree").get<std::string>(), source),
                                       job.table.genomes, source);
            if (all.contains("rooted")) job.user_tree->rooted = all.at("rooted").get<bool>();
        }
        return job;
    } catch (const Settings::exception& error) {
        throw InputError(fmt::format("{} is damaged: {}", source, error.what()));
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
