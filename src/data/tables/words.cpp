#include "data/tables/words.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace genetide {

std::string with_plain_blanks(std::string_view name) {
    constexpr std::string_view no_break_space = "\xC2\xA0";
    std::string plain;
    for (const char c : name) {
        if ((plain += c).ends_with(no_break_space)) plain.replace(plain.size() - 2, 2, 1, ' ');
    }
    return plain;
}

std::string key_of(std::string_view name) {
    std::string key = lower_case(with_plain_blanks(name));
    std::erase_if(key, [](char c) {
        return !is_digit(c) && (c < 'a' || c > 'z') && static_cast<unsigned char>(c) < 0x80;
    });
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

namespace {

/// "family", "families", "family_id" and "FamilyName" all name the family.
bool names_one_of(std::string_view key, std::string_view words) {
    for (const std::string_view ending : {"", "s", "id", "ids", "name", "names"}) {
        if (key.ends_with(ending) && is_among(key.substr(0, key.size() - ending.size()), words)) return true;
    }
    return false;
}

/// Of a name such as "OG_0012": the key of what precedes the first digit, and the number of digits there.
struct Serial {
    std::string prefix;
    std::size_t digits = 0;

    explicit Serial(std::string_view name) {
        const auto* first = std::find_if(name.begin(), name.end(), is_digit);
        prefix = key_of(name.substr(0, first - name.begin()));
        digits = std::find_if_not(first, name.end(), is_digit) - first;
    }
};

bool is_binomial(std::string_view name) {
    constexpr std::string_view small = "abcdefghijklmnopqrstuvwxyz";
    const std::size_t gap = name.find_first_not_of(small, 1);
    return gap < name.size() && gap >= 3 && name[0] >= 'A' && name[0] <= 'Z' && name[gap] == '_' &&
           std::min(name.find_first_not_of(small, gap + 1), name.size()) > gap + 3;
}

}  // namespace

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

bool is_database_family(std::string_view name) {
    const Serial serial(name);
    const std::string key = key_of(name);
    return (serial.digits >= 4 &&
            is_among(serial.prefix, "hog cog kog arcog nog pf pfam tigr ipr pthr k ko kok")) ||
           (serial.digits > 0 && is_among(serial.prefix, "og eog enog")) || name.starts_with("EC:") ||
           key.find("hog000") != std::string::npos || key.find("gc0000") != std::string::npos;
}

bool is_numbered_family(std::string_view name) {
    const Serial serial(name);
    return serial.digits > 0 && (heads_families(serial.prefix) || is_among(serial.prefix, "f gf gc ec"));
}

bool is_like_genome(std::string_view name) {
    const Serial serial(name);
    return (serial.digits > 0 &&
            (heads_genomes(serial.prefix) || is_among(serial.prefix, "gca gcf rsgcf gbgca sp"))) ||
           is_among(lower_case(name.substr(name.rfind('.') + 1)), "faa fa fasta fna pep gff") ||
           is_binomial(name);
}

bool is_placeholder(std::string_view name) {
    if (name.starts_with("...")) return true;
    std::string key = key_of(name);
    const bool numbered = !key.empty() && is_digit(key.back());
    while (!key.empty() && is_digit(key.back())) key.pop_back();
    return key.empty() ? !numbered : is_among(key, "unnamed column x v na nan index");
}

}  // namespace genetide
