
#include "front/cli/commands.hpp"
#include "front/cli/shared_options.hpp"
#include "input/tree_file.hpp"

namespace genetide::cli {
namespace {

void convert_trees(const Console& console, TextInput& input, bool keep_names) {
    TreeFile file = read_trees(input, {.annotations = false, .written_lengths = true});
    console.announce({describe_trees(input.name(), file) + "."});
    for (NamedTree& named : file.trees) {
        for (int node = named.tree.leaf_count; node < named.tree.size(); ++node) {
            named.labels[node] = keep_names ? inner_name(named.labels[node]) : "";
        }
        console.out << to_newick(named.tree, named.labels, {.written_lengths = named.written_lengths})
                    << '\n';
    }
}

void convert_table(const Console& console, TextInput& input, const TableOptions& options,
                   bool keep_annotations) {
    const TableFile file = read_table(input, options);
    console.announce(describe_table(input.name(), file));
    (keep_annotations ? write_stored_table : write_table)(console.out, file.table);
}

void convert(CommandLine& line) {
    std::string path;
    std::string kind;
    bool keep_text = false;
    TableOptions options;
    line.add("FILE", path, "A table or a file of trees; - is standard input");
    line.add("--kind", kind, "What the file holds (default: told by its content)").choices({"table", "tree"});
    line.add("--keep-text", keep_text, "Keep a table's annotations, or the names of a tree's inner nodes")
        .common("Keep annotations, or the names of inner nodes");
    add_table_options(line, options);
    line.parse();

    TextInput input(path);
    if (kind.empty() ? holds_trees(input, /*even_beside_matrix=*/true) : kind == "tree") {
        convert_trees(line.console(), input, keep_text);
    } else {
        convert_table(line.console(), input, options, keep_text);
    }
}

}  // namespace

Command convert_command() {
    return {
        "convert", "Print any supported table in the clean form, or any tree as plain Newick",
        "genetide convert gene_presence_absence.csv > counts.tsv\ngenetide convert FigTree.tre > tree.nwk",
        convert};
}

}  // namespace genetide::cli
