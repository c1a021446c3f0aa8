#include "input/table.hpp"

#include <algorithm>

#include "core/lists.hpp"

namespace genetide {

std::int64_t Table::total(int family) const {
    std::int64_t genes = 0;
    for (const int count : row(family)) genes += std::max(count, 0);
    return genes;
}

int Table::presence(int family) const {
    const auto cells = row(family);
    return static_cast<int>(std::ranges::count_if(cells, [](int count) { return count > 0; }));
}

Table select_families(const Table& table, std::span<const int> families) {
    Table selected{table.genomes, picked(table.families, families), {}, {}, table.gene_names};
    selected.counts.reserve(families.size() * table.genomes.size());
    for (const int family : families) {
        const auto cells = table.row(family);
        selected.counts.insert(selected.counts.end(), cells.begin(), cells.end());
    }
    for (const auto& [name, values] : table.annotations)
        selected.annotations.push_back({name, picked(values, families)});
    return selected;
}

Table select_genomes(const Table& table, std::span<const int> genomes) {
    Table selected{picked(table.genomes, genomes), table.families, {}, table.annotations, table.gene_names};
    selected.counts.reserve(genomes.size() * table.families.size());
    for (int family = 0; family < table.family_count(); ++family) {
        const auto cells = table.row(family);
        for (const int genome : genomes) selected.counts.push_back(cells[genome]);
    }
    return selected;
}

}  // namespace genetide
