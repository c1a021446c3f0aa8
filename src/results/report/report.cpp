#include "results/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/files.hpp"
#include "core/text.hpp"
#include "genetide/error.hpp"
#include "results/report/change_figures.hpp"
#include "results/report/text.hpp"

namespace genetide {
namespace report {
namespace {

Results results_in(const RunFolder& folder, const Summary& summary, const ReportInputs& inputs,
                   const FigureStyle& style) {
    Results results{summary, read_ancestry(folder.path()), inputs, folder.path(), style};
    if (inputs.fit != nullptr && results.ancestry &&
        std::ranges::count(results.ancestry->notes, fit_ancestors_note) == 0)
        results.ancestry.reset();
    return results;
}

Page page_of(const Results& results, bool has_explorer) {
    const std::vector of_run{add_findings,  add_explorer,     add_expansions, add_wgds,      add_traits,
                             add_ancestors, add_tree,         add_topologies, add_sequences, add_methods,
                             add_verdict,   add_model_checks, add_ladder,     add_rates,     add_traces};
    const std::vector of_fit{add_fit,       add_explorer, add_expansions,  add_traits,
                             add_ancestors, add_tree,     add_fit_methods, add_model_checks};
    Page page(results.is_preliminary());
    for (const auto add : results.inputs.fit != nullptr ? of_fit : of_run) {
        if (has_explorer || add != add_explorer) add(page, results);
    }
    return page;
}

}  // namespace
}  // namespace report

void write_report(const RunFolder& folder, const Summary& summary, const ReportInputs& inputs) {
    const report::Page page = report::page_of(report::results_in(folder, summary, inputs, {}), true);
    std::filesystem::create_directories(folder.figures());
    for (const auto& [name, svg] : page.figures()) replace_file(folder.figures() / (name + ".svg"), svg);
    const JobStatus& status = summary.status;
    replace_file(folder.report(),
                 page.html("Evolution of gene content in " + counted(status.genomes.size(), "genome"),
                           fmt::format("{}{} gene families{}, on {} · genetide {}",
                                       inputs.fit != nullptr ? "Maximum-likelihood fit · " : "",
                                       report::count_text(status.families),
                                       report::set_aside_in_words(inputs.set_aside),
                                       status.dated               ? "a dated tree"
                                       : status.infers_topology() ? "an inferred tree"
                                                                  : "a given topology",
                                       status.version)));
}

std::string draw_figure(const RunFolder& folder, const Summary& summary, const ReportInputs& inputs,
                        const std::string& name, const FigureStyle& style) {
    const report::Results results = report::results_in(folder, summary, inputs, style);
    if (!style.family.empty() && results.ancestry)
        return report::family_figure(results, style.family).document("The genes of " + style.family);
    const report::Page page = report::page_of(results, false);
    std::vector<std::string> names;
    for (const auto& [own, svg] : page.figures()) {
        if (names.emplace_back(own) == name && style.family.empty()) return svg;
    }
    throw InputError(fmt::format("{} has no figure {}; it has {}{}", folder.path().string(),
                                 in_quotes(style.family.empty() ? name : style.family), list_some(names, 8),
                                 results.ancestry ? "" : ". `genetide ancestors` adds the others"));
}

}  // namespace genetide
