#include "input/tables/readers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/text.hpp"
#include "input/tables/row.hpp"
#include "input/tables/words.hpp"
#include "input/tree_scanner.hpp"

namespace genetide {
namespace {

struct Matrix {
    std::vector<std::string> genomes;
    std::vector<std::string> rows;  ///< Of digits and `?`.
    std::map<std::string, std::size_t> row_of;
    std::map<std::size_t, std::string> labels;  ///< Of families, by their numbers from 1.

    /// False if the genome has a row already.
    bool add(const std::string& genome) {
        if (!row_of.emplace(genome, rows.size()).second) return false;
        genomes.push_back(genome);
        rows.emplace_back();
        return true;
    }

    [[nodiscard]] Table table(std::size_t families, const TextInput& input) const {
        if (rows.empty() || families == 0) throw input.error(0, "the matrix is empty");
        for (std::size_t i = 0; i < rows.size(); ++i) {
            if (rows[i].size() == families) continue;
            throw input.error(
                0, fmt::format("the genome {} has {}, where {} are expected", in_quotes(genomes[i]),
                               counted(rows[i].size(), "position"), families));
        }
        check_table_size(families, rows.size(), input);
        Table table{genomes, {}, {}, {}};
        for (std::size_t family = 1; family <= families; ++family) {
            const auto label = labels.find(family);
            const bool named = label != labels.end() && !label->second.empty() && label->second != "_";
            table.families.push_back(named ? label->second : std::to_string(family));
            for (const std::string& row : rows)
                table.counts.push_back(row[family - 1] == '?' ? missing_count : row[family - 1] - '0');
        }
        return table;
    }
};

/// Maddison, Swofford and Maddison (1997), Systematic Biology 46: 590-621.
class NexusMatrixReader {
public:
    explicit NexusMatrixReader(TextInput& input)
        : input_(input), text_(input.rest()), scanner_(text_, input.name()) {}

    TableFile read() {
        std::string block;
        while (scanner_.peek() != 0) {
            const std::string command = lower_case(scanner_.word(" \t;"));
            if (command == "#nexus") continue;
            if (command == "begin") block = lower_case(scanner_.word(" \t;"));
            if (is_among(block, "data characters")) {
                if (is_among(command, "dimensions format")) read_settings();
                if (command == "charlabels") read_labels();
                if (command == "charstatelabels") read_numbered_labels();
                if (command == "matrix") read_matrix();
            }
            scanner_.skip_past(";");
        }
        if (settings_.contains("ntax") && number("ntax") != matrix_.rows.size()) {
            throw input_.error(0, fmt::format("the matrix has {}, but ntax is {}",
                                              counted(matrix_.rows.size(), "genome"), number("ntax")));
        }
        TableFile file{matrix_.table(number("nchar"), input_), "NEXUS matrix", {}};
        if (*std::max_element(file.table.counts.begin(), file.table.counts.end()) > 1)
            file.notes.emplace_back("the states are read as numbers of genes");
        return file;
    }

private:
    [[nodiscard]] std::string setting(const std::string& key, const std::string& otherwise) const {
        return settings_.contains(key) ? settings_.at(key) : otherwise;
    }
    [[nodiscard]] std::size_t number(const std::string& key) const {
        return std::max<std::int64_t>(parse_integer(setting(key, "")).value_or(0), 0);
    }

    void read_settings() {
        while (scanner_.command_goes_on()) {
            const std::string key = lower_case(scanner_.word(" \t;="));
            settings_[key] = scanner_.accept('=') ? lower_case(scanner_.word(" \t;")) : "yes";
        }
    }

    void read_labels() {
        for (std::size_t family = 1; scanner_.command_goes_on(); ++family)
            matrix_.labels[family] = scanner_.word(" \t;");
    }

    /// "1 name / absent present, 2 name".
    void read_numbered_labels() {
        while (scanner_.command_goes_on()) {
            const auto family = parse_integer(scanner_.word(" \t;,/"));
            if (!family) throw scanner_.error("charstatelabels needs the number of a character");
            matrix_.labels[*family] = scanner_.word(" \t;,/");
            while (scanner_.command_goes_on() && !scanner_.accept(',')) scanner_.word(" \t;,");
        }
    }

    void read_matrix() {
        const std::string type = setting("datatype", "standard");
        if (!is_among(type, "standard restriction binary"))
            throw scanner_.error("the matrix has the datatype " + in_quotes(type) +
                                 ", not restriction or standard");
        for (const char* layout : {"transpose", "nolabels", "tokens"}) {
            if (setting(layout, "no") != "no")
                throw scanner_.error("a matrix with the format " + in_quotes(layout) + " is not read");
        }
        if (!matrix_.rows.empty()) throw scanner_.error("the file has a second matrix; keep the one to read");
        const std::size_t families = number("nchar");
        if (families == 0) throw scanner_.error("nchar is not given before the matrix");
        const bool interleaved = setting("interleave", "no") != "no";
        const std::string states = type == "standard" ? "0123456789" : "01";
        const std::string unknown = "?" + setting("missing", "") + setting("gap", "-");
        const std::string as_first_row = setting("matchchar", "");
        while (scanner_.command_goes_on()) {
            const std::string genome = scanner_.word(" \t;");
            if (!matrix_.add(genome) && !interleaved)
                throw scanner_.error("the genome " + in_quotes(genome) + " is named twice");
            std::string& row = matrix_.rows[matrix_.row_of[genome]];
            // An interleaved row ends with its line, and any other at its last family.
            for (std::size_t before = scanner_.position(); scanner_.command_goes_on();
                 before = scanner_.position()) {
                const bool new_line =
                    scanner_.text().substr(before, scanner_.position() - before).find('\n') !=
                    std::string::npos;
                if (new_line && (interleaved || row.size() >= families)) break;
                if (!interleaved && row.size() == families && scanner_.position() > before &&
                    !is_digit(scanner_.peek()))
                    break;
                const std::string sign = lower_case(scanner_.text().substr(scanner_.position(), 1));
                if (unknown.find(sign) != std::string::npos) {
                    row += '?';
                } else if (states.find(sign) != std::string::npos) {
                    row += sign;
                } else if (sign == as_first_row && row.size() < matrix_.rows[0].size()) {
                    row += matrix_.rows[0][row.size()];
                } else {
                    throw scanner_.error(fmt::format(
                        "genome {}, position {} of {}: {} does not start with a state", in_quotes(genome),
                        row.size() + 1, families, in_quotes(scanner_.rest_of_line())));
                }
                scanner_.move_to(scanner_.position() + 1);
            }
        }
    }

    const TextInput& input_;
    std::string text_;
    TreeScanner scanner_;
    std::map<std::string, std::string> settings_;
    Matrix matrix_;
};

}  // namespace

TableFile read_fasta_matrix(TextInput& input, const TableOptions& /*options*/) {
    Matrix matrix;
    for (std::string text; input.next(text);) {
        const std::string_view line = trim(text);
        if (line.empty() || is_comment(line)) continue;
        if (line.starts_with('>')) {
            const std::string genome(trim(line.substr(1)));
            if (genome.empty()) throw input.error("the record has no name");
            if (!matrix.add(genome)) throw input.error("the genome " + in_quotes(genome) + " is named twice");
            continue;
        }
        if (matrix.rows.empty()) throw input.error("expected '>' and a genome's name");
        if (const std::size_t bad = line.find_first_not_of("01? \t"); bad != std::string_view::npos) {
            throw input.error(fmt::format("genome {}: a FASTA table holds only 0, 1 and ?, not {}",
                                          in_quotes(matrix.genomes.back()), in_quotes(line.substr(bad))));
        }
        std::copy_if(line.begin(), line.end(), std::back_inserter(matrix.rows.back()),
                     [](char c) { return c > ' '; });
        check_table_size(matrix.rows.back().size(), matrix.rows.size(), input);
    }
    return {matrix.table(matrix.rows.empty() ? 0 : matrix.rows[0].size(), input), "FASTA matrix", {}};
}

bool holds_nexus_matrix(TextInput& input) {
    bool nexus = false;
    for (const std::string& line : input.preview()) {
        nexus = nexus || lower_case(trim(line).substr(0, 6)) == "#nexus";
        if (!nexus) continue;
        const std::string key = key_of(line);
        if (key.find("begindata") != std::string::npos || key.find("begincharacters") != std::string::npos)
            return true;
    }
    return false;
}

TableFile read_nexus_matrix(TextInput& input, const TableOptions& /*options*/) {
    return NexusMatrixReader(input).read();
}

}  // namespace genetide
