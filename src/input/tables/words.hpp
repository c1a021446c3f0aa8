// What the names of rows and columns say about them.
#pragma once

#include <string>
#include <string_view>

namespace genetide {

/// Lower case, with only letters and digits: "Family ID", "family_id" and R's "Family.ID" have one key.
std::string key_of(std::string_view name);
/// Whether the key is among the blank-separated `words`.
bool is_among(std::string_view key, std::string_view words);
/// Likewise, but "families", "family_id" and "FamilyName" count as "family".
bool names_one_of(std::string_view key, std::string_view words);

/// These three take the key of a column's heading.
bool heads_families(std::string_view key);
bool heads_genomes(std::string_view key);
bool heads_annotation(std::string_view key);
/// Whether it heads the names of the rows, whatever those are.
bool heads_names(std::string_view key);

/// The key of what precedes the number in a name such as "OG_0012", if that has so many digits; else empty.
std::string prefix_of(std::string_view name, std::size_t digits = 1);
/// Whether the name is one that a program or a database gives to families, such as OG0000012 or PF00067.
bool is_database_family(std::string_view name);

/// No name, or the one that R, pandas or a spreadsheet makes up.
bool is_placeholder(std::string_view name);

}  // namespace genetide
