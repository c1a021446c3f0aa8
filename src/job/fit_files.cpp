#include "job/fit_files.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "ancestry/family_rates.hpp"
#include "ancestry/node_names.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "data/newick.hpp"

namespace genetide {
namespace {

using FitJson = nlohmann::ordered_json;

constexpr int fit_format = 1;
constexpr double no_number = std::numeric_limits<double>::quiet_NaN();

/// With these and fit.nwk, `loglik`, `simulate` and `ancestors` have the fitted model.
std::vector<std::string> given_rate_words(const StoredJob& job, const State& state) {
    const Model& model = job.spec.problem.model;
    const ModelSpec& spec = model.spec;
    std::vector<std::string> words{"--model",        spec.process,      "--root",         spec.root,
                                   "--family-rates", spec.family_rates, "--branch-rates", spec.branch_rates};
    const auto add = [&](const std::string& flag, const auto& value) {
        words.insert(words.end(), {flag, fmt::format("{}", value)});
    };
    if (spec.dated) words.emplace_back("--dated");
    for (const Clade& clade : spec.clades) {
        std::vector<std::string> names;
        for (const int genome : clade.genomes) names.push_back(job.table.genomes[genome]);
        add("--clade-rates", clade.name + "=" + join(names, ","));
    }
    for (int i = 0; const ModelParameter& own : model.table.globals) {
        if (i < rate_kinds.size() && !model.classes_have_own_rates) add("--" + own.name, state.globals[i]);
        if (!own.is_logged) add("--set", fmt::format("{}={}", own.name, state.globals[i]));
        ++i;
    }
    for (const auto& [flag, parameters] : model.table.options) {
        std::vector<std::string> values;
        for (const int i : parameters) values.push_back(fmt::format("{}", state.globals[i]));
        add(flag, join(values, ","));
    }
    return words;
}

std::string fit_json(const FitResults& results) {
    const Fit& fit = results.fits[results.best];
    const StoredJob& job = results.job;
    FitJson parameters = FitJson::object();
    for (const MlEstimate& each : fit.parameters) {
        parameters[each.name] = {{"estimate", each.value},
                                 {"standard_error", each.standard_error},
                                 {"fixed", each.is_fixed},
                                 {"at_boundary", each.at_boundary}};
        if (each.interval) parameters[each.name]["bootstrap95"] = *each.interval;
    }
    FitJson all{{"format", fit_format},
                {"version", GENETIDE_VERSION},
                {"command", results.command},
                {"seed", job.spec.seed},
                {"model", describe(job.spec.problem.model)},
                {"genomes", job.table.genome_count()},
                {"families", job.table.family_count()},
                {"loglik", fit.log_likelihood},
                {"converged", fit.converged},
                {"free_parameters", fit.free_parameters},
                {"aic", fit.aic()},
                {"bic", fit.bic()},
                {"parameters", parameters},
                {"given_rates", given_rate_words(job, fit.state)},
                {"warnings", fit.warnings}};
    if (results.fits.size() > 1) all["best_tree"] = results.best + 1;
    if (fit.replicates > 0) all["bootstrap_replicates"] = fit.replicates;
    if (!fit.clusters.empty()) all["clustered_loglik"] = fit.clustered_log_likelihood;
    return all.dump(2, ' ', false, FitJson::error_handler_t::replace) + '\n';
}

std::string fit_newick(const StoredJob& job, const Fit& fit) {
    const State& state = fit.state;
    const Model& model = job.spec.problem.model;
    std::vector<std::string> labels = job.table.genomes;
    for (int node = state.tree.leaf_count; node < state.tree.size(); ++node) {
        const bool has_support = !fit.supports.empty() && node != state.tree.root;
        labels.push_back(job.spec.problem.tree ? job.user_tree->labels[node]
                         : has_support         ? fmt::format("{:.0f}", 100 * fit.supports[node])
                                               : "");
    }
    const auto factors = [&](int node) {
        if (state.branches.empty() || node == state.tree.root) return std::string();
        std::vector<std::string> pairs;
        for (int i = 0; const ModelParameter& own : model.table.per_branch) {
            if (own.spread != no_parameter)
                pairs.push_back(fmt::format("{}={}", own.name, state.branch(node)[i]));
            ++i;
        }
        return "[&" + join(pairs, ",") + "]";
    };
    return to_newick(state.tree, labels, {.comment = factors}) + '\n';
}

void write_fitted_branches(const std::filesystem::path& path, const StoredJob& job, const Fit& fit) {
    const State& state = fit.state;
    const auto factors = job.spec.problem.model.branch_factors(state);
    const auto names = name_nodes(state.tree, job.table.genomes, job.user_tree);
    const std::vector<std::string> columns{"node",        "parent", "length",  "standard_error",
                                           "at_boundary", "lower",  "upper",   "support",
                                           "duplication", "loss",   "transfer"};
    write_tidy_table(path, columns, [&](TidyTable& out) {
        for (const int node : reading_order(state.tree)) {
            if (node == state.tree.root) continue;
            const MlEstimate& length = fit.lengths[node];
            out.text(names[node]).text(names[state.tree[node].parent]).number(length.value);
            out.number(length.standard_error).text(length.at_boundary ? "true" : "false");
            for (const double end : length.interval.value_or(std::array{no_number, no_number}))
                out.number(end);
            out.number(fit.supports.empty() ? no_number : fit.supports[node]);
            const Rates events = rates_at(state.globals) * factors[node] * length.value;
            out.number(events.duplication).number(events.loss).number(events.transfer).end_row();
        }
    });
}

void write_candidates(const std::filesystem::path& path, const FitResults& results) {
    const std::vector<std::string> columns{"tree",     "loglik",          "difference", "standard_error",
                                           "rell",     "free_parameters", "aic",        "bic",
                                           "converged"};
    replace_file(path, [&](std::ostream& out) {
        out << join(columns, "\t") << '\n';
        for (std::size_t i = 0; i < results.fits.size(); ++i) {
            const Fit& fit = results.fits[i];
            const FitComparison& own = results.comparisons[i];
            out << fmt::format("{}\t{:.3f}\t{:.3f}\t{:.3f}\t{:.4f}\t{}\t{:.2f}\t{:.2f}\t{}\n", i + 1,
                               fit.log_likelihood, own.difference, own.standard_error, own.rell,
                               fit.free_parameters, fit.aic(), fit.bic(), fit.converged);
        }
    });
}

std::vector<ClassMeans> fitted_class_means(const StoredJob& job, const Fit& fit) {
    const Model& model = job.spec.problem.model;
    const State& state = fit.state;
    if (model.classes == 1) return {};
    if (fit.clusters.empty()) return family_class_means(model, {&state, 1}, job.table);
    std::vector<ClassMeans> families;
    for (const int cluster : fit.clusters) {
        std::vector<double> certain(model.classes);
        certain[cluster] = 1;
        families.emplace_back().add(certain, model.evolution(state).classes, state, 1);
    }
    return families;
}

std::string error_text(const MlEstimate& estimate) {
    if (estimate.is_fixed) return "fixed";
    if (estimate.at_boundary) return "at a boundary";
    if (estimate.on_plateau) return "on a plateau";
    return std::isnan(estimate.standard_error) ? "-" : fmt::format("{:.3g}", estimate.standard_error);
}

}  // namespace

void write_fit(const std::filesystem::path& folder, const FitResults& results,
               std::span<const Categories> categories) {
    const Fit& fit = results.fits[results.best];
    const StoredJob& job = results.job;
    for (const char* name : {"fit.json", "candidates.tsv"}) std::filesystem::remove(folder / name);
    replace_file(folder / "fit.nwk", fit_newick(job, fit));
    write_fitted_branches(folder / "fit_branches.tsv", job, fit);
    if (results.fits.size() > 1) write_candidates(folder / "candidates.tsv", results);
    write_family_rates(folder, job.spec.problem.model, job.table, fitted_class_means(job, fit), categories);
    replace_file(folder / "fit.json", fit_json(results));
}

std::string fit_text(const FitResults& results) {
    std::string text;
    for (std::size_t i = 0; i < results.comparisons.size(); ++i) {
        const FitComparison& own = results.comparisons[i];
        if (i == 0)
            text += fmt::format("{:<6}{:>14}{:>12}{:>12}{:>8}\n", "tree", "loglik", "difference",
                                "std. error", "RELL");
        text += fmt::format("{:<6}{:>14.2f}{:>12.2f}{:>12.2f}{:>8.3f}\n", i + 1,
                            results.fits[i].log_likelihood, own.difference, own.standard_error, own.rell);
    }
    if (!text.empty()) text += fmt::format("\nTree {} is the most likely.\n", results.best + 1);
    const Fit& fit = results.fits[results.best];
    text += fmt::format("{:<22}{:>12}{:>15}{}\n", "parameter", "estimate", "std. error",
                        fit.replicates > 1 ? "  bootstrap 95%" : "");
    for (const MlEstimate& each : fit.parameters) {
        text += fmt::format("{:<22}{:>12.5g}{:>15}", each.name, each.value, error_text(each));
        if (each.interval)
            text += fmt::format("  {:.4g} to {:.4g}", each.interval->front(), each.interval->back());
        text += '\n';
    }
    return text + fmt::format("\nLog-likelihood {:.3f} with {}; AIC {:.1f}, BIC {:.1f}.\n",
                              fit.log_likelihood, counted(fit.free_parameters, "free parameter"), fit.aic(),
                              fit.bic());
}

}  // namespace genetide
