#include "report/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/files.hpp"
#include "core/text.hpp"
#include "report/sections.hpp"
#include "report/text.hpp"

namespace genetide {

void write_report(const RunFolder& folder, const Summary& summary, const Fit* fit) {
    using namespace report;
    Results results{summary, read_ancestry(folder.path()), fit};
    if (fit != nullptr && results.ancestry &&
        std::ranges::count(results.ancestry->notes, fit_ancestors_note) == 0)
        results.ancestry.reset();
    const std::vector of_run{add_findings, add_verdict,    add_wgds,      add_expansions, add_ancestors,
                             add_tree,     add_topologies, add_sequences, add_families,   add_model_checks,
                             add_methods,  add_ladder,     add_rates,     add_traces};
    const std::vector of_fit{add_fit,          add_tree,     add_expansions, add_ancestors,
                             add_model_checks, add_families, add_fit_methods};
    Page page;
    for (const auto add : fit != nullptr ? of_fit : of_run) add(page, results);
    std::filesystem::create_directories(folder.figures());
    for (const auto& [name, svg] : page.figures()) replace_file(folder.figures() / name, svg);
    const JobStatus& status = summary.status;
    replace_file(folder.report(),
                 page.html("Evolution of gene content in " + counted(status.genomes.size(), "genome"),
                           fmt::format("{}{} gene families · genetide {}",
                                       fit != nullptr ? "Maximum-likelihood fit · " : "",
                                       count_text(status.families), status.version)));
}

void write_report(const RunFolder& folder) { write_report(folder, compute_summary(folder)); }

}  // namespace genetide
