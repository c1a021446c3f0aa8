#include "input/terms.hpp"

#include <algorithm>
#include <map>
#include <regex>
#include <set>

#include "core/text.hpp"
#include "input/tables/cell.hpp"
#include "input/tables/header.hpp"
#include "input/tables/words.hpp"

namespace genetide {
namespace {

using Texts = std::vector<std::string>;

/// The keys of the headings of terms that need no known form, and of descriptions.
constexpr std::string_view term_headings = "term terms category pfam pfams keggpathway keggpathways";
constexpr std::string_view text_headings = "description desc product genedescription proteinnames";

/// What eggNOG-mapper 2.1 leaves out under --no_file_comments.
constexpr std::string_view eggnog_header =
    "x x x x x x COG description x GO EC KO KEGGpathway x x x x x x x Pfam";

bool says_nothing(std::string_view cell) {
    return read_count(cell) == empty_cell || read_count(cell) == not_available;
}

bool is_capitals(std::string_view cell) {
    return !says_nothing(cell) &&
           cell.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ,; ") == std::string::npos;
}

bool is_identifier(const std::string& word) {
    return word.find(' ') == std::string::npos && std::isalpha(static_cast<unsigned char>(word[0])) != 0 &&
           std::ranges::any_of(word, is_digit);
}

/// The terms that are known by their form, without a count after them.
Texts accessions_in(std::string_view cell) {
    // The forms of the second group are also cited in the names of proteins, where they are no terms.
    static const std::regex form(
        R"((?:[CFP]:)?(GO:\d+|(?!SO)[A-Z]{2}:\d{7}|(?:[A-Za-z]+:)?(?:IPR\d+|PF\d{5}(?:\.\d+)?|)"
        R"((K\d{5}|(?:ar)?[CK]OG\d{4,5}|COG:[A-Z]+|[1-7](?:\.(?:n?\d+|-)){3})))(?::\d+)?)");
    Texts found;
    for (const std::string& item : parts_between(cell, ",;|`")) {
        bool in_prose = false;
        for (const std::string& word : parts_between(item, " ^()[]'\"")) {
            std::smatch match;
            if (word.starts_with("GO:") && is_digits(word.substr(3))) {
                found.push_back(word);  // Nine in ten, so these are spared the pattern.
            } else if (word.size() > 40 || !std::regex_match(word, match, form)) {
                in_prose = true;
            } else if (!in_prose || !match[2].matched) {
                std::ranges::move(split_identifiers(match.str(1), false), std::back_inserter(found));
            }
        }
    }
    return found;
}

struct TermColumn {
    std::string key;         ///< Of its heading.
    bool has_names = false;  ///< Of terms, whatever their form.
    bool has_categories = false;
    bool may_describe_term = false;

    [[nodiscard]] Texts terms_in(const std::string& cell) const {
        if (has_categories && is_capitals(cell)) return split_identifiers(cell, true);
        if (!has_names) return accessions_in(cell);
        const bool is_list = cell.find_first_of(" (") == std::string::npos;
        Texts terms;
        for (std::string part : is_list ? parts_between(cell, ",;|") : split_identifiers(cell, false)) {
            // eggNOG-mapper has each pathway twice, as ko00010 and as map00010.
            if (part.starts_with("map") && cell.find("ko" + part.substr(3)) != std::string::npos) continue;
            // Its version 3 appends a domain's place, as in NB-ARC_150_390. That of CBM_17_28 is too short.
            static const std::regex placed(R"((.{1,60})_(\d{1,6})_(\d{1,6}))");
            if (std::smatch at; key.starts_with("pfam") && std::regex_match(part, at, placed))
                part = at.str(std::stoi(at[3]) - std::stoi(at[2]) < 12 ? 0 : 1);
            const Texts accessions = accessions_in(part);
            std::ranges::copy(accessions.empty() ? Texts{part} : accessions, std::back_inserter(terms));
        }
        return terms;
    }
};

class TermFile {
public:
    TermFile(TextInput& input, const IsKnown& is_known) : input_(input), is_known_(is_known) {
        is_kofam_ = std::ranges::any_of(input.preview(), [](const std::string& line) {
            return line.starts_with("* ") || line.starts_with("*\t") || line.find("thrshld") < 60;
        });
        find_names();
        lay_out(first_rows());
    }

    void read(const std::function<void(const TermLine&)>& visitor) {
        for (std::string text; input_.next(text);) {
            const Texts row = split(text, separator_);
            if (row.size() <= name_ || row[name_].empty() || input_.line_number() <= header_line_) continue;
            if (is_known_(row[name_])) {
                visitor(read_row(row));
            } else if (!is_comment(text)) {
                visitor({row[name_]});
            }
        }
    }

private:
    /// A line without tabs is cut at its blanks, though not within a description. A line of KofamScan becomes
    /// its gene and, if it is marked as a hit, the term and its definition.
    [[nodiscard]] Texts split(const std::string& line, char separator) const {
        if (separator == '\t' && line.find('\t') == std::string::npos) separator = run_of_blanks;
        Row row;
        row.split(line, separator);
        Texts cells;
        for (const std::string_view cell : row.cells()) {
            const bool goes_on =
                separator == run_of_blanks && cells.size() > (is_kofam_ ? 6 : 2) &&
                (is_kofam_ || std::ranges::none_of(cells.back() + std::string(cell), is_digit));
            (goes_on ? cells.back() += ' ' : cells.emplace_back()) += unguarded(cell);
        }
        while (cells.size() > 1 && cells.back().empty()) cells.pop_back();
        if (!is_kofam_ || cells.size() < 3) return cells;
        if (cells[0] == "*") return {cells[1], cells[2], cells.back()};
        return {cells[cells[0].empty() ? 1 : 0]};
    }

    /// The separator and the column are those that give the most known names. A later one must give twice as
    /// many, since places and scores may look like numbered families. So may the row numbers of R or pandas.
    void find_names() {
        std::size_t most = 0;
        for (const char separator : {'\t', ',', ';'}) {
            std::map<std::size_t, std::set<std::string>> names;
            for (const std::string& line : input_.preview()) {
                const Texts row = split(line, separator);
                for (std::size_t i = 0; i < row.size(); ++i) {
                    if (is_known_(row[i])) names[i].insert(row[i]);
                }
            }
            if (names.size() > 1 && key_of(split(input_.preview()[0], separator)[0]).empty() &&
                names.contains(1))
                names.erase(0);
            for (const auto& [column, found] : names) {
                if (found.size() > 2 * most)
                    std::tie(most, separator_, name_) = std::tuple(found.size(), separator, column);
            }
        }
    }

    /// By column. The header is the last line above the known names that has no number and no accession.
    std::vector<Annotation> first_rows() {
        const auto is_data = [](auto& cell) { return parse_number(cell) || !accessions_in(cell).empty(); };
        Texts header;
        std::vector<Annotation> columns;
        for (std::size_t i = 0; i < input_.preview().size(); ++i) {
            const Texts row = split(input_.preview()[i], separator_);
            if (row.size() > name_ && is_known_(row[name_])) {
                if (header.empty() && row.size() == 21 && parse_number(row[2]) && parse_number(row[3]))
                    header = parts_between(eggnog_header, " ");
                columns.resize(std::max(columns.size(), row.size()));
                for (std::size_t k = 0; k < row.size(); ++k) columns[k].values.push_back(row[k]);
            } else if (columns.empty() && row.size() > std::max<std::size_t>(name_, 1) &&
                       std::ranges::none_of(row[name_], is_digit) && std::ranges::none_of(row, is_data)) {
                header_line_ = i + 1;
                if (input_.preview()[i].find(separator_) != std::string::npos) header = row;
            }
        }
        columns.resize(std::max({columns.size(), header.size(), name_ + 1}));
        for (std::size_t k = 0; k < header.size(); ++k) columns[k].name = header[k];
        return columns;
    }

    void lay_out(const std::vector<Annotation>& sample) {
        static const std::regex of_term("|(?!gene|protein).{0,40}(name|desc|defin).{0,40}");
        std::size_t most = 0;  // Accessions in a cell. After a list of them, a text describes none.
        for (std::size_t i = 0; i < sample.size(); ++i) {
            const std::string key = key_of(sample[i].name);
            TermColumn column{key, is_among(key, term_headings), holds_cog_categories(sample[i]),
                              most < 2 && std::regex_match(key, of_term)};
            // A plain list may go on beyond its header, or mix accessions with other terms.
            const bool goes_on = i > 0 && columns_[i - 1].has_names && most == 0 &&
                                 std::ranges::all_of(sample[i].values, is_identifier);
            most = 0;
            for (const std::string& cell : sample[i].values)
                most = std::max(most, accessions_in(cell).size());
            if (i != name_ && (most > 0 || column.has_names || column.has_categories)) is_list_ = false;
            column.has_names |=
                sample.size() == 2 || (key.empty() && (goes_on || (i == name_ + 1 && most > 0)));
            columns_.push_back(column);
        }
    }

    /// Where neither a heading nor a form marks the terms, they are the first cell and the identifiers after
    /// it. A last cell may describe a single term. Anything else may as well be a score or a gene's name.
    [[nodiscard]] Texts listed_terms(const Texts& row, std::size_t i, const TermLine& line) const {
        const std::string& cell = row[i];
        const bool is_term = parse_number(cell)
                                 ? is_digits(cell) && (cell.size() > 2 || row.size() == 2) &&
                                       (line.terms.empty() || is_digits(line.terms[0].name))
                                 : (line.terms.empty() || is_identifier(cell)) && !is_known_(cell);
        if (is_term) return TermColumn{"", true}.terms_in(cell);
        if (line.terms.size() == 1 && i + 1 == row.size() && !parse_number(cell)) return {};
        throw input_.error(in_quotes(cell) +
                           " is not understood. No column has terms of a known form, such as GO:0006952 or "
                           "K00001; give the right one the heading 'term'");
    }

    [[nodiscard]] TermLine read_row(const Texts& row) const {
        TermLine line{row[name_], columns_[name_].key == "family"};
        std::size_t lone_term = row.size();
        // GAF denies a term by a NOT before it.
        for (std::size_t i = 0; i < row.size() && !(row[i] + '|').starts_with("NOT|"); ++i) {
            const TermColumn& column = columns_[std::min(i, columns_.size() - 1)];
            if (i == name_ || says_nothing(row[i])) continue;
            const bool is_text = is_among(column.key, text_headings) || column.key == "parents";
            const Texts terms = is_text    ? Texts()
                                : is_list_ ? listed_terms(row, i, line)
                                           : column.terms_in(row[i]);
            for (const std::string& term : terms) line.terms.push_back({term});
            if (terms.size() == 1 && !column.has_categories) lone_term = i;
            if (!terms.empty() || parse_number(row[i])) continue;
            if (column.key == "parents") {
                if (!line.terms.empty()) line.terms.back().parents = parts_between(row[i], " ");
            } else if (i == lone_term + 1 && column.may_describe_term) {
                line.terms.back().description = row[i];
            } else if (is_text) {
                line.description = row[i];
            }
        }
        return line;
    }

    TextInput& input_;
    const IsKnown& is_known_;
    bool is_kofam_ = false;
    bool is_list_ = true;
    char separator_ = '\t';
    std::size_t name_ = 0;  ///< The column of the genes or families.
    std::size_t header_line_ = 0;
    std::vector<TermColumn> columns_;
};

}  // namespace

void read_term_lines(TextInput& input, const IsKnown& is_known,
                     const std::function<void(const TermLine&)>& visitor) {
    TermFile(input, is_known).read(visitor);
}

std::vector<std::string> parts_between(std::string_view cell, std::string_view separators) {
    Texts parts;
    count_genes(cell, separators, [&](std::string_view part) { parts.emplace_back(part); });
    return parts;
}

std::string kind_of_term(const std::string& term) {
    const std::size_t number = term.find_first_of("0123456789");
    if (number == std::string::npos || accessions_in(term).empty()) return "";
    return number == 0 ? "EC" : term.substr(0, number);
}

bool holds_cog_categories(const Annotation& column) {
    // Unless the heading says so, enough single letters must show that longer words are no abbreviations.
    const std::string key = key_of(column.name);
    const std::size_t needed = key.find("cog") < 3 ? 0 : key.find("categ") != std::string::npos ? 1 : 8;
    std::set<std::string> letters;
    std::ranges::copy_if(column.values, std::inserter(letters, letters.end()),
                         [](const std::string& cell) { return cell.size() == 1 && is_capitals(cell); });
    return letters.size() >= needed && 2 * std::ranges::count_if(column.values, is_capitals) >=
                                           std::ranges::count_if(column.values, std::not_fn(says_nothing));
}

std::vector<std::string> split_identifiers(std::string_view cell, bool are_categories) {
    const std::string prefix = cell.starts_with("COG:") ? "COG:" : "";
    Texts parts;
    if ((are_categories || !prefix.empty()) && is_capitals(cell.substr(prefix.size()))) {
        for (const char letter : join(parts_between(cell.substr(prefix.size()), ",; "), ""))
            parts.push_back(prefix + letter);
        return parts;
    }
    parts = parts_between(cell, ",;|");
    if (parts.size() > 1 && std::ranges::all_of(parts, is_identifier)) return parts;
    parts = parts_between(cell, " ");
    const auto has_colon = [](const std::string& part) {
        return is_identifier(part) && part.find(':') != std::string::npos;
    };
    return parts.size() > 1 && std::ranges::all_of(parts, has_colon) ? parts : std::vector{std::string(cell)};
}

}  // namespace genetide
