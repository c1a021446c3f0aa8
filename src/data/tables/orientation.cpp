#include <algorithm>

#include "core/text.hpp"
#include "data/names.hpp"
#include "data/tables/wide_table.hpp"
#include "data/tables/words.hpp"

namespace genetide {

bool rows_are_genomes(const Table& written, const std::string& corner, const TableOptions& options,
                      const TextInput& input) {
    // Numbered families can match a few numbered genomes by chance, so columns that match win.
    for (const auto* names : {&written.genomes, &written.families}) {
        const std::vector<int> matches = match_names(options.known_genomes, *names);
        const std::size_t known = matches.size() - std::ranges::count(matches, no_genome);
        if (2 * known > std::max(matches.size(), names->size())) return names == &written.families;
    }
    const auto sign = [](bool of_rows, bool of_columns) { return (of_rows ? 1 : 0) - (of_columns ? 1 : 0); };
    const auto side_of = [&](const auto& is_such) {
        const auto mostly = [&](std::span<const std::string> names) {
            names = names.first(std::min<std::size_t>(names.size(), 1000));
            return 3 * std::ranges::count_if(names, is_such) > 2 * names.size();
        };
        return sign(mostly(written.families), mostly(written.genomes));
    };
    const auto is_numbered_family = [](std::string_view name) { return heads_families(prefix_of(name)); };
    // Such as strain12, GCF_000005845 or Homo_sapiens.
    const auto is_like_genome = [](std::string_view name) {
        constexpr std::string_view small = "abcdefghijklmnopqrstuvwxyz";
        const std::size_t gap = name.find_first_not_of(small, 1);
        return heads_genomes(prefix_of(name)) || is_among(prefix_of(name), "gca gcf rsgcf gbgca sp") ||
               (gap > 2 && gap < name.size() && name[0] <= 'Z' && name[gap] == '_' &&
                std::min(name.find_first_not_of(small, gap + 1), name.size()) > gap + 3);
    };
    const int rows = written.family_count();
    const int columns = written.genome_count();
    // The first sign that is not 0 decides, and 1 is for families in the rows. A table turned round often
    // keeps its corner, which therefore says nothing against thousands of names on one side.
    for (const int side :
         {side_of(is_database_family),
          sign(heads_families(key_of(corner)), heads_genomes(key_of(corner))) +
              sign(rows > 2000 && rows > 10 * columns, columns > 2000 && columns > 10 * rows),
          side_of(is_numbered_family) - side_of(is_like_genome),
          sign(rows >= columns, columns >= 30 && columns >= 3 * rows)}) {
        if (side != 0) return side < 0;
    }
    throw input.error(0, "cannot tell whether the rows (" + list_some(written.families) +
                             ") are families or genomes; give --rows families or --rows genomes");
}

}  // namespace genetide
