#include <algorithm>
#include <sstream>

#include "input/table_file.hpp"
#include "target.hpp"

void genetide::fuzz::try_input(const std::string& bytes) {
    const auto file = accepted([&] {
        TextInput input("table", bytes);
        return read_table(input);
    });
    if (!file) return;
    const Table& table = file->table;
    require(table.counts.size() == table.families.size() * table.genomes.size(), "the table is rectangular");
    require(std::all_of(table.counts.begin(), table.counts.end(),
                        [](int count) { return count >= missing_count; }),
            "every cell is a count or unknown");
    for (const Annotation& annotation : table.annotations) {
        require(annotation.values.size() == table.families.size(),
                "an annotation has a value for each family");
    }
    std::ostringstream stored;
    write_stored_table(stored, table);
    TextInput input("stored", stored.str());
    require(read_table(input).table == table, "the stored table reads back");
}
