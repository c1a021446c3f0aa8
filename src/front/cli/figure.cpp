#include <algorithm>
#include <cmath>

#include "core/files.hpp"
#include "core/text.hpp"
#include "front/cli/commands.hpp"
#include "input/names.hpp"
#include "input/tables/row.hpp"
#include "job/stages/report_of_folder.hpp"

namespace genetide::cli {
namespace {

/// Two columns: a node's name, and the one to show. The first line may be a header.
std::map<std::string, std::string> read_new_names(const std::string& file, const RunFolder& folder) {
    const auto ancestry = read_ancestry(folder.path());
    std::vector<std::string> nodes =
        ancestry ? std::vector<std::string>() : read_status(folder.status()).genomes;
    for (const NodeResult& node : ancestry ? ancestry->nodes : std::vector<NodeResult>())
        nodes.push_back(node.name);
    TextInput input(file);
    const char separator = choose_separator(input);
    std::map<std::string, std::string> names;
    Row row;
    int rows = 0;
    for (std::string line; input.next(line);) {
        row.split(line, separator);
        if (row.filled() == 0 || is_comment(line)) continue;
        if (row.filled() != 2)
            throw input.error(input.line_number(), "expected two columns: a genome, and the name to show");
        const int node = match_names(std::vector{std::string(row[0])}, nodes).front();
        if (++rows == 1 && node == no_genome) continue;
        if (node == no_genome)
            throw input.error(input.line_number(),
                              "the tree has no " + in_quotes(row[0]) + did_you_mean(row[0], nodes));
        names[nodes[node]] = row[1];
    }
    if (names.empty()) throw input.error(0, "it names no genome of the job");
    return names;
}

void figure_main(CommandLine& line) {
    constexpr double pixels_per_millimetre = 96 / 25.4;
    std::string path;
    std::string out;
    std::string name = "expansions";
    std::string names;
    double width = 180;
    bool force = false;
    FigureStyle style;
    line.add("DIR", path, "The folder of a run or a fit.");
    line.add("--out", out, "The SVG file to write")
        .required()
        .value_name("FILE")
        .common("The SVG file to write");
    line.add("--name", name,
             "The figure, as it is called in DIR/figures: expansions (default), ancestors, rates, tree and "
             "others")
        .value_name("NAME")
        .common("expansions, ancestors, rates or tree");
    line.add("--family", style.family, "Draw this family's genes on the tree")
        .value_name("NAME")
        .common("Draw this family on the tree");
    line.add("--width", width, "Of a tree, in millimetres (default 180), or as much more as its text needs")
        .range(40, 2000);
    line.add("--clade", style.clade, "Draw only the clade of this node").value_name("NODE");
    line.add("--fold", style.folded,
             "Draw this node's clade as one tip; may be repeated (default: enough to leave 75 tips)")
        .value_name("NODE");
    line.add("--unfolded", style.folds_nothing, "Draw every genome, however many there are");
    line.add("--names", names, "Two columns: a genome or a folded node, and the name to show for it")
        .value_name("FILE");
    line.add("--trait", style.trait, "Colour the genomes by this trait of the job").value_name("NAME");
    line.add("--force", force, "Replace the file");
    line.parse();
    if (!lower_case(out).ends_with(".svg"))
        throw InputError("--out " + out +
                         ": a figure is an .svg file, of which rsvg-convert makes PDF or PNG");
    if (!force && std::filesystem::exists(out)) throw InputError(out + " exists; --force replaces it");
    style.width = std::round(width * pixels_per_millimetre);
    if (!names.empty()) style.names = read_new_names(names, RunFolder(path));
    replace_file(out, draw_figure_of(RunFolder(path),
                                     name.ends_with(".svg") ? name.substr(0, name.size() - 4) : name, style));
}

}  // namespace

Command figure_command() {
    return {"figure", "Draw one figure of a job again, or one family on the tree",
            "genetide figure results --width 120 --clade node3 --out expansions.svg\n"
            "genetide figure results --family OG0000012 --out family.svg",
            figure_main};
}

}  // namespace genetide::cli
