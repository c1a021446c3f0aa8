#include "summary/questions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "core/files.hpp"
#include "core/text.hpp"
#include "data/names.hpp"
#include "data/tree_edit.hpp"
#include "data/tree_file.hpp"
#include "genetide/error.hpp"

namespace genetide {
namespace {

std::vector<std::string> names_in_clade(const std::string& clade) {
    std::error_code no_file;
    const bool is_file = std::filesystem::is_regular_file(clade, no_file);
    std::string text = is_file ? read_file(clade) : clade;
    std::ranges::replace(text, is_file ? '\r' : ',', '\n');
    std::istringstream lines(text);
    std::vector<std::string> names;
    for (std::string line; std::getline(lines, line);) {
        if (!trim(line).empty()) names.emplace_back(trim(line));
    }
    return names;
}

/// The tree whose only inner branch is the clade's.
Tree tree_of_clade(const std::string& clade, const std::vector<std::string>& genomes) {
    const std::vector<std::string> names = names_in_clade(clade);
    const std::vector<int> members = match_names(names, genomes);
    const std::string option = "--clade " + in_quotes(clade);
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (std::ranges::count(names, names[i]) > 1)
            throw input_error("{}: names {} twice", option, in_quotes(names[i]));
        if (members[i] == no_genome) {
            throw input_error("{}: the job has no genome {}{}", option, in_quotes(names[i]),
                              did_you_mean(names[i], genomes));
        }
    }
    if (names.size() < 2 || names.size() == genomes.size()) {
        throw InputError(option + ": a clade needs at least two genomes, and not all of them");
    }
    return tree_of_clades(static_cast<int>(genomes.size()), {members});
}

}  // namespace

Questions::Questions(const JobStatus& status, const SummaryOptions& options) : yeses_(status.runs) {
    for (const std::string& clade : options.clades) {
        questions_.push_back({(status.rooted ? "clade " : "split ") + clade, status.rooted,
                              inner_keys(tree_of_clade(clade, status.genomes), status.rooted)});
    }
    for (const std::string& file : options.tree_files) {
        int number = 0;
        for (const NamedTree& named : read_trees(file)) {
            const Tree tree = match_tree(named, status.genomes, file).tree;
            const bool rooted = status.rooted && named.claims_root();
            questions_.push_back(
                {fmt::format("{} tree {} of {}", rooted ? "rooted" : "unrooted", ++number, file), rooted,
                 inner_keys(tree, rooted)});
        }
    }
}

void Questions::add(int run, const Tree& tree) {
    if (questions_.empty()) return;
    const std::vector<SplitKey> splits = inner_keys(tree, false);
    const std::vector<SplitKey> clades = inner_keys(tree, true);
    std::vector<SplitKey> yes;
    for (std::size_t i = 0; i < questions_.size(); ++i) {
        if (std::ranges::includes(questions_[i].rooted ? clades : splits, questions_[i].keys))
            yes.push_back(i);
    }
    yeses_.add_sample(run, yes);
}

std::vector<Answer> Questions::answers() const {
    std::vector<Answer> result;
    for (std::size_t i = 0; i < questions_.size(); ++i)
        result.push_back({questions_[i].words, yeses_.frequency(i)});
    return result;
}

}  // namespace genetide
