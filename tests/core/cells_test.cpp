#include "core/text.hpp"

#include <sstream>

#include "support/catch.hpp"

namespace genetide {

TEST_CASE("A cell cannot act as a formula") {
    CHECK(text_cell("=1+1") == "'=1+1");
    CHECK(text_cell(" @SUM(A1)") == "' @SUM(A1)");
    CHECK(text_cell("-2+3") == "'-2+3");
    CHECK(text_cell("a,=1+1") == "\"a,=1+1\"");
    CHECK(text_cell("E. coli K-12, 5'") == "E. coli K-12, 5'");
}

TEST_CASE("Cells read back as they were typed") {
    const std::vector<std::string> texts{"=1+1", "'=1+1", "'a", "", "a\tb", "two\nlines", "\"q\"", "é,+"};
    std::stringstream table;
    for (const std::string& text : texts) table << text_cell(text) << '\t';
    table << "-1.5\nnext\n";
    std::vector<std::string> cells;
    REQUIRE(read_cells(table, cells));
    CHECK(cells.back() == "-1.5");
    cells.pop_back();
    CHECK(cells == texts);
    REQUIRE(read_cells(table, cells));
    CHECK(cells == std::vector<std::string>{"next"});
    CHECK_FALSE(read_cells(table, cells));
}

}  // namespace genetide
