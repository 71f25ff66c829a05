/* Numbers as text, and tables read in parts. */
#include "support.h"

#include <random>

TEST(Numbers, ShortCutsGiveWhatTheCLibraryGives) {
    std::mt19937_64 random(7);
    Values values = {0, -0.0, 1, 0.5, 1e-4, 9.9999999e-5, 9999999.5, 0.12345675, 999.99996, 1e7, -120, 1e-300};
    for (int i = 0; i < 20000; i++) {
        const double value = ldexp(static_cast<double>(random() >> 11) - 0x1p52, static_cast<int>(random() % 60) - 80);
        values.push_back(i % 2 ? value : round(value * 1000) / 1000);
    }
    for (const double value : values) {
        char expected[400];
        double parsed;
        const int digits = 1 + static_cast<int>(random() % 17);
        snprintf(expected, sizeof expected, "%.*g", digits, value);
        ASSERT_STREQ(swl_format_number(value, digits).text, expected);
        ASSERT_TRUE(swl_parse_number(expected, &parsed));
        ASSERT_EQ(parsed, strtod(expected, nullptr)) << expected;
    }
    for (const char *text : {"", "-", ".", "1.2.3", "1-", "--1"}) {
        double parsed;
        EXPECT_FALSE(swl_parse_number(text, &parsed)) << text;
    }
}

static void add_rows(const swl_csv &table, std::vector<std::string> &rows) {
    for (size_t row = 0; row < table.rows; row++) {
        rows.push_back(std::to_string(table.lines[row]));
        for (size_t column = 0; column < table.columns; column++)
            rows.back().append("|").append(swl_csv_text(&table, row, column));
    }
}

/* Quotes over several lines, a row longer than the window, joined files, and characters cut by a block's end. */
static std::string awkward_table(std::mt19937 &random, const std::string &end, const std::string &accent) {
    const std::string head = "Cruise of June" + end + "sza,note" + end;
    std::string text = head + "deg,-" + end;
    for (int row = 0; row < 9000; row++) {
        const unsigned kind = random() % 200;
        text += kind == 0 ? head : kind == 1 ? "# a note" + end : kind == 2 ? end : "";
        text.append(std::to_string(row)).append(",\"");
        for (unsigned i = row == 4000 ? 150000 : random() % 40; i > 0; i--)
            text += i % 17 == 0 ? end : i % 7 == 0 ? "\"\"" : row > 8000 || accent.size() > 1 ? accent : "e";
        text.append("\"").append(end);
    }
    return text;
}

static std::string as_utf16(const std::string &latin) {
    std::string text = "\xff\xfe";
    for (const char letter : latin)
        text += letter == '\xe9' ? std::string("\x3d\xd8\x00\xde", 4) : std::string{letter, '\0'};
    return text;
}

TEST(Csv, PartsHoldWhatTheWholeHolds) {
    std::mt19937 random(3);
    for (const std::string &text :
         {"\xef\xbb\xbf" + awkward_table(random, "\r\n", "\xe2\x82\xac"), awkward_table(random, "\n", "\xe9"),
          as_utf16(awkward_table(random, "\r", "\xe9"))}) {
        const std::string path = write_text(scratch("table.csv"), text);
        Arena arena;
        swl_csv whole, part;
        swl_csv_parts parts;
        std::vector<std::string> expected, found;
        MUST(swl_csv_read_titled, &arena, path.c_str(), "sza", &whole);
        add_rows(whole, expected);
        MUST(swl_csv_parts_open, path.c_str(), "sza", 5000, &parts);
        do {
            Arena own;
            MUST(swl_csv_parts_next, &parts, &own, 1 + random() % 600, &part);
            add_rows(part, found);
        } while (part.rows);
        EXPECT_EQ(found.size(), 9000U);
        EXPECT_TRUE(found == expected);
        EXPECT_STREQ(part.units[0], "deg");
        EXPECT_STREQ(part.notes->text, whole.notes->text);
        EXPECT_EQ(swl_csv_parts_share_read(&parts), 1);
        swl_csv_parts_close(&parts);
    }
}
