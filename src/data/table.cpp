#include "data/table.hpp"

#include <algorithm>

namespace genetide {

std::int64_t Table::total(int family) const {
    std::int64_t genes = 0;
    for (const int count : row(family)) genes += std::max(count, 0);
    return genes;
}

int Table::presence(int family) const {
    const auto cells = row(family);
    return static_cast<int>(std::count_if(cells.begin(), cells.end(), [](int count) { return count > 0; }));
}

bool Table::has_missing() const {
    return std::find(counts.begin(), counts.end(), missing_count) != counts.end();
}

Table select_families(const Table& table, std::span<const int> families) {
    Table selected;
    selected.genomes = table.genomes;
    selected.gene_names = table.gene_names;
    selected.counts.reserve(families.size() * table.genomes.size());
    for (const int family : families) {
        selected.families.push_back(table.families[family]);
        const auto cells = table.row(family);
        selected.counts.insert(selected.counts.end(), cells.begin(), cells.end());
    }
    for (const Annotation& annotation : table.annotations) {
        selected.annotations.push_back({annotation.name, {}});
        for (const int family : families)
            selected.annotations.back().values.push_back(annotation.values[family]);
    }
    return selected;
}

Table select_genomes(const Table& table, std::span<const int> genomes) {
    Table selected{{}, table.families, {}, table.annotations, table.gene_names};
    for (const int genome : genomes) selected.genomes.push_back(table.genomes[genome]);
    selected.counts.reserve(genomes.size() * table.families.size());
    for (int family = 0; family < table.family_count(); ++family) {
        const auto cells = table.row(family);
        for (const int genome : genomes) selected.counts.push_back(cells[genome]);
    }
    return selected;
}

}  // namespace genetide
