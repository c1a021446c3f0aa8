#include "input/terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "core/text.hpp"
#include "input/gene_names.hpp"
#include "input/names.hpp"
#include "input/tables/words.hpp"

namespace genetide {
namespace {

/// A file's own name may hold an equals sign, so that of a file that exists is never taken apart.
std::pair<std::string, std::string> genome_and_path(const std::string& source) {
    const std::size_t sign = source.find('=');
    if (std::error_code error; sign == std::string::npos || std::filesystem::exists(source, error))
        return {"", source};
    return {source.substr(0, sign), source.substr(sign + 1)};
}

/// Where GO terms come with their ancestors, the commonest is one of the three roots.
bool lacks_ancestors(const std::vector<Term>& terms) {
    const auto is_root = [](const Term& term) {
        return is_among(term.name, "GO:0008150 GO:0003674 GO:0005575");
    };
    const Term& commonest = *std::ranges::max_element(terms, {}, [&](const Term& term) {
        return std::tuple(term.name.starts_with("GO:"), term.families.size(), is_root(term));
    });
    return commonest.name.starts_with("GO:") && !is_root(commonest) &&
           std::ranges::all_of(terms, [](const Term& term) { return term.parents.empty(); });
}

/// What the files say of one gene, or of a family by its own name.
struct Statement {
    std::vector<Term*> terms;
    std::set<std::string> descriptions;
    std::set<std::string> kinds;  ///< Of the terms in those files; the gene has no vote on other kinds.
};

class TermsReader {
public:
    explicit TermsReader(const Table& table) : table_(table), index_(table), said_(table.families.size()) {}

    void read(const std::string& source) {
        std::string name;
        std::string path;
        std::tie(name, path) = genome_and_path(source);
        const int genome = name.empty() ? no_genome : match_names({&name, 1}, table_.genomes)[0];
        if (genome == no_genome && !name.empty())
            throw InputError(source + ": no such file, and no genome " + in_quotes(name) +
                             did_you_mean(name, table_.genomes));
        TextInput input(path);
        std::set<Statement*> matched;
        std::set<std::string> strangers;
        std::set<std::string> found;
        bool has_genes = false;
        const auto is_known = [&](const std::string& gene) { return !index_.find(gene, genome).empty(); };
        read_term_lines(input, is_known, [&](const TermLine& line) {
            std::vector<GeneIndex::Gene> genes = index_.find(line.name, genome);
            if (genes.empty()) strangers.insert(line.name);
            if (line.is_of_family && genes[0].number < 0) genes.resize(1);
            for (const GeneIndex::Gene& gene : genes) {
                if (gene.family != genes[0].family && gene.genome != genes[0].genome)
                    throw input.error(in_quotes(line.name) + ambiguity + path);
                has_genes = has_genes || gene.number >= 0;
                Statement& statement = **matched.insert(&said_[gene.family][gene.number]).first;
                add(line, statement, gene.number >= 0);
            }
            for (const Term& term : line.terms) found.insert(term.name);
        });
        const std::string lacking = list_some(std::vector(strangers.begin(), strangers.end()));
        if (matched.empty()) {
            throw input.error(
                0,
                fmt::format("names no family and no gene of {}{}{}", name.empty() ? "the table" : name,
                            lacking.empty() ? "" : ", but " + lacking,
                            table_.gene_names
                                ? ""
                                : ". Terms of genes need a table that lists them, such as Orthogroups.tsv"));
        }
        if (found.empty() &&
            std::ranges::all_of(matched, [](auto* each) { return each->descriptions.empty(); }))
            throw input.error(0, "gives no terms; each line needs a family or a gene, and its terms");
        std::set<std::string> kinds;
        std::ranges::transform(found, std::inserter(kinds, kinds.end()), kind_of_term);
        for (Statement* statement : matched) statement->kinds.insert(kinds.begin(), kinds.end());
        result_.note +=
            fmt::format("Read {}: {} matched, with {}{}. ", input.name(),
                        has_genes ? counted(matched.size(), "gene") : counted_families(matched.size()),
                        found.empty() ? "descriptions"
                                      : "the terms " + list_some(std::vector(found.begin(), found.end())),
                        lacking.empty() ? "" : "; left out " + lacking + ", which the analysed table lacks");
    }

    void add_ontology(const std::string& file) {
        const std::size_t all = terms_.size();
        std::size_t known = 0;
        std::size_t obsolete = 0;
        for (auto& [name, term] : read_ontology(file)) {
            known += terms_.count(name);
            if (term.is_retired && term.parents.empty()) obsolete += terms_.count(name);
            terms_[name] = std::move(term);
        }
        if (known == 0) throw InputError(result_.note + file + " has none of these terms");
        result_.note += fmt::format("{} has {} of the {}; dropped {} as obsolete. ", file, known,
                                    counted(all, "term"), obsolete);
    }

    Terms finish() {
        for (int family = 0; family < table_.family_count(); ++family) vote(family);
        std::set<int> annotated;
        for (auto& [name, term] : terms_) {
            annotated.insert(term.families.begin(), term.families.end());
            if (!term.families.empty()) result_.terms.push_back(std::move(term));
        }
        if (annotated.empty()) throw InputError(result_.note + "That gives no family a term");
        result_.note += fmt::format("That gives {} to {} of the {}.", counted(result_.terms.size(), "term"),
                                    annotated.size(), counted_families(table_.families.size()));
        if (lacks_ancestors(result_.terms))
            result_.note += " The GO terms seem to lack their ancestors; --ontology go-basic.obo adds them.";
        return std::move(result_);
    }

private:
    static constexpr const char* ambiguity =
        " stands in several genomes, in different families. Say which genome the file is of: --terms GENOME=";

    Term& term_named(const std::string& name) { return terms_.try_emplace(name, Term{name}).first->second; }

    void add(const TermLine& line, Statement& statement, bool is_gene) {
        if (!line.description.empty()) statement.descriptions.insert(line.description);
        for (const Term& given : line.terms) {
            Term& term = *statement.terms.emplace_back(&term_named(given.name));
            if (!given.parents.empty()) term.parents = given.parents;
            if (given.description.empty()) continue;
            term.description = given.description;
            // The name of a domain or an ortholog describes a gene, which that of a process does not.
            if (is_gene && !term.name.starts_with("GO:")) statement.descriptions.insert(term.description);
        }
    }

    /// Ancestors are added gene by gene, so that genes whose terms differ in detail agree on the parent.
    void vote(int family) {
        std::map<Term*, int> votes;
        std::map<std::string, int> voters;
        std::map<std::string, int> descriptions{{"", -1}};
        for (auto& [gene, statement] : said_[family]) {
            std::set<Term*> seen;
            for (std::size_t i = 0; i < statement.terms.size(); ++i) {
                Term* term = statement.terms[i];
                if (!seen.insert(term).second) continue;
                votes[term] += gene < 0 ? static_cast<int>(said_[family].size()) : 1;
                for (const std::string& parent : term->parents)
                    statement.terms.push_back(&term_named(parent));
            }
            for (const std::string& kind : statement.kinds) voters[kind] += gene < 0 ? 0 : 1;
            for (const std::string& text : statement.descriptions)
                descriptions[text] += lower_case(text).starts_with("hypothetical") ? 0 : 1;
        }
        for (const auto& [term, count] : votes) {
            if (!term->is_retired && 2 * count >= voters[kind_of_term(term->name)])
                term->families.push_back(family);
        }
        result_.descriptions.push_back(
            std::ranges::max_element(descriptions, {}, [](auto& each) { return each.second; })->first);
        said_[family].clear();
    }

    const Table& table_;
    GeneIndex index_;
    std::vector<std::map<int, Statement>> said_;  ///< By family, and by the number of the gene.
    std::map<std::string, Term> terms_;
    Terms result_;
};

}  // namespace

std::vector<std::string> TermSources::paths(std::vector<std::string> others) const {
    for (const std::string& source : files) others.push_back(genome_and_path(source).second);
    others.push_back(ontology);
    return others;
}

Terms read_terms(const TermSources& sources, const Table& table) {
    if (sources.files.empty()) throw InputError("--ontology needs --terms");
    TermsReader reader(table);
    for (const std::string& source : sources.files) reader.read(source);
    if (!sources.ontology.empty()) reader.add_ontology(sources.ontology);
    return reader.finish();
}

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
