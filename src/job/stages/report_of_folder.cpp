#include "job/stages/report_of_folder.hpp"

#include "job/store/fit_files.hpp"
#include "job/store/output_files.hpp"

namespace genetide {
namespace {

/// Calls `use` with the folder's summary and inputs.
template <class Use>
auto with_contents(const RunFolder& folder, const Use& use) {
    if (!holds_fit(folder) && !std::filesystem::exists(folder.settings()))
        return use(compute_summary(folder), {});
    StoredJob job = holds_fit(folder) ? read_fitted_job(folder) : read_stored_job(folder);
    job.table.gene_names = read_stored_genes(holds_fit(folder) ? inputs_of_fit(folder) : folder);
    if (!holds_fit(folder)) return use(compute_summary(folder), {&job.table, job.set_aside});
    const StoredFit stored = read_fit(folder, job);
    return use(stored.summary, {&job.table, job.set_aside, &stored.fit});
}

}  // namespace

void write_report_of(const RunFolder& folder) {
    prepare_output(folder.path(), {Output::report});
    with_contents(folder, [&](const Summary& summary, const ReportInputs& inputs) {
        write_report(folder, summary, inputs);
    });
}

std::string draw_figure_of(const RunFolder& folder, const std::string& name, const FigureStyle& style) {
    return with_contents(folder, [&](const Summary& summary, const ReportInputs& inputs) {
        return draw_figure(folder, summary, inputs, name, style);
    });
}

}  // namespace genetide
