// What the names of rows and columns say about them.
#pragma once

#include <string>
#include <string_view>

namespace genetide {

/// With a blank for each no-break space.
std::string with_plain_blanks(std::string_view name);
/// Lower case, with only letters and digits: "Family ID", "family_id" and R's "Family.ID" have one key.
std::string key_of(std::string_view name);
/// Whether the key is among the blank-separated `words`.
bool is_among(std::string_view key, std::string_view words);

/// These three take the key of a column's heading.
bool heads_families(std::string_view key);
bool heads_genomes(std::string_view key);
bool heads_annotation(std::string_view key);
/// Whether it heads the names of the rows, whatever those are.
bool heads_names(std::string_view key);

/// What the look of a name suggests: OG0000012 or PF00067; fam12; GCF_000005845, a.faa or Homo_sapiens.
bool is_database_family(std::string_view name);
bool is_numbered_family(std::string_view name);
bool is_like_genome(std::string_view name);

/// No name, or the one that R, pandas or a spreadsheet makes up.
bool is_placeholder(std::string_view name);

}  // namespace genetide
