#include <fmt/format.h>
#include <zip.h>

#include <map>

#include "core/files.hpp"
#include "reading.hpp"
#include "support/catch.hpp"

using namespace genetide;
using namespace genetide::test;

namespace {

std::string zipped(const std::map<std::string, std::string>& parts) {
    const Scratch scratch;
    zip_t* archive = zip_open((scratch / "zip").c_str(), ZIP_CREATE, nullptr);
    for (const auto& [name, text] : parts)
        zip_file_add(archive, name.c_str(), zip_source_buffer(archive, text.data(), text.size(), 0), 0);
    REQUIRE(zip_close(archive) == 0);
    return read_file(scratch / "zip");
}

/// Two sheets with these rows. Style 1 is a date.
std::string workbook_of(const std::string& first, const std::string& second = "") {
    const auto sheet = [](const std::string& rows) {
        return "<worksheet><sheetData>" + rows + "</sheetData></worksheet>";
    };
    return zipped({
        {"xl/workbook.xml",
         "<x:workbook><x:sheets><x:sheet name='One' r:id='1'/><x:sheet name='Two' "
         "r:id='2'/></x:sheets></x:workbook>"},
        {"xl/_rels/workbook.xml.rels",
         "<Relationships><Relationship Id='1' Type='/worksheet' Target='1.xml'/><Relationship Id='2' "
         "Type='/worksheet' "
         "Target='/xl/2.xml'/><Relationship Type='/styles' Target='s.xml'/><Relationship "
         "Type='/sharedStrings' "
         "Target='t.xml'/></Relationships>"},
        {"xl/s.xml", "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='16'/></cellXfs></styleSheet>"},
        {"xl/t.xml",
         "<sst><si><t>family</t></si><si><r><t>a</t></r><r><t> "
         "</t></r><r><t>&amp;\"</t></r><rPh><t>x</t></rPh></si></sst>"},
        {"xl/1.xml", sheet(first)},
        {"xl/2.xml", sheet(second)},
    });
}

/// A table from C3 on, with this name and this count in its last row.
std::string rows_with(const std::string& name, const std::string& count) {
    return fmt::format(
        "<row r='3'><c r='C3' t='s'><v>0</v></c><c t='s'><v>1</v></c><c "
        "t='inlineStr'><is><t>b</t></is></c></row>"
        "<row r='5'><c r='C5' {}</c><c r='D5'>{}</c><c r='E5'><v>1.0000000000000002</v></c></row>",
        name, count);
}

const char* const plain_name = "t='str'><v>f</v>";

}  // namespace

TEST_CASE("The one sheet with a table is read from a workbook") {
    CHECK(reading_of(workbook_of("<row><c t='str'><v>Notes</v></c></row>",
                                 rows_with(plain_name, "<f>1+1</f><v>2</v>"))) == "\"a &\"\"\" b/f 2 1");
}

TEST_CASE("A workbook's escapes are undone") {
    CHECK(reading_of(workbook_of(rows_with("t='str'><v>f_x005F_x0041__x00E9__x000D_</v>", "<v>2</v>")))
              .ends_with("/f_x0041_é 2 1"));
}

TEST_CASE("The one table in a zip archive is read") {
    const std::string table = "family,a,b\nf,2,1\n";
    CHECK(reading_of(zipped({{"x/t.csv", table}, {"__MACOSX/x/._t.csv", "?"}, {"README", "?"}})) ==
          "a b/f 2 1");
    CHECK(
        reading_of(zipped({{"t.xlsx", workbook_of(rows_with(plain_name, "<v>2</v>"))}})).ends_with("/f 2 1"));
}

TEST_CASE("A workbook that cannot be read is refused with the cause") {
    const std::string rows = rows_with(plain_name, "<v>2</v>");
    std::string bomb = workbook_of(rows);
    // The unpacked size, in the last entry of the archive's directory.
    bomb[bomb.rfind("PK\x01\x02") + 27] = '\x7F';
    const auto [bytes, message] = GENERATE_COPY(table<std::string, std::string>({
        {workbook_of(rows, rows), "2 sheets ('One', 'Two')"},
        {workbook_of(rows_with(plain_name, "<f>1+1</f><v/>")), "the formula in cell 'D5'"},
        {workbook_of(rows_with("s='1'><v>45537</v>", "<v>2</v>")),
         "line 5: the name '(Excel date in cell C5)' is a date"},
        {workbook_of(rows + rows), "out of place"},
        {workbook_of("<row>"), "damaged in its part 'xl/1.xml'"},
        {workbook_of(""), "empty"},
        {workbook_of(rows).substr(0, 300), "cut short"},
        {bomb, "larger than the limit"},
        {zipped({{"content.xml", "<a/>"}, {"styles.xml", "<a/>"}}), "not an Excel workbook"},
        {"\xD0\xCF\x11\xE0", ".xls"},
    }));
    const std::string reading = reading_of(bytes);
    CAPTURE(reading, message);
    CHECK(reading.find(message) != std::string::npos);
}
