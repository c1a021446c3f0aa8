#include "data/workbook.hpp"

#include <fmt/format.h>
#include <zip.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <memory>
#include <pugixml.hpp>
#include <utility>
#include <vector>

#include "core/text.hpp"
#include "data/limits.hpp"
#include "genetide/error.hpp"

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

/// A string is one text, or several runs in different fonts.
std::string string_of(Xml item) {
    std::string text = xml_child(item, "t").child_value();
    for (const Xml run : item) {
        if (is_named(run.name(), "r")) text += xml_child(run, "t").child_value();
    }
    return text;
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
    return std::count_if(rows.begin(), rows.end(),
                         [&](Xml row) { return std::count_if(row.begin(), row.end(), is_filled) > 1; }) > 1;
}

class Workbook {
public:
    Workbook(ByteSource& source, std::string name) : name_(std::move(name)) {
        for (std::string block = source(); !block.empty(); block = source())
            check_size((bytes_ += block).size());
        zip_source_t* buffer = zip_source_buffer_create(bytes_.data(), bytes_.size(), 0, nullptr);
        archive_.reset(zip_open_from_source(buffer, ZIP_RDONLY, nullptr));
        if (archive_) return;
        zip_source_free(buffer);
        throw error("the Excel workbook or zip archive is damaged or cut short");
    }

    std::string text() {
        if (zip_name_locate(archive_.get(), "xl/workbook.xml", 0) < 0)
            throw error(
                "is a zip archive, but not an Excel workbook (.xlsx); unpack it, or save it as .xlsx or CSV");
        const Xml book = part("/xl/workbook.xml");
        from_1904_ = xml_child(book, "workbookPr").attribute("date1904").as_bool();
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
        for (const Xml sheet : xml_child(book, "sheets")) {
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
            throw error(fmt::format(
                "the workbook has tables on {} sheets ({}); save the one to read as a file of its own",
                titles.size(), list_some(titles)));
        }
        return sheet_text(rows);
    }

private:
    [[nodiscard]] InputError error(const std::string& cause) const {
        return InputError(name_ + ": " + cause);
    }

    void check_size(std::size_t bytes) const {
        if (bytes <= limits::workbook_bytes) return;
        throw error(
            fmt::format("unpacked, the workbook is larger than the limit of {} MiB; save the sheet as CSV",
                        limits::workbook_bytes >> 20U));
    }

    /// The root of an XML file. No more is unpacked than the archive declares, and that is checked first.
    Xml part(const std::string& target) {
        const std::string path = target.starts_with('/') ? target.substr(1) : "xl/" + target;
        const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
            zip_fopen(archive_.get(), path.c_str(), 0), zip_fclose);
        const auto damaged = [&] { return error("the workbook is damaged in its part " + in_quotes(path)); };
        zip_stat_t declared;
        if (!file || zip_stat(archive_.get(), path.c_str(), 0, &declared) != 0) throw damaged();
        check_size(declared.size);
        check_size(unpacked_ += declared.size);
        std::string xml(declared.size, '\0');
        char more = 0;  // libzip compares the checksum once it is asked to read beyond the end.
        if (zip_fread(file.get(), xml.data(), xml.size()) != std::ssize(xml) ||
            zip_fread(file.get(), &more, 1) != 0)
            throw damaged();
        pugi::xml_document& document = *parts_.emplace_back(std::make_unique<pugi::xml_document>());
        if (!document.load_buffer(xml.data(), xml.size(), pugi::parse_default | pugi::parse_ws_pcdata_single))
            throw damaged();
        return document.document_element();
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

    [[nodiscard]] std::string date_text(double days) const {
        // Excel counts a 29 February 1900.
        const int before_1970 = from_1904_ ? 24107 : days < 60 ? 25568 : 25569;
        const std::chrono::year_month_day date{std::chrono::sys_days(
            std::chrono::days(static_cast<int>(std::clamp(days, 0.0, 3e6)) - before_1970))};
        return fmt::format("{}{}-{:02}-{:02})", date_mark, static_cast<int>(date.year()),
                           static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
    }

    [[nodiscard]] std::string cell_text(Xml cell) const {
        const std::string_view type = cell.attribute("t").value();
        if (type == "inlineStr") return string_of(xml_child(cell, "is"));
        std::string value = xml_child(cell, "v").child_value();
        if (value.empty() && type != "str" && xml_child(cell, "f")) {
            throw error(
                fmt::format("the formula in cell {} has no stored result; open the workbook in a "
                            "spreadsheet program and save it",
                            in_quotes(cell.attribute("r").value())));
        }
        if (value.empty() || type == "str") return value;
        if (type == "b") return value == "0" ? "FALSE" : "TRUE";
        if (type == "d") return std::string(date_mark) + value + ")";
        if (type == "s") {
            const std::int64_t index = parse_integer(value).value_or(-1);
            if (index < 0 || index >= std::ssize(strings_))
                throw error("the workbook is damaged: a text is lost");
            return strings_[index];
        }
        const auto number = parse_number(value);
        if (!number) return value;
        const std::size_t style = cell.attribute("s").as_uint();
        // Excel stores 17 digits and shows 15.
        return style < date_styles_.size() && date_styles_[style] ? date_text(*number)
                                                                  : fmt::format("{:.15g}", *number);
    }

    /// Calls `use` with the row, the column (both from 1) and the text of each cell that is not empty.
    template <class Use>
    void for_each_cell(Xml rows, Use use) const {
        constexpr std::size_t most_rows = 1U << 20U;
        constexpr std::size_t most_columns = 1U << 14U;
        std::size_t row = 0;
        for (const Xml cells : rows) {
            const std::size_t above = std::exchange(row, cells.attribute("r").as_uint(row + 1));
            std::size_t column = 0;
            for (const Xml cell : cells) {
                std::size_t named = 0;
                for (const char c : std::string_view(cell.attribute("r").value()).substr(0, 4)) {
                    if (c >= 'A' && c <= 'Z') named = 26 * named + (c - 'A' + 1);
                }
                const std::size_t left = std::exchange(column, named == 0 ? column + 1 : named);
                if (row <= above || column <= left || row > most_rows || column > most_columns)
                    throw error(
                        fmt::format("the workbook is damaged: a cell of row {} is out of place", row));
                if (std::string text = cell_text(cell); !text.empty()) use(row, column, std::move(text));
            }
            row = std::max(row, above);
        }
    }

    [[nodiscard]] std::string sheet_text(Xml rows) const {
        std::size_t first = std::string::npos;
        std::size_t last = 0;
        for_each_cell(rows, [&](std::size_t /*row*/, std::size_t column, const std::string& /*text*/) {
            first = std::min(first, column);
            last = std::max(last, column);
        });
        std::string text;
        std::size_t at_row = 1;
        std::size_t at_column = first;
        const auto fill_to = [&](std::size_t column) {
            text.append(column - std::exchange(at_column, column), '\t');
        };
        for_each_cell(rows, [&](std::size_t row, std::size_t column, std::string cell) {
            if (row > at_row) {
                if (!text.empty()) fill_to(last);
                text.append(row - std::exchange(at_row, row), '\n');
                at_column = first;
            }
            fill_to(column);
            std::replace_if(
                cell.begin(), cell.end(), [](char c) { return c == '\n' || c == '\r'; }, ' ');
            const bool quoted = first < last && cell.find_first_of("\t\"") != std::string::npos;
            text.append(quoted ? 1 : 0, '"');
            for (const char c : cell) text.append(quoted && c == '"' ? 2 : 1, c);
            text.append(quoted ? 1 : 0, '"');
            check_size(text.size());
        });
        if (!text.empty()) fill_to(last);
        return text;
    }

    std::string name_;
    std::string bytes_;
    std::unique_ptr<zip_t, decltype(&zip_discard)> archive_{nullptr, zip_discard};
    std::size_t unpacked_ = 0;
    std::vector<std::unique_ptr<pugi::xml_document>> parts_;
    std::vector<std::string> strings_;
    std::vector<bool> date_styles_;
    bool from_1904_ = false;
};

}  // namespace

std::string workbook_text(ByteSource& source, const std::string& name) {
    return Workbook(source, name).text();
}

}  // namespace genetide
