#include "data/terms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>
#include <unordered_map>

#include "core/text.hpp"
#include "data/gene_names.hpp"
#include "data/tables/cell.hpp"
#include "data/tables/header.hpp"
#include "data/tables/separator.hpp"
#include "data/tables/words.hpp"

namespace genetide {
namespace {

std::vector<std::string> parts_between(std::string_view cell, std::string_view separators) {
    std::vector<std::string> parts;
    count_genes(cell, separators, [&](std::string_view part) { parts.emplace_back(part); });
    return parts;
}

bool is_identifier(const std::string& word) {
    return word.find(' ') == std::string::npos && std::isalpha(static_cast<unsigned char>(word[0])) != 0 &&
           std::ranges::any_of(word, is_digit);
}

class TermsReader {
public:
    TermsReader(const std::string& file, const Table& table) : input_(file), table_(table) {
        for (int family = 0; family < table.family_count(); ++family)
            family_of_.emplace(table.families[family], family);
        if (!table.gene_names) return;
        table.gene_names->visit(table, [&](int family, int /*genome*/, std::string_view gene) {
            family_of_.emplace(gene, family);
        });
    }

    Terms read() {
        const bool has_tabs = std::ranges::any_of(
            input_.preview(), [](const std::string& line) { return line.find('\t') != std::string::npos; });
        const char separator = has_tabs ? '\t' : choose_separator(input_);
        for (std::string line; input_.next(line);) {
            row_.split(line, separator);
            if (is_among(key_of(row_[0]), "query queryname") && row_.size() > 3) {
                find_eggnog_columns();
            } else if (row_.filled() > 0 && !is_comment(line)) {
                read_row(separator);
            }
        }
        if (listed_.empty()) {
            throw input_.error(
                0, fmt::format("its first column names no family{} of the table{}{}",
                               table_.gene_names ? " and no gene" : "",
                               strangers_.empty()
                                   ? ""
                                   : ", but " + list_some(std::vector(strangers_.begin(), strangers_.end())),
                               table_.gene_names ? ""
                                                 : ". Terms of genes need a table that lists them, such as "
                                                   "OrthoFinder's Orthogroups.tsv"));
        }
        return finish();
    }

private:
    void find_eggnog_columns() {
        form_ = "eggNOG-mapper's annotations";
        columns_.clear();
        for (std::size_t i = 1; i < row_.size(); ++i) {
            if (is_among(key_of(row_[i]), "gos goterms keggko keggkos keggpathway keggpathways pfams"))
                columns_.push_back(i);
        }
    }

    /// A protein, the digest and the length of its sequence, and one match.
    [[nodiscard]] bool is_of_interproscan() const {
        return row_.size() >= 11 && row_[1].size() == 32 && is_digits(row_[2]);
    }

    void add(std::string term, std::string_view description, std::set<int>& terms) {
        if (term.empty() || read_count(term) == empty_cell || read_count(term) == not_available) return;
        const auto [entry, is_new] = numbers_.try_emplace(std::move(term), descriptions_.size());
        if (is_new) descriptions_.emplace_back();
        if (read_count(description) != empty_cell) descriptions_[entry->second] = description;
        terms.insert(entry->second);
    }

    void read_interproscan(std::set<int>& terms) {
        constexpr std::size_t entry = 11;
        form_ = "InterProScan's matches";
        add(std::string(row_[entry]), row_[entry + 1], terms);
        for (const std::string& term : parts_between(row_[entry + 2], "|"))
            add(term.substr(0, term.find('(')), "", terms);
    }

    /// Further cells hold more identifiers, or describe the one term.
    void read_plainly(char separator, std::set<int>& terms) {
        std::vector<std::string> own = split_identifiers(row_[1]);
        if (own.size() == 1 && own[0].find(' ') == std::string::npos) own = parts_between(own[0], ",;|");
        std::vector<std::string> words;
        for (std::size_t i = 2; i < row_.size(); ++i) {
            const std::vector<std::string> more = split_identifiers(row_[i]);
            const bool are_terms = words.empty() && std::ranges::all_of(more, is_identifier) &&
                                   (separator != '\t' || row_.size() > 3 || more.size() > 1);
            std::ranges::copy(more, std::back_inserter(are_terms ? own : words));
        }
        for (const std::string& term : own)
            add(unguarded(term), own.size() == 1 ? join(words, " ") : "", terms);
    }

    void read_row(char separator) {
        const std::string name = unguarded(row_[0]);
        auto found = family_of_.find(name);
        if (found == family_of_.end()) found = family_of_.find(name.substr(name.find('|') + 1));
        const bool is_first = rows_++ == 0;
        if (found == family_of_.end()) {
            if (!is_first || !columns_.empty() || is_of_interproscan()) strangers_.insert(name);
            return;
        }
        std::set<int>& terms = listed_[found->second][found->first];
        if (is_of_interproscan()) return read_interproscan(terms);
        if (columns_.empty()) return read_plainly(separator, terms);
        for (const std::size_t column : columns_) {
            for (std::string& term : parts_between(row_[column], ",")) {
                // Each pathway is there twice, as ko00010 and as map00010.
                if (!(term.starts_with("map") && is_digits(term.substr(3)))) add(std::move(term), "", terms);
            }
        }
    }

    Terms finish() {
        std::vector<std::vector<int>> families(descriptions_.size());
        for (const auto& [family, members] : listed_) {
            std::map<int, std::size_t> counts;
            for (const auto& [member, terms] : members) {
                for (const int term : terms) ++counts[term];
            }
            for (const auto& [term, count] : counts) {
                if (2 * count >= members.size()) families[term].push_back(family);
            }
        }
        Terms result;
        for (const auto& [name, number] : numbers_) {
            if (!families[number].empty())
                result.terms.push_back({name, descriptions_[number], std::move(families[number])});
        }
        if (result.terms.empty())
            throw input_.error(0, "gives no terms; each line needs a family or a gene, and then its terms");
        result.note = fmt::format(
            "Read {}: {}, with {} for {} of the {}{}.", input_.name(), form_,
            counted(result.terms.size(), "term"), listed_.size(),
            counted(table_.families.size(), "family", "families"),
            strangers_.empty()
                ? ""
                : fmt::format("; left out {} that the analysed table lacks, such as {}",
                              counted(strangers_.size(), "name"), in_quotes(*strangers_.begin())));
        return result;
    }

    TextInput input_;
    const Table& table_;
    std::unordered_map<std::string, int> family_of_;  ///< By its own name and by those of its genes.
    Row row_;
    std::size_t rows_ = 0;
    std::string form_ = "a list of terms";
    std::vector<std::size_t> columns_;  ///< Those of eggNOG-mapper that hold terms.
    std::map<std::string, int> numbers_;
    std::vector<std::string> descriptions_;
    std::map<int, std::map<std::string, std::set<int>>>
        listed_;  ///< The terms, by family and by name in the file.
    std::set<std::string> strangers_;
};

}  // namespace

std::vector<std::string> split_identifiers(std::string_view cell) {
    std::vector<std::string> parts = parts_between(cell, ",;|");
    if (parts.size() > 1 && std::ranges::all_of(parts, is_identifier)) return parts;
    parts = parts_between(cell, " ");
    const auto has_colon = [](const std::string& part) {
        return is_identifier(part) && part.find(':') != std::string::npos;
    };
    return parts.size() > 1 && std::ranges::all_of(parts, has_colon) ? parts : std::vector{std::string(cell)};
}

Terms read_terms(const std::string& file, const Table& table) { return TermsReader(file, table).read(); }

}  // namespace genetide
