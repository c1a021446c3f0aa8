#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "setup/inputs.hpp"

namespace genetide {

std::vector<std::string> describe_table(const std::string& name, const TableFile& file) {
    const Table& table = file.table;
    std::vector<std::string> annotations;
    for (const Annotation& annotation : table.annotations) annotations.push_back(annotation.name);
    const auto unknown = std::count(table.counts.begin(), table.counts.end(), missing_count);
    std::vector<std::string> lines{
        fmt::format("Read {}: {}, {} and {}{}{}.", name, file.form, counted(table.genomes.size(), "genome"),
                    counted(table.families.size(), "family", "families"),
                    unknown == 0 ? "" : ", " + counted(unknown, "cell") + " unknown",
                    annotations.empty() ? "" : "; annotations " + list_some(annotations, 8))};
    if (!file.notes.empty()) lines.push_back("In the table: " + join(file.notes, "; ") + ".");
    if (!table.counts.empty() && *std::max_element(table.counts.begin(), table.counts.end()) == 1) {
        // Lists of genes would show copies if the program that made the families had left any together.
        lines.push_back(fmt::format(
            "Warning: no count is above 1, so this looks like a presence/absence table, not copy numbers. "
            "Read as counts, it puts duplication near 0 and biases the other rates and the ancestors' gene "
            "numbers. {}",
            file.form.ends_with("gene lists") || name.find("gene_presence_absence.csv") != std::string::npos
                ? "If paralogs were split into families of their own, make the table again without that."
                : "Use a table with copies if there is one, such as Roary's gene_presence_absence.csv."));
    }
    return lines;
}

std::string describe_trees(const std::string& name, const TreeFile& file) {
    const bool lengths = std::all_of(file.trees.begin(), file.trees.end(),
                                     [](const NamedTree& named) { return named.tree.has_lengths(); });
    return fmt::format("Read {}: {}, {} with {}{}", name, file.form, counted(file.trees.size(), "tree"),
                       counted(file.trees[0].tree.leaf_count, "leaf", "leaves"),
                       lengths ? "" : ", branch lengths missing");
}

}  // namespace genetide
