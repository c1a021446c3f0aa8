// The parts of the report, in its order. Each is one file, and adds nothing if it has nothing to show.
#pragma once

#include <optional>

#include "history/ancestry/results.hpp"
#include "results/report/page.hpp"
#include "results/report/report.hpp"

namespace genetide::report {

struct Results {
    const Summary& summary;
    std::optional<AncestryResults> ancestry;
    const ReportInputs& inputs;
    std::filesystem::path folder;
    FigureStyle style;

    [[nodiscard]] bool is_preliminary() const { return ancestry && ancestry->is_preliminary; }
    [[nodiscard]] std::string_view length_unit() const {
        return summary.status.dated ? "units of time" : "losses per gene";
    }
};

void add_findings(Page& page, const Results& results);
void add_verdict(Page& page, const Results& results);
void add_rates(Page& page, const Results& results);
void add_wgds(Page& page, const Results& results);
void add_ladder(Page& page, const Results& results);
void add_tree(Page& page, const Results& results);
void add_ancestors(Page& page, const Results& results);
void add_expansions(Page& page, const Results& results);
void add_topologies(Page& page, const Results& results);
void add_sequences(Page& page, const Results& results);
void add_traces(Page& page, const Results& results);
void add_model_checks(Page& page, const Results& results);
void add_explorer(Page& page, const Results& results);
void add_traits(Page& page, const Results& results);
void add_methods(Page& page, const Results& results);

/// For a fit, in place of the verdict and the rates, and of the methods.
void add_fit(Page& page, const Results& results);
void add_fit_methods(Page& page, const Results& results);

}  // namespace genetide::report
