#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace genetide {

/// The count of a `?` cell.
constexpr int missing_count = -1;

/// A text column of a table, such as a functional category.
struct Annotation {
    std::string name;
    std::vector<std::string> values;  ///< One per family.

    bool operator==(const Annotation&) const = default;
};

/// The names of the families that a filter has left out, by its reason, such as "no genes".
using SetAside = std::map<std::string, std::vector<std::string>>;

class GeneNames;

/// Gene counts, families by genomes.
struct Table {
    std::vector<std::string> genomes;
    std::vector<std::string> families;
    std::vector<int> counts;  ///< Family by family.
    std::vector<Annotation> annotations;
    /// Null unless the file listed them, and they were wanted.
    std::shared_ptr<const GeneNames> gene_names{};

    [[nodiscard]] int genome_count() const { return static_cast<int>(genomes.size()); }
    [[nodiscard]] int family_count() const { return static_cast<int>(families.size()); }
    [[nodiscard]] std::span<const int> row(int family) const {
        return {counts.data() + static_cast<std::size_t>(family) * genomes.size(), genomes.size()};
    }
    /// The family's genes in all genomes; a missing cell adds none.
    [[nodiscard]] std::int64_t total(int family) const;
    /// The genomes known to have the family.
    [[nodiscard]] int presence(int family) const;
    bool operator==(const Table&) const = default;
};

/// The families or genomes with these numbers, in this order. A number may repeat.
Table select_families(const Table& table, std::span<const int> families);
Table select_genomes(const Table& table, std::span<const int> genomes);

}  // namespace genetide
