#include "input/workbook.hpp"

#include <fmt/format.h>
#include <unicode/unistr.h>
#include <zip.h>

#include <algorithm>
#include <charconv>
#include <deque>
#include <filesystem>
#include <map>
#include <pugixml.hpp>
#include <utility>
#include <vector>

#include "core/text.hpp"
#include "input/limits.hpp"

namespace genetide {
namespace {

using Xml = pugi::xml_node;

/// Some programs give every element a namespace prefix.
bool is_named(std::string_view written, std::string_view name) {
    return written.substr(written.find(':') + 1) == name;
}

Xml xml_child(Xml parent, std::string_view name) {
    return parent.find_child([&](Xml node) { return is_named(node.name(), name); });
}

/// A sign that XML cannot hold is written like _x000D_ (ECMA-376, 22.9.2.19).
std::string unescaped(std::string_view text) {
    std::string plain;
    while (!text.empty()) {
        std::uint16_t unit = 0;
        const bool escape = text.size() > 6 && text.starts_with("_x") && text[6] == '_' &&
                            std::from_chars(&text[2], &text[6], unit, 16).ptr == &text[6];
        escape ? icu::UnicodeString(static_cast<char16_t>(unit)).toUTF8String(plain) : plain += text[0];
        text.remove_prefix(escape ? 7 : 1);
    }
    return plain;
}

/// A string is one text, or several runs in different fonts.
std::string string_of(Xml item) {
    std::string text = xml_child(item, "t").child_value();
    for (const Xml run : item) {
        if (is_named(run.name(), "r")) text += xml_child(run, "t").child_value();
    }
    return unescaped(text);
}

/// Whether a number format has days, months, years or hours outside its quotes and brackets.
bool shows_date(std::string_view code) {
    for (std::size_t i = 0; i < code.size(); ++i) {
        const char c = code[i];
        if (std::string_view("dmyhDMYH").find(c) != std::string_view::npos) return true;
        if (c == '\\' || c == '_' || c == '*') ++i;
        if (c == '"' || c == '[') i = std::min(code.find(c == '"' ? '"' : ']', i + 1), code.size());
    }
    return false;
}

/// Whether two rows have two values each, as a sheet of notes has not.
bool holds_table(Xml rows) {
    const auto is_filled = [](Xml cell) { return !cell.first_child().empty(); };
    return std::ranges::count_if(rows, [&](Xml row) { return std::ranges::count_if(row, is_filled) > 1; }) >
           1;
}

/// On one line, and quoted as in CSV if it must be.
std::string as_cell(std::string_view text) {
    const bool quoted = text.find_first_of("\t\"") != std::string_view::npos;
    std::string cell;
    for (const char c : text) cell.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
    return quoted ? '"' + cell + '"' : cell;
}

class Workbook {
public:
    explicit Workbook(ZipArchive& archive) : archive_(archive) {}

    std::string text() {
        std::map<std::string, std::string> paths;
        for (const Xml link : part("_rels/workbook.xml.rels")) {
            const std::string_view type = link.attribute("Type").value();
            const std::string path = link.attribute("Target").value();
            if (type.ends_with("/worksheet")) paths[link.attribute("Id").value()] = path;
            if (type.ends_with("/styles")) find_date_styles(part(path));
            if (!type.ends_with("/sharedStrings")) continue;
            for (const Xml item : part(path)) strings_.push_back(string_of(item));
        }
        std::vector<std::string> titles;
        Xml rows;
        for (const Xml sheet : xml_child(part("workbook.xml"), "sheets")) {
            const auto path = paths.find(
                sheet.find_attribute([](pugi::xml_attribute key) { return is_named(key.name(), "id"); })
                    .value());
            if (path == paths.end() || lower_case(sheet.attribute("state").value()).ends_with("hidden"))
                continue;
            const Xml data = xml_child(part(path->second), "sheetData");
            if (!rows && data.find_node([](Xml node) { return node.type() == pugi::node_pcdata; }))
                rows = data;
            if (!holds_table(data)) continue;
            titles.emplace_back(sheet.attribute("name").value());
            rows = data;
        }
        if (titles.size() > 1) {
            throw archive_.error(fmt::format(
                "the workbook has tables on {} sheets ({}); save the one to read as a file of its own",
                titles.size(), list_some(titles)));
        }
        return sheet_text(rows);
    }

private:
    /// The root of an XML file, whose path starts at the archive's top or at the workbook's folder.
    Xml part(const std::string& target) {
        const std::string path = (std::filesystem::path("/xl") / target).lexically_normal().relative_path();
        const std::string xml = archive_.read(path);
        if (!parts_.emplace_back().load_buffer(xml.data(), xml.size(),
                                               pugi::parse_default | pugi::parse_ws_pcdata_single))
            throw archive_.error("the workbook is damaged in its part " + in_quotes(path));
        return parts_.back().document_element();
    }

    void find_date_styles(Xml styles) {
        std::map<int, bool> own_formats;
        for (const Xml format : xml_child(styles, "numFmts"))
            own_formats[format.attribute("numFmtId").as_int()] =
                shows_date(format.attribute("formatCode").value());
        for (const Xml style : xml_child(styles, "cellXfs")) {
            const int id = style.attribute("numFmtId").as_int();
            const bool built_in = (id >= 14 && id <= 22) || (id >= 27 && id <= 36) ||
                                  (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
            date_styles_.push_back(own_formats.contains(id) ? own_formats[id] : built_in);
        }
    }

    [[nodiscard]] std::string cell_text(Xml cell) const {
        const std::string_view type = cell.attribute("t").value();
        if (type == "inlineStr") return string_of(xml_child(cell, "is"));
        std::string value = xml_child(cell, "v").child_value();
        if (value.empty() && type != "str" && xml_child(cell, "f")) {
            throw archive_.error(
                fmt::format("the formula in cell {} has no stored result; open the workbook in a spreadsheet "
                            "program and save it",
                            in_quotes(cell.attribute("r").value())));
        }
        if (value.empty() || type == "str") return unescaped(value);
        if (type == "b") return value == "0" ? "FALSE" : "TRUE";
        if (type == "s") {
            const std::int64_t index = parse_integer(value).value_or(-1);
            if (index < 0 || index >= std::ssize(strings_))
                throw archive_.error("the workbook is damaged: a text is lost");
            return strings_[index];
        }
        const auto number = parse_number(value);
        const std::size_t style = cell.attribute("s").as_uint();
        if (type == "d" || (number && style < date_styles_.size() && date_styles_[style]))
            return fmt::format("{}in cell {})", date_mark, cell.attribute("r").value());
        // Excel stores 17 digits and shows 15.
        return number ? fmt::format("{:.15g}", *number) : value;
    }

    [[nodiscard]] std::string sheet_text(Xml rows) const {
        std::map<std::size_t, std::map<std::size_t, std::string>> cells;  // By row and column, both from 1.
        std::size_t first = std::string::npos;
        std::size_t last = 0;
        for (std::size_t row = 0; const Xml line : rows) {
            row = line.attribute("r").as_uint(row + 1);
            for (std::size_t column = 0; const Xml cell : line) {
                std::size_t named = 0;
                for (const char c : std::string_view(cell.attribute("r").value()).substr(0, 4)) {
                    if (c >= 'A' && c <= 'Z') named = 26 * named + (c - 'A' + 1);
                }
                column = named == 0 ? column + 1 : named;
                const std::string text = cell_text(cell);
                if (text.empty()) continue;
                if (row == 0 || row > 1U << 20U || column > 1U << 14U ||
                    !cells[row].emplace(column, text).second)
                    throw archive_.error(
                        fmt::format("the workbook is damaged: a cell of row {} is out of place", row));
                first = std::min(first, column);
                last = std::max(last, column);
            }
        }
        std::string text;
        for (std::size_t line = 1; const auto& [row, filled] : cells) {
            text.append(row - std::exchange(line, row), '\n');
            std::size_t at = first;
            // A single column may be a pasted text, with separators and quotes of its own.
            for (const auto& [column, cell] : filled)
                text.append(column - std::exchange(at, column), '\t')
                    .append(first < last ? as_cell(cell) : cell);
            archive_.check_size(text.append(last - at, '\t').size());
        }
        return text;
    }

    ZipArchive& archive_;
    std::deque<pugi::xml_document> parts_;
    std::vector<std::string> strings_;
    std::vector<bool> date_styles_;
};

}  // namespace

ZipArchive::ZipArchive(const ByteSource& source, std::string name)
    : name_(std::move(name)), archive_(nullptr, zip_discard) {
    for (std::string block = source(); !block.empty(); block = source()) check_size((bytes_ += block).size());
    zip_source_t* buffer = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
    archive_.reset(zip_open_from_source(buffer, ZIP_RDONLY, nullptr));
    if (archive_) return;
    zip_source_free(buffer);
    throw error("the Excel workbook or zip archive is damaged or cut short");
}

void ZipArchive::check_size(std::size_t bytes) const {
    if (bytes <= limits::workbook_bytes) return;
    throw error(fmt::format("unpacked, it is larger than the limit of {} MiB; save the table as text",
                            limits::workbook_bytes >> 20U));
}

bool ZipArchive::has(const std::string& path) const {
    return zip_name_locate(archive_.get(), path.c_str(), ZIP_FL_NOCASE) >= 0;
}

// No more is unpacked than the archive declares, and that is checked first.
std::string ZipArchive::read(const std::string& path) {
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
        zip_fopen(archive_.get(), path.c_str(), ZIP_FL_NOCASE), zip_fclose);
    if (zip_stat_t declared; file && zip_stat(archive_.get(), path.c_str(), ZIP_FL_NOCASE, &declared) == 0) {
        check_size(declared.size);
        check_size(unpacked_ += declared.size);
        std::string bytes(declared.size, '\0');
        char more = 0;  // libzip compares the checksum once it is asked to read beyond the end.
        if (zip_fread(file.get(), bytes.data(), bytes.size()) == std::ssize(bytes) &&
            zip_fread(file.get(), &more, 1) == 0)
            return bytes;
    }
    throw error("its part " + in_quotes(path) + " is lost, damaged or locked by a password");
}

std::string ZipArchive::read_only_file() {
    std::vector<std::string> files;
    for (zip_uint64_t i = 0; const char* entry = zip_get_name(archive_.get(), i, 0); ++i) {
        const std::string file = lower_case(entry).substr(std::string_view(entry).rfind('/') + 1);
        if (!file.empty() && !file.starts_with('.') && !file.starts_with("readme")) files.emplace_back(entry);
    }
    if (files.size() == 1) return read(files[0]);
    throw error(
        fmt::format("is not an Excel workbook (.xlsx), but a zip archive of {} ({}); unpack the one to read, "
                    "or save it as .xlsx or CSV",
                    counted(files.size(), "file"), list_some(files)));
}

std::string workbook_text(ZipArchive& archive) { return Workbook(archive).text(); }

}  // namespace genetide
