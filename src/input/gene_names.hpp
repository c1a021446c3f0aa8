// The names of a table's genes, where its cells list them.
#pragma once

#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace genetide {

struct Table;

/// Families and genomes go by their names, so this also serves any part of the table.
class GeneNames {
public:
    using Visitor = std::function<void(int family, int genome, std::string_view gene)>;

    void add(const std::string& family, const std::string& genome, std::string_view gene);
    /// For a table whose rows were genomes.
    [[nodiscard]] GeneNames transposed() const;
    /// Shows the genes of this table's families and genomes, family by family.
    void visit(const Table& table, const Visitor& visitor) const;

    /// As a table of family, genome and gene.
    void write(std::ostream& out, const Table& table) const;
    static GeneNames read(std::istream& in);

private:
    static void visit_list(const std::string& list,
                           const std::function<void(std::size_t, std::string_view)>& visitor);

    std::vector<std::string> genomes_;
    std::unordered_map<std::string, std::size_t> genome_numbers_;
    /// By family, a line for each gene: the number of its genome, a blank, and its name.
    std::unordered_map<std::string, std::string> lists_;
};

/// Finds a table's genes and families by the names that other programs have for them.
class GeneIndex {
public:
    struct Gene {
        int family = 0;
        int genome = -1;  ///< Negative for a whole family, as is `number`.
        int number = -1;
    };

    explicit GeneIndex(const Table& table);
    /// The genes of one genome, or if that is negative, the family of this name and then the genes of all.
    [[nodiscard]] std::vector<Gene> find(const std::string& name, int genome) const;

private:
    /// Stems are the names without what the program that made the families has added.
    std::unordered_multimap<std::string, Gene> families_, genes_, stems_;
};

}  // namespace genetide
