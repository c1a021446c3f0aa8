#include <zlib.h>

#include <algorithm>
#include <sstream>

#include "core/random.hpp"
#include "core/text.hpp"
#include "input/table_file.hpp"
#include "reading.hpp"
#include "support/catch.hpp"

using namespace genetide;
using namespace genetide::test;

namespace {

std::string gzipped(std::string bytes) {
    z_stream stream{};
    deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
    std::string packed(deflateBound(&stream, bytes.size()), '\0');
    stream.next_in = reinterpret_cast<Bytef*>(bytes.data());
    stream.avail_in = bytes.size();
    stream.next_out = reinterpret_cast<Bytef*>(packed.data());
    stream.avail_out = packed.size();
    deflate(&stream, Z_FINISH);
    packed.resize(stream.total_out);
    deflateEnd(&stream);
    return packed;
}

/// A member with bgzip's extra field, whose size of the block no reader of a stream needs.
std::string bgzipped(const std::string& bytes) {
    return gzipped(bytes).replace(3, 1, "\4").insert(10, std::string("\6\0BC\2\0\0\0", 8));
}

std::string utf16_of_ascii(const std::string& text, bool little_endian) {
    std::string bytes = little_endian ? "\xFF\xFE" : "\xFE\xFF";
    for (const char c : text) bytes += little_endian ? std::string{c, '\0'} : std::string{'\0', c};
    return bytes;
}

Table random_counts(Random& random) {
    Table table;
    for (int genome = 3 + random.below(12); genome > 0; --genome)
        table.genomes.push_back("Strain_" + std::to_string(genome));
    for (int family = 3 + random.below(30); family > 0; --family)
        table.families.push_back("OG000" + std::to_string(100 + family));
    table.counts.resize(table.genomes.size() * table.families.size());
    for (int& count : table.counts) count = random.below(2) * random.below(40);
    table.counts[0] = 0;
    return table;
}

using Sheet = std::vector<std::vector<std::string>>;

/// Either way round, with or without totals and decimals.
Sheet as_sheet(const Table& table, Random& random) {
    const bool turned = random.below(2) == 0;
    const bool totals = random.below(2) == 0;
    const std::string decimals = random.below(3) == 0 ? ".0" : "";
    const auto& rows = turned ? table.genomes : table.families;
    const auto& columns = turned ? table.families : table.genomes;
    Sheet sheet{columns};
    sheet[0].insert(sheet[0].begin(), std::vector<std::string>{"", "ID", "family"}[random.below(3)]);
    for (int row = 0; row < rows.size(); ++row) {
        sheet.push_back({rows[row]});
        int sum = 0;
        for (int column = 0; column < columns.size(); ++column) {
            const int count = turned ? table.row(column)[row] : table.row(row)[column];
            sheet.back().push_back(std::to_string(count) + decimals);
            sum += count;
        }
        if (totals) sheet.back().push_back(std::to_string(sum));
    }
    if (totals) sheet[0].emplace_back("Total");
    return sheet;
}

std::string as_saved(Sheet sheet, Random& random) {
    const std::string separator = std::vector<std::string>{"\t", ",", ";", ", ", "  "}[random.below(5)];
    const std::string line_end = std::vector<std::string>{"\n", "\r\n", "\r"}[random.below(3)];
    const std::string quote = random.below(3) == 0 ? "\"" : "";
    const std::string trailing = random.below(3) == 0 ? separator : "";
    std::string text = random.below(3) == 0 ? "Gene counts of our strains" + line_end + line_end : "";
    for (auto& row : sheet) {
        for (std::string& cell : row) cell.insert(0, quote).append(quote);
        text.append(join(row, separator)).append(trailing).append(line_end);
        if (random.below(10) == 0) text += line_end;
    }
    const int encoding = random.below(5);
    if (encoding == 0) text.insert(0, "\xEF\xBB\xBF");
    if (encoding == 1) text = utf16_of_ascii(text, random.below(2) == 0);
    return random.below(3) == 0 ? gzipped(text) : text;
}

}  // namespace

TEST_CASE("Each program's table is read by its content") {
    const auto [form, text] = GENERATE(table<std::string, std::string>({
        {"OrthoFinder counts", "Orthogroup\ta\tb\tTotal\nf1\t2\t1\t3\nf2\t0\t1\t1\n"},
        {"OrthoFinder gene lists", "Orthogroup\ta\tb\r\nf1\ta|1, a|2\tb|1\r\nf2\t\tb|2\r\n"},
        {"OrthoFinder gene lists", "Orthogroup\ta\tb\nf1\t101, 102\t201004\nf2\t\t202007\n"},
        {"OrthoFinder hierarchical gene lists",
         "HOG\tOG\tGene Tree Parent Clade\ta\tb\nf1\tOG1\tn0\tx1, x2\ty1\nf2\tOG1\t-\t\ty2\n"},
        {"Roary gene lists",
         "\"Gene\",\"Annotation\",\"No. isolates\",\"a\",\"b\"\n\"f1\",\"x, "
         "y\",\"2\",\"a_1\ta_2\",\"b_1\"\n\"f2\",\"\",\"1\",\"\",\"b_2\"\n"},
        {"PPanGGOLiN gene lists",
         "\"Gene\",\"Non-unique Gene name\",\"No. isolates\",\"a\",\"b\"\n\"f1\",\"shell\",\"2\",\"a_1\" "
         "\"a_2\",\"b_1\"\n\"f2\",\"cloud\",\"1\",\"\",\"b_2\"\n"},
        {"Roary gene lists",
         "Gene,Annotation,No..isolates,a,b,Checked\nf1,x,2,a_1 a_2,b_1;b_3,yes\nf2,NA,1,NA,b_2,yes\n"},
        {"CAFE counts", "Desc\tFamily ID\ta\tb\n7\tf1\t2\t1\n#N/A\tf2\t0\t1\n"},
        {"CAFE counts", "Desc Family ID a b\n(null) f1 2 1\n(null) f2 0 1\n"},
        {"plain counts",
         "# made today\nFamily\tcat\ta\tb\nf1\tJ\t2\t1\n#STAT\t0:1\nf2\t\"Zn\" finger\t0\t1\n"},
        {"plain counts", "#OTU ID\ta\tb\nf1\t2\t1\nf2\t0\t1\n"},
        {"plain counts", "\"a\" \"b\"\n\"f1\" 2 1\n\"f2\" 0 1\n"},
        {"plain counts", ",Unnamed: 0,family,a,b\n0,0,f1,2.0,1.0\n1,1,f2,0.0,1.0\n"},
        {"plain counts", "sep=;\n;;a;b;;Column1\n;f1;2,0;1;;\n;f2;0;1,0;;\n;;;;;\n"},
        {"plain counts", "species,f1,f2,phylum\na,2,,x\nb,1,1,y\nMean,1.5,1,\nMax,2,1,\n"},
        {"plain counts",
         "Species\tMammals\n\nfamily\tnote\tcode\ta\tb\t\nf1\t\"two\nlines\"\tx\t2\t1\t3\nf2\t\ty\t0\t1\t1"
         "\n"},
        {"plain counts", "Gene family counts\nfamily a b\nf1\t2 1\nf2 0\t\t1\n"},
        {"plain counts", "| family | a | b |\n|---|---|---|\n| f1 | 2 | 1 |\n| f2 | 0 | 1 |\n"},
    }));
    CAPTURE(text);
    REQUIRE(reading_of(text) == "a b/f1 2 1/f2 0 1");
    CHECK(table_in(text).form == form);
}

TEST_CASE("Tables without a corner or without family names are read") {
    CHECK(reading_of("\ta\tb\nOG0000000\tx1, x2\ty1\nOG0000001\t\ty2\n") ==
          "a b/OG0000000 2 1/OG0000001 0 1");
    CHECK(reading_of("\ta\tb\tTotal\nOG0000000\t2\t1\t3\n") == "a b/OG0000000 2 1");
    CHECK(reading_of("# Species\tGenes\tAlg.-Conn.\ta\tb\n2\t3\t0.5\tx1,x2\ty1\n1\t1\t1\t*\ty2\n# end\n") ==
          "a b/1 2 1/2 0 1");
    CHECK(reading_of("a,b\n1,2\n1,0\n3,?\n") == "a b/1 1 2/2 1 0/3 3 ?");
}

TEST_CASE("Genes named like statistics, and genomes named by numbers, are kept") {
    CHECK(reading_of("Gene\t12\t7\nmad\t1\t0\nmax\t1\t0\n") == "12 7/mad 1 0/max 1 0");
    CHECK(reading_of(",a,b\nmag,1,0\nmax,1,0\n") == "a b/mag 1 0/max 1 0");
    CHECK(reading_of("family\ta\tb\n#1\t1\t0\n'=2\t1\t0\n") == "a b/#1 1 0/'=2 1 0");
}

TEST_CASE("Where names and shape say nothing, the user is asked which way round the table is") {
    const auto sheet = [](int rows, int columns) {
        std::string text = "ID";
        for (int column = 0; column < columns; ++column) text += ",c" + std::to_string(column);
        for (int row = 0; row < rows; ++row) {
            text += "\nr" + std::to_string(row);
            for (int column = 0; column < columns; ++column) text += "," + std::to_string((row + column) % 3);
        }
        return text;
    };
    CHECK(table_in(sheet(12, 10)).table.genome_count() == 10);
    CHECK(table_in(sheet(10, 40)).table.genome_count() == 10);
    CHECK(reading_of(sheet(10, 12)).find("--rows") != std::string::npos);
}

TEST_CASE("Text columns are kept, in any encoding") {
    const Table table =
        table_in("family\tclass\ta\tb\nf1\tcaf\xE9 \x80\t1\t2\nf2\t0\t0\t1\nf3\tK\t0\t1\n").table;
    CHECK(table.annotations == std::vector<Annotation>{{"class", {"café €", "0", "K"}}});
    const std::string dna("\x3E\xD8\xEC\xDD", 4);
    CHECK(reading_of(utf16_of_ascii("family,a,b\nf", true) + dna + utf16_of_ascii(",1,2", true).substr(2)) ==
          "a b/f🧬 1 2");
    CHECK(reading_of(bgzipped("family,a,b\nf,1,2\n") + bgzipped("")) == "a b/f 1 2");
    CHECK(reading_of(gzipped("family,a,b\n") + gzipped("f,1,2\n")) == "a b/f 1 2");
    CHECK(reading_of(gzipped("family,a,b\nf,1,2\n") + std::string(70'000, '\0')) == "a b/f 1 2");
}

TEST_CASE("Each guess can be overridden") {
    const auto with = [](const std::string& text, const auto& change) {
        TableOptions options;
        change(options);
        return reading_of(text, options);
    };
    const std::string joined = "Gene,Non-unique Gene name,Annotation,a,b\nf,,x,a_1;a_2,b_1\n";
    CHECK(reading_of(joined) == "a b/f 1 1");
    CHECK(with(joined, [](auto& o) { o.joined_genes = "copies"; }) == "a b/f 2 1");
    CHECK(with("family,a,b\nf,0,\n", [](auto& o) { o.empty_cells = "missing"; }) == "a b/f 0 ?");
    CHECK(with("family,a,b\nf,1,NA\n", [](auto& o) { o.empty_cells = "zero"; }) == "a b/f 1 0");
    CHECK(with(",a,b\nx,1,2\n", [](auto& o) { o.rows = "genomes"; }) == "x/a 1/b 2");
    CHECK(with(",a,b\nx,1,2\ny,3,4\n", [](auto& o) { o.known_genomes = {"X", "Y"}; }) == "x y/a 1 3/b 2 4");
    CHECK(with("family,a,Total\nf,1,2\n", [](auto& o) { o.keep_totals = true; }) == "a Total/f 1 2");
    CHECK(with("family,p,a\nf,0.5,2\n", [](auto& o) { o.annotations = {"p"}; }) == "a/f 2");
    CHECK(with("family,Note,a\nf,1,2\n", [](auto& o) { o.count_columns = {"Note"}; }) == "Note a/f 1 2");
    CHECK(with("family,code,a\nf,x,2\n", [](auto& o) { o.name_column = "2"; }) == "a/x 2");
    CHECK(with("family,a,b\nf,17,23\n", [](auto& o) { o.cells = "genes"; }) == "a b/f 1 1");
    CHECK(with("x,5,2\nf1,1,2\nf2,1,0\n", [](auto& o) { o.header_line = 1; }) == "5 2/f1 1 2/f2 1 0");
}

TEST_CASE("A bad table is refused with the place and the cause") {
    const std::string top = "family\ta\tb\nf1\t0\t1\n";
    const auto [text, message] = GENERATE_COPY(table<std::string, std::string>({
        {top + "f2\t-1\t1\n", "t.txt, line 3: family 'f2', genome 'a': '-1' is negative"},
        {top + "f2\t1\t2.5\n", "line 3: family 'f2', genome 'b': '2.5' is not a whole number"},
        {top + "f2\t1O\t1\n", "line 3: family 'f2', genome 'a': '1O' is not a count"},
        {"family,a,b\nf1,1O,1\n", "line 2: family 'f1', genome 'a': '1O' is not a count"},
        {"genome,f1,f2\na,1,2\nb,3,x\n", "line 3: family 'f2', genome 'b': 'x' is not a count"},
        {top + "f2\t900000000\t1\n", "genome 'a': '900000000' is above the limit"},
        {top + "f2\t1\n", "line 3: the row 'f2' has 2 cells, but the header on line 1 has 3"},
        {top + "f2\t1\t2\t3\n", "line 3: the row 'f2' has 4 cells"},
        {"family\ta\nf1\t0\t1\nf2\t2\t1\n", "line 2: the row 'f1' has 3 cells"},
        {"family a\nf1 0 1 2 3\nf2 2 1 2 3\n", "line 2: the table starts with the row 'f1'"},
        {"Orthogroup\ta\tb\tTotal\nf1\t1\t2\t3\nf2\t1\t1\n", "line 3: the row 'f2' has 3 cells"},
        {top + "f2\t\t1\n", "--empty-cells"},
        {top + "\t5\t7\n", "line 3: the row after 'f1' holds counts but has no name"},
        {"family\ta\ta\nf1\t0\t1\n", "line 1: the genome 'a' is named twice"},
        {"family,a,b\n\"f1,0,1\n", "line 2: a quote is not closed"},
        {",a,b,c\nx,1,2,3\n", "--rows"},
        {"x\t5\t2\ny\t1\t2\n", "line 1: the table starts with the row 'x'"},
        {"OG0000001\tx1\ty1\nOG0000002\tx2\ty2\n", "the table starts with the row"},
        {"OG0000000: x1 y1\nOG0000001: x2 y2\n", "without their genomes"},
        {"family,who,n\nf1,a,1\nf1,b,2\nf2,a,1\nf2,b,1\n", "--genome-column"},
        {"family\ta\tb\n", "no rows"},
        {" \n", "t.txt: the file is empty"},
        {top + std::string(3, '\0'), "line 3: holds a NUL byte"},
        {"PK\x03\x04", "Excel"},
        {utf16_of_ascii(top, true) + "f", "cut short"},
        {gzipped(top).replace(10, 4, 4, '\xFF'), "damaged"},
        {gzipped(top).substr(0, 20), "cut short"},
        {gzipped(top) + "\x1F", "cut short"},
        {gzipped(top) + "f2\t1\t1\n", "something else follows the gzip data"},
        {gzipped(top) + std::string(70'000, '\0') + gzipped(top), "something else follows the gzip data"},
        {bgzipped(top), "cut short"},
    }));
    const std::string reading = reading_of(text);
    CAPTURE(text, reading);
    CHECK(reading.starts_with("t.txt"));
    CHECK(reading.find(message) != std::string::npos);
}

TEST_CASE("A table reads the same however it was saved") {
    for (int seed = 0; seed < 400; ++seed) {
        Random random(seed);
        const Table table = random_counts(random);
        const Sheet sheet = as_sheet(table, random);
        const std::string bytes = as_saved(sheet, random);
        CAPTURE(seed, bytes);
        REQUIRE(table_in(bytes).table == table);
    }
}

TEST_CASE("A stored table reads back exactly, whatever its names") {
    const std::vector<std::string> pieces{"",  " ", "Total", "#", "\t", "\n", "\"",        "'",
                                          "=", "-", ",",     "1", "NA", "é",  "OG0000001", "?"};
    for (int seed = 0; seed < 200; ++seed) {
        Random random(seed);
        Table table = random_counts(random);
        table.counts.back() = missing_count;
        table.annotations.resize(random.below(3), {"", table.families});
        const auto scramble = [&](std::string& name) {
            name = pieces[random.below(pieces.size())] + pieces[random.below(pieces.size())];
        };
        std::for_each(table.genomes.begin(), table.genomes.end(), scramble);
        std::for_each(table.families.begin(), table.families.end(), scramble);
        for (Annotation& annotation : table.annotations) {
            scramble(annotation.name);
            std::for_each(annotation.values.begin(), annotation.values.end(), scramble);
        }
        std::ostringstream out;
        write_stored_table(out, table);
        CAPTURE(seed);
        REQUIRE(table_in(out.str()).table == table);
        out.str("");
        write_annotated_table(out, table);
        TextInput input("t.txt", out.str());
        REQUIRE(read_annotated_table(input, std::ssize(table.annotations)) == table);
    }
}
