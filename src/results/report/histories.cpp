#include "results/report/histories.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "core/text.hpp"
#include "history/ancestry/node_names.hpp"
#include "input/tables/header.hpp"
#include "input/tree_edit.hpp"

namespace genetide::report {

void read_result_rows(const std::filesystem::path& path,
                      const std::function<void(const std::vector<std::string>&)>& visit) {
    if (!std::filesystem::exists(path)) return;
    TextInput input(path.string());
    Row row;
    std::vector<std::string> cells;
    for (std::string line; input.next(line);) {
        row.split(line, '\t');
        cells.resize(row.size());
        std::ranges::transform(row.cells(), cells.begin(), unguarded);
        if (input.line_number() > 1) visit(cells);
    }
}

// Names of families may repeat, so a family also ends where the nodes start again.
void read_histories(const Results& results,
                    const std::function<void(int, std::span<const GenesAtNode>)>& visit) {
    const AncestryResults& ancestry = *results.ancestry;
    const std::vector<int> order = reading_order(ancestry.tree);
    std::unordered_map<std::string, int> places;
    for (const int node : order) places.emplace(ancestry.nodes[node].name, places.size());
    std::vector<GenesAtNode> nodes(order.size());
    int family = 0;
    int last = -1;
    const auto end_family = [&] {
        visit(family++, nodes);
        std::ranges::fill(nodes, GenesAtNode());
        last = -1;
    };
    read_result_rows(results.folder / "ancestors.tsv", [&](const std::vector<std::string>& cells) {
        const auto place = cells.size() < 4 ? places.end() : places.find(cells[1]);
        if (place == places.end()) return;
        while (family < ancestry.families.size() &&
               (place->second <= last || ancestry.families[family].name != cells[0]))
            end_family();
        nodes[order[last = place->second]] = {parse_number(cells[2]).value_or(0),
                                              parse_number(cells[3]).value_or(0)};
    });
    if (last >= 0 && family < ancestry.families.size()) end_family();
}

std::string count_at(const Results& results, int family, int genome, const GenesAtNode& inferred) {
    const Table* table = results.inputs.table;
    if (table == nullptr || table->families.size() != results.ancestry->families.size())
        return fmt::format("{:.0f}", inferred.mean);
    return table->row(family)[genome] == missing_count ? "?" : std::to_string(table->row(family)[genome]);
}

}  // namespace genetide::report
