#include "job/store/fit_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "core/lists.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "history/ancestry/family_rates.hpp"
#include "history/ancestry/node_names.hpp"
#include "history/ancestry/results.hpp"
#include "input/names.hpp"
#include "input/newick.hpp"
#include "input/tree_edit.hpp"
#include "job/store/output_files.hpp"
#include "job/store/stored_states.hpp"
#include "results/report/report.hpp"

namespace genetide {
namespace {

using FitJson = nlohmann::ordered_json;

constexpr int fit_format = 1;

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
        add(clade.extent == Clade::Extent::whole ? "--clade-rates" : "--stem-rates",
            clade.name + "=" + join(picked(job.table.genomes, clade.genomes), ","));
    }
    if (!spec.wgds.empty()) add("--wgd", spec.wgd_file);
    if (spec.annotation_error)
        words.emplace_back(spec.error_genomes.empty() ? "--annotation-error" : "--error-by-genome");
    for (int i = 0; const ModelParameter& own : model.table.globals) {
        if (i < rate_kinds.size() && !model.classes_have_own_rates) add("--" + own.name, state.globals[i]);
        if (own.is_set_by_name() && own.tied_to == no_parameter)
            add("--set", fmt::format("{}={}", own.name, state.globals[i]));
        ++i;
    }
    for (const auto& [flag, parameters] : model.table.options)
        add(flag, fmt::to_string(fmt::join(picked(state.globals, parameters), ",")));
    return words;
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
            if (own.can_vary() && own.tied_to == no_parameter)
                pairs.push_back(fmt::format("{}={}", own.name, state.branch(node)[i]));
            ++i;
        }
        return "[&" + join(pairs, ",") + "]";
    };
    return to_newick(state.tree, labels, {.comment = factors}) + '\n';
}

FitJson state_json(const StoredJob& job, const Fit& fit) {
    FitJson globals = FitJson::object();
    for (int i = 0; const ModelParameter& own : job.spec.problem.model.table.globals)
        globals[own.name] = fit.state.globals[i++];
    return {{"globals", globals}, {"tree", fit_newick(job, fit)}};
}

State state_from(const FitJson& json, const StoredJob& job, const std::string& source) {
    const Model& model = job.spec.problem.model;
    const NamedTree tree = parse_matched_tree(json.at("tree").get<std::string>(), job.table.genomes, source);
    if (!tree.tree.has_lengths()) throw InputError(source + " is damaged: its tree lacks lengths");
    State state = model.typical_state(tree.tree);
    for (int i = 0; const ModelParameter& own : model.table.globals)
        state.globals[i++] = json.at("globals").at(own.name);
    read_branch_values(tree, model, source, state);
    model.complete(state);
    return state;
}

double number_or_none(const FitJson& json) { return json.is_null() ? no_value : json.get<double>(); }

MlEstimate stored_estimate(const std::string& name, const FitJson& json) {
    MlEstimate estimate{name,
                        number_or_none(json.at("estimate")),
                        number_or_none(json.at("standard_error")),
                        json.at("fixed"),
                        json.at("at_boundary"),
                        json.at("on_plateau")};
    if (json.contains("bootstrap95"))
        estimate.interval = {number_or_none(json.at("bootstrap95").at(0)),
                             number_or_none(json.at("bootstrap95").at(1))};
    return estimate;
}

Summary summary_of_fit(const StoredJob& job, const Tree& tree) {
    const Model& model = job.spec.problem.model;
    Summary summary;
    summary.best.tree = model.unrooted() ? unrooted(tree) : tree;
    JobStatus& status = summary.status;
    status.seed = job.spec.seed;
    status.genomes = job.table.genomes;
    status.families = job.table.family_count();
    status.model = describe(model);
    status.dated = model.dated;
    status.rooted = !model.unrooted();
    status.fixed_topology = job.spec.problem.tree.has_value();
    for (const ModelParameter& own : model.table.globals) status.units[own.name] = own.unit;
    return summary;
}

std::string fit_json(const FitResults& results) {
    const Fit& fit = results.fits[results.best];
    const StoredJob& job = results.job;
    FitJson parameters = FitJson::object();
    for (const MlEstimate& each : fit.parameters) {
        parameters[each.name] = {{"estimate", each.value},
                                 {"standard_error", each.standard_error},
                                 {"fixed", each.is_fixed},
                                 {"at_boundary", each.at_boundary},
                                 {"on_plateau", each.on_plateau}};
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
    all["state"] = state_json(job, fit);
    return all.dump(2, ' ', false, FitJson::error_handler_t::replace) + '\n';
}

void write_fitted_branches(const std::filesystem::path& path, const StoredJob& job, const Fit& fit) {
    const State& state = fit.state;
    const auto factors = job.spec.problem.model.branch_factors(state);
    const auto names = name_nodes(state.tree, job.table.genomes, job.user_tree, job.node_numbers);
    const std::vector<std::string> columns{"node",        "parent", "length",  "standard_error",
                                           "at_boundary", "lower",  "upper",   "support",
                                           "duplication", "loss",   "transfer"};
    write_tidy_table(path, columns, [&](TidyTable& out) {
        for (const int node : reading_order(state.tree)) {
            if (node == state.tree.root) continue;
            const MlEstimate& length = fit.lengths[node];
            out.text(names[node]).text(names[state.tree[node].parent]).number(length.value);
            out.number(length.standard_error).text(length.at_boundary ? "true" : "false");
            for (const double end : length.interval.value_or(std::array{no_value, no_value})) out.number(end);
            out.number(fit.supports.empty() ? no_value : fit.supports[node]);
            const Rates events = rates_at(state.globals) * factors[node] * length.value;
            out.number(events.duplication).number(events.loss).number(events.transfer).end_row();
        }
    });
}

std::string with_decimals(double value, int decimals) {
    return std::isnan(value) ? "NA" : fmt::format("{:.{}f}", value, decimals);
}

void write_candidates(const std::filesystem::path& path, const FitResults& results) {
    replace_file(path, [&](std::ostream& out) {
        out << "tree\tloglik\tdifference\tstandard_error\trell\tfree_parameters\taic\tbic\tconverged\n";
        for (std::size_t i = 0; i < results.fits.size(); ++i) {
            const Fit& fit = results.fits[i];
            const FitComparison& own = results.comparisons[i];
            out << fmt::format("{}\t{}\t{}\t{}\t{:.4f}\t{}\t{}\t{}\t{}\n", i + 1,
                               with_decimals(fit.log_likelihood, 3), with_decimals(own.difference, 3),
                               with_decimals(own.standard_error, 3), own.rell, fit.free_parameters,
                               with_decimals(fit.aic(), 2), with_decimals(fit.bic(), 2), fit.converged);
        }
    });
}

std::vector<ClassMeans> fitted_class_means(const StoredJob& job, const Fit& fit, const StopSignal& stop) {
    const Model& model = job.spec.problem.model;
    const State& state = fit.state;
    if (model.classes == 1) return {};
    if (fit.clusters.empty()) return family_class_means(model, {&state, 1}, job.table, stop);
    std::vector<ClassMeans> families;
    for (const int cluster : fit.clusters) {
        std::vector<double> certain(model.classes);
        certain[cluster] = 1;
        families.emplace_back().add(certain, model.evolution(state).classes, state, 1);
    }
    return families;
}

}  // namespace

RunFolder inputs_of_fit(const RunFolder& folder) { return RunFolder(folder.path() / "fit_inputs"); }

void write_fit(const std::filesystem::path& folder, FitResults& results,
               std::span<const Categories> categories, const StopSignal& stop) {
    Fit& fit = results.fits[results.best];
    const StoredJob& job = results.job;
    for (const char* name : {"fit.json", "candidates.tsv"}) std::filesystem::remove(folder / name);
    if (!std::filesystem::exists(RunFolder(folder).status()))
        OutputFiles(folder, {Output::ancestors, Output::report}).remove();
    const RunFolder inputs = inputs_of_fit(RunFolder(folder));
    std::filesystem::create_directories(inputs.path());
    write_stored_job(inputs, job);
    replace_file(folder / "fit.nwk", fit_newick(job, fit));
    write_fitted_branches(folder / "fit_branches.tsv", job, fit);
    if (results.fits.size() > 1) write_candidates(folder / "candidates.tsv", results);
    try {
        write_family_rates(folder, job.spec.problem.model, job.table, fitted_class_means(job, fit, stop),
                           categories);
    } catch (const Cancelled&) {
        OutputFiles(folder, {Output::family_rates}).remove();
        fit.warnings.emplace_back("There was no time for family_rates.tsv.");
    }
    replace_file(folder / "fit.json", fit_json(results));
}

std::string fit_text(const FitResults& results) {
    std::string text;
    for (std::size_t i = 0; i < results.comparisons.size(); ++i) {
        const FitComparison& own = results.comparisons[i];
        if (i == 0)
            text += fmt::format("{:<6}{:>14}{:>12}{:>12}{:>8}\n", "tree", "loglik", "difference",
                                "std. error", "RELL");
        text += fmt::format("{:<6}{:>14}{:>12}{:>12}{:>8.3f}\n", i + 1,
                            with_decimals(results.fits[i].log_likelihood, 2),
                            with_decimals(own.difference, 2), with_decimals(own.standard_error, 2), own.rell);
    }
    const Fit& fit = results.fits[results.best];
    if (!text.empty()) {
        text += fmt::format(
            "\nTree {} is {}.\n", results.best + 1,
            std::isnan(fit.log_likelihood) ? "shown, as none has a likelihood" : "the most likely");
    }
    text += fmt::format("{:<22}{:>12}{:>15}{}\n", "parameter", "estimate", "std. error",
                        fit.replicates > 1 ? "  bootstrap 95%" : "");
    for (const MlEstimate& each : fit.parameters) {
        text += fmt::format("{:<22}{:>12.5g}{:>15}", each.name, each.value, error_text(each));
        if (each.interval)
            text += fmt::format("  {:.4g} to {:.4g}", each.interval->front(), each.interval->back());
        text += '\n';
    }
    return text + fmt::format("\nLog-likelihood {} with {}; AIC {}, BIC {}.\n",
                              with_decimals(fit.log_likelihood, 3),
                              counted(fit.free_parameters, "free parameter"), with_decimals(fit.aic(), 1),
                              with_decimals(fit.bic(), 1));
}

bool holds_fit(const RunFolder& folder) {
    return std::filesystem::exists(folder.path() / "fit.json") && !std::filesystem::exists(folder.status());
}

StoredJob read_fitted_job(const RunFolder& folder) {
    if (std::filesystem::exists(inputs_of_fit(folder).settings()))
        return read_stored_job(inputs_of_fit(folder));
    throw input_error(
        "{0} holds a fit without its table and its filter, which early versions did not keep. Run the "
        "\"command\" of {0}/fit.json again with --force. Or give loglik, simulate or ancestors --tree "
        "{0}/fit.nwk, the \"given_rates\" of fit.json, and the fit's options on the table, such as "
        "--min-genes",
        folder.path().string());
}

StoredFit read_fit(const RunFolder& folder, const StoredJob& job) {
    const std::string source = (folder.path() / "fit.json").string();
    try {
        const auto all = FitJson::parse(read_file(source));
        if (all.at("format") != fit_format)
            throw InputError(source + " is of a later format than this version of genetide reads");
        Fit fit;
        fit.state = state_from(all.at("state"), job, source);
        fit.log_likelihood = number_or_none(all.at("loglik"));
        fit.by_family.assign(job.table.families.size(), no_value);
        fit.free_parameters = all.at("free_parameters");
        fit.converged = all.at("converged");
        all.at("warnings").get_to(fit.warnings);
        fit.replicates = all.value("bootstrap_replicates", 0);
        fit.clustered_log_likelihood = all.value("clustered_loglik", 0.0);
        for (const auto& [name, json] : all.at("parameters").items())
            fit.parameters.push_back(stored_estimate(name, json));
        Summary summary = summary_of_fit(job, fit.state.tree);
        summary.status.best_tree = trim(all.at("state").at("tree").get<std::string>());
        summary.status.version = all.at("version");
        summary.status.command = all.at("command");
        return {std::move(fit), std::move(summary)};
    } catch (const FitJson::exception& error) {
        throw input_error("{} is damaged, so repeat the fit with --force: {}", source, error.what());
    }
}

}  // namespace genetide
