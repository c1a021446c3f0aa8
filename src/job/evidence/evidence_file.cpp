#include "job/evidence/evidence.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "input/newick.hpp"

namespace genetide {
namespace {

using EvidenceJson = nlohmann::ordered_json;

constexpr int evidence_format = 1;

/// Sums, so that neither the order of families or genomes nor the families' names count.
/// With --both-sides, also of the root that divides them.
std::string hash_of_counts(const Table& table, const Observation& seen) {
    std::vector<std::uint64_t> genomes(table.genomes.size());
    for (std::size_t i = 0; i < genomes.size(); ++i) {
        for (const unsigned char byte : table.genomes[i]) genomes[i] = mix_bits(genomes[i] ^ byte);
    }
    std::array<std::uint64_t, 2> sides{};
    for (int i = 0; i < genomes.size() && !seen.one_side.empty(); ++i) sides[seen.group_of(i)] += genomes[i];
    std::uint64_t sum = std::min(sides[0], sides[1]);
    for (int family = 0; family < table.family_count(); ++family) {
        std::uint64_t row = 0;
        for (std::size_t i = 0; i < genomes.size(); ++i) row += mix_bits(genomes[i] + table.row(family)[i]);
        sum += mix_bits(row);
    }
    return fmt::format("{:016x}", sum);
}

struct StoredEvidence {
    std::string name;
    double value = 0;
    double error = 0;
    std::string model;
    std::vector<std::string> warnings;
    int families = 0;
    int genomes = 0;
    std::string hash;
    int min_genes = 0;
    int min_genomes = 0;
};

StoredEvidence read_evidence(const std::string& name) {
    const auto path = std::filesystem::is_directory(name) ? evidence_file(name) : std::filesystem::path(name);
    try {
        const auto all = EvidenceJson::parse(read_file(path));
        if (all.at("format") != evidence_format)
            throw InputError(path.string() + " is of a later format than this version of genetide reads");
        if (all.at("log_evidence").is_null())
            throw InputError(path.string() + " has no estimate; its warnings say why");
        const auto& data = all.at("data");
        return {name,
                all.at("log_evidence"),
                all.at("standard_error"),
                all.at("model"),
                all.at("warnings"),
                data.at("families"),
                data.at("genomes"),
                data.at("hash"),
                data.at("min_genes"),
                data.at("min_genomes")};
    } catch (const EvidenceJson::exception& error) {
        throw input_error("{} is no result of genetide evidence (a table needs --out): {}", path.string(),
                          error.what());
    }
}

void check_same_data(const StoredEvidence& a, const StoredEvidence& b) {
    const auto refuse = [&](const std::string& cause) {
        throw input_error("{} and {} are of different data and cannot be compared: {}", a.name, b.name,
                          cause);
    };
    if (a.min_genomes != b.min_genomes)
        refuse(fmt::format("--min-genomes is {} and {}", a.min_genomes, b.min_genomes));
    // A family in two genomes has two genes anyway.
    if (std::max(a.min_genes, a.min_genomes) != std::max(b.min_genes, b.min_genomes))
        refuse(fmt::format("--min-genes is {} and {}", a.min_genes, b.min_genes));
    if (a.families != b.families) refuse(fmt::format("they have {} and {} families", a.families, b.families));
    if (a.genomes != b.genomes) refuse(fmt::format("they have {} and {} genomes", a.genomes, b.genomes));
    if (a.hash != b.hash) refuse("their tables have other counts or other genomes");
}

/// The scale of Kass and Raftery (1995), for what is left of the log Bayes factor after twice its error.
/// `side` completes "strong evidence ...".
std::string strength_of_evidence(const StoredEvidence& worse, const StoredEvidence& best,
                                 const std::string& side) {
    const double sure = best.value - worse.value - 2 * std::hypot(best.error, worse.error);
    if (sure < 0) return "no difference beyond the error";
    if (sure < 1) return "a difference hardly worth mentioning";
    return std::string(sure < 3 ? "positive" : sure < 5 ? "strong" : "very strong") + " evidence " + side;
}

}  // namespace

std::filesystem::path evidence_file(const std::filesystem::path& folder) { return folder / "evidence.json"; }

void write_evidence(const std::filesystem::path& folder, const StoredJob& job, const Evidence& evidence,
                    const std::string& command) {
    const Problem& problem = job.spec.problem;
    const auto estimated = [&](double Bridge::*member) {
        return evidence.estimate ? EvidenceJson(*evidence.estimate.*member) : EvidenceJson();
    };
    const auto newick = [&](const std::optional<Tree>& tree) {
        return tree ? EvidenceJson(to_newick(*tree, job.table.genomes)) : EvidenceJson();
    };
    const EvidenceJson all{{"format", evidence_format},
                           {"version", GENETIDE_VERSION},
                           {"log_evidence", estimated(&Bridge::log_normaliser)},
                           {"standard_error", estimated(&Bridge::standard_error)},
                           {"warnings", evidence.warnings},
                           {"data",
                            {{"families", job.table.family_count()},
                             {"genomes", job.table.genome_count()},
                             {"hash", hash_of_counts(job.table, problem.model.observation)},
                             {"min_genes", problem.model.observation.min_genes},
                             {"min_genomes", problem.model.observation.min_genomes}}},
                           {"model", describe(problem.model)},
                           {"tree", newick(problem.tree)},
                           {"constraint", newick(problem.constraint)},
                           {"priors", to_toml(problem.priors)},
                           {"command", command},
                           {"seed", job.spec.seed},
                           {"runs", job.spec.runs},
                           {"samples", evidence.samples},
                           {"paths", evidence.paths},
                           {"path_steps", evidence.path_steps},
                           {"overlap", estimated(&Bridge::overlap)}};
    replace_file(evidence_file(folder),
                 all.dump(2, ' ', false, EvidenceJson::error_handler_t::replace) + '\n');
}

EvidenceComparison compare_evidence(std::span<const std::string> names) {
    std::vector<StoredEvidence> results;
    for (const std::string& name : names) {
        results.push_back(read_evidence(name));
        check_same_data(results.front(), results.back());
    }
    std::ranges::stable_sort(results, {}, [](const StoredEvidence& result) { return -result.value; });
    const StoredEvidence& best = results.front();
    double total = 0;
    for (const StoredEvidence& result : results) total += std::exp(result.value - best.value);
    EvidenceComparison comparison{
        "result\tlog_evidence\tstandard_error\tlog_bayes_factor\tprobability\tverdict\tmodel\n", {}};
    for (const StoredEvidence& result : results) {
        comparison.table +=
            fmt::format("{}\t{:.2f}\t{:.2f}\t{:.2f}\t{:.3f}\t{}\t{}\n", text_cell(result.name), result.value,
                        result.error, result.value - best.value, std::exp(result.value - best.value) / total,
                        &result == &best ? "best" : strength_of_evidence(result, best, "against"),
                        text_cell(result.model));
        for (const std::string& warning : result.warnings)
            comparison.notes.push_back(fmt::format("Warning for {}: {}", result.name, warning));
    }
    if (results.size() > 1) {
        const StoredEvidence& second = results[1];
        comparison.notes.push_back(fmt::format(
            "{} has the highest evidence. Its log Bayes factor over the next, {}, is {:.2f} with a standard "
            "error of {:.2f}: {}.",
            best.name, second.name, best.value - second.value, std::hypot(best.error, second.error),
            strength_of_evidence(second, best, "in favour of " + best.name)));
    }
    return comparison;
}

}  // namespace genetide
