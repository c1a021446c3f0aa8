#include "input/tables/words.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace genetide {

std::string key_of(std::string_view name) {
    std::string key;
    for (const char c : lower_case(name)) {
        if (is_digit(c) || (c >= 'a' && c <= 'z') || static_cast<unsigned char>(c) >= 0x80) key += c;
        if (key.ends_with("\xC2\xA0")) key.resize(key.size() - 2);  // A no-break space.
    }
    return key;
}

bool is_among(std::string_view key, std::string_view words) {
    for (std::size_t start = 0; start < words.size();) {
        const std::size_t end = std::min(words.find(' ', start), words.size());
        if (words.substr(start, end - start) == key) return true;
        start = end + 1;
    }
    return false;
}

bool names_one_of(std::string_view key, std::string_view words) {
    for (const std::string_view ending : {"", "s", "id", "ids", "name", "names"}) {
        if (key.ends_with(ending) && is_among(key.substr(0, key.size() - ending.size()), words)) return true;
    }
    return false;
}

bool heads_families(std::string_view key) {
    return names_one_of(key,
                        "family families fam genefamily proteinfamily orthogroup og hog cog arcog ko pfam "
                        "gene genecluster cluster group domain feature");
}

bool heads_genomes(std::string_view key) {
    return names_one_of(key, "genome assembly species sample strain taxon taxa organism isolate bin mag");
}

bool heads_annotation(std::string_view key) {
    return names_one_of(key,
                        "desc description familydesc familydescription annotation function product category "
                        "symbol definition note comment remark length taxonomy taxid");
}

bool heads_names(std::string_view key) {
    return heads_families(key) || heads_genomes(key) || is_among(key, "id fid name otuid");
}

std::string prefix_of(std::string_view name, std::size_t digits) {
    const auto* first = std::find_if(name.begin(), name.end(), is_digit);
    if (std::find_if_not(first, name.end(), is_digit) - first < digits) return "";
    return key_of(name.substr(0, first - name.begin()));
}

bool is_database_family(std::string_view name) {
    const std::string key = key_of(name);
    return is_among(prefix_of(name, 4), "hog cog kog arcog nog pf pfam tigr ipr pthr k ko kok") ||
           is_among(prefix_of(name), "og eog enog") || name.starts_with("EC:") ||
           key.find("hog000") != std::string::npos || key.find("gc0000") != std::string::npos;
}

bool is_placeholder(std::string_view name) {
    const std::string key = key_of(name);
    const std::string stem = key.substr(0, key.find_last_not_of("0123456789") + 1);
    return key.empty() || name.starts_with("...") || is_among(stem, "unnamed column x v na nan index");
}

}  // namespace genetide
