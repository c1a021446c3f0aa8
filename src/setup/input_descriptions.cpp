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
