#include "front/api/dataset.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <stdexcept>

#include "core/text.hpp"
#include "input/limits.hpp"
#include "job/store/stored_states.hpp"

namespace genetide {
namespace {

constexpr const char* table_label = "<table>";

InputError table_error(const std::string& cause) { return input_error("{}: {}", table_label, cause); }

void check_names(const std::vector<std::string>& names, const char* kind) {
    std::set<std::string_view> seen;
    for (const std::string& name : names) {
        if (trim(name).empty()) throw table_error(fmt::format("{} {} has no name", kind, seen.size() + 1));
        if (std::ranges::any_of(name, [](unsigned char c) { return c < ' '; }))
            throw table_error(
                fmt::format("the name of {} {} holds a control character", kind, in_quotes(name)));
        if (!seen.insert(name).second)
            throw table_error(fmt::format("{} {} is there twice", kind, in_quotes(name)));
    }
}

Table checked_table(const CountTable& given) {
    static_assert(CountTable::unknown == missing_count);
    if (given.genomes.empty() || given.counts.empty()) throw table_error("it has no genomes or no counts");
    const std::size_t width = given.genomes.size();
    const std::size_t rows = given.families.empty() ? given.counts.size() / width : given.families.size();
    if (given.counts.size() != rows * width) {
        throw table_error(fmt::format("it has {}, where {} by {} need {}",
                                      counted(given.counts.size(), "count"), counted_families(rows),
                                      counted(width, "genome"), rows * width));
    }
    check_table_size(rows, width, TextInput(table_label, ""));
    Table table{given.genomes, given.families, given.counts, {}};
    while (table.families.size() < rows)
        table.families.push_back(fmt::format("family{}", table.families.size() + 1));
    check_names(table.genomes, "genome");
    check_names(table.families, "family");
    for (std::size_t cell = 0; cell < table.counts.size(); ++cell) {
        if (table.counts[cell] >= missing_count && table.counts[cell] <= limits::genes_in_cell) continue;
        throw table_error(
            fmt::format("family {}, genome {}: {} is neither a count from 0 to {} nor {} for unknown",
                        in_quotes(table.families[cell / width]), in_quotes(table.genomes[cell % width]),
                        table.counts[cell], limits::genes_in_cell, missing_count));
    }
    for (const auto& [name, values] : given.annotations) {
        if (values.size() != rows)
            throw table_error("the annotation " + in_quotes(name) +
                              " does not have one value for each family");
        table.annotations.push_back({name, values});
    }
    return table;
}

}  // namespace

std::string version() { return GENETIDE_VERSION; }

void require_in_range(const char* option, std::optional<double> value, double lowest, double highest) {
    if (value && !(*value >= lowest && *value <= highest))
        throw input_error("{}: {} is not between {} and {}", option, *value, lowest, highest);
}

void require_in_range(const GivenRates& rates) {
    constexpr double above_zero = 1e-300;
    require_in_range("--duplication", rates.duplication, 0);
    require_in_range("--transfer", rates.transfer, 0);
    require_in_range("--loss", rates.loss, above_zero);
    require_in_range("--gamma-shape", rates.gamma_shape, above_zero);
    require_in_range("--root-mean", rates.root_mean, above_zero);
    require_in_range("--root-shape", rates.root_shape, above_zero);
}

void set_filter(InputOptions& options, std::optional<int> min_genes, std::optional<int> min_genomes,
                const std::map<std::string, double>& shares) {
    require_in_range("--min-genes", min_genes, 0);
    require_in_range("--min-genomes", min_genomes, 0, 2);
    options.min_genes = min_genes;
    options.min_genomes = min_genomes;
    if (shares.empty()) return;
    options.completeness = "<shares>";
    Completeness& completeness = options.shares_in_memory.emplace();
    for (const auto& [genome, share] : shares) {
        require_in_range(("the share of genome " + in_quotes(genome)).c_str(), share, 0, 1);
        completeness.genomes.push_back(genome);
        completeness.shares.push_back(share);
    }
}

Dataset::Dataset(const DatasetFiles& files) {
    require_in_range("--max-genes", files.max_genes, 1);
    if (files.counts.empty() != files.table.has_value()) throw InputError("give either `counts` or `table`");
    if (!files.tree.empty() && !files.newick.empty()) throw InputError("give `tree` or `newick`, not both");
    if (!files.completeness.empty() && !files.shares.empty())
        throw InputError("give `completeness` or `shares`, not both");
    Content content;
    InputOptions& options = content.options;
    options.counts = files.table ? table_label : files.counts.string();
    if (files.table) options.table_in_memory = std::make_shared<const Table>(checked_table(*files.table));
    options.completeness = files.completeness.string();
    set_filter(options, files.min_genes, files.min_genomes, files.shares);
    options.max_genes = files.max_genes;
    options.common_genomes = files.common_genomes;
    options.both_sides = files.both_sides;
    options.newick = files.newick;
    content.tree_file = files.newick.empty() ? files.tree.string() : tree_in_memory;
    content.from = files.from;
    if (files.from.empty()) {
        content.inputs = load_inputs(options, content.tree_file);
    } else if (content.tree_file.empty()) {
        content.job = read_run_or_fit(RunFolder(files.from));
        content.inputs = load_inputs_for_job(options, content.job, files.from.string());
    } else {
        throw InputError("give a tree or `from`, not both");
    }
    options.table_in_memory.reset();
    if (!content.tree_file.empty()) only_tree(content.inputs.trees, content.tree_file);
    content_ = std::make_shared<const Content>(std::move(content));
}

const std::vector<std::string>& Dataset::genomes() const { return content_->inputs.table.genomes; }

const std::vector<std::string>& Dataset::families() const { return content_->inputs.table.families; }

const std::vector<std::string>& Dataset::notes() const { return content_->inputs.notes; }

std::optional<int> Dataset::count(std::size_t family, std::size_t genome) const {
    if (family >= families().size() || genome >= genomes().size())
        throw std::out_of_range(fmt::format("the table has no family {} or no genome {}", family, genome));
    const int genes = content_->inputs.table.row(static_cast<int>(family))[genome];
    return genes == missing_count ? std::nullopt : std::optional(genes);
}

}  // namespace genetide
