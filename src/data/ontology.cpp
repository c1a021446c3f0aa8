#include "core/text.hpp"
#include "data/term_file.hpp"

namespace genetide {

std::map<std::string, Term> read_ontology(const std::string& file) {
    TextInput input(file);
    std::map<std::string, Term> terms;
    Term* term = nullptr;
    bool in_term = false;
    for (std::string line; input.next(line);) {
        if (line.starts_with('[')) std::tie(in_term, term) = std::pair(trim(line) == "[Term]", nullptr);
        const std::vector<std::string> words = parts_between(line, " \t");
        if (!in_term || words.size() < 2 || line.starts_with('!')) continue;
        if (words[0] == "id:") term = &terms.try_emplace(words[1], Term{words[1]}).first->second;
        if (term == nullptr) throw input.error("a [Term] must start with its id");
        if (words[0] == "name:") term->description = join(std::span(words).subspan(1), " ");
        if (words[0] == "is_a:") term->parents.push_back(words[1]);
        if (words[1] == "part_of" && words[0] == "relationship:" && words.size() > 2)
            term->parents.push_back(words[2]);
        if (words[0] == "is_obsolete:" && words[1] == "true") term->is_retired = true;
        if (words[0] == "alt_id:") terms[words[1]] = {words[1], "", {}, {term->name}, true};
    }
    if (terms.empty()) throw input.error(0, "has no [Term]; --ontology takes an OBO file");
    return terms;
}

}  // namespace genetide
