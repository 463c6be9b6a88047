// What every reader shares: text, tables and YAML as people save them.

#include <gmock/gmock.h>

#include "base/text.hpp"
#include "io/table.hpp"
#include "io/yaml_node.hpp"
#include "support/errors.hpp"
#include "support/scratch_folder.hpp"

namespace wayfield::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using namespace std::string_literals;

TEST(SavedText, IsTheSameInEveryEncoding) {
  for (const std::string& bytes :
       {"é€\n1"s, "\xEF\xBB\xBFé€\r\n1\x1A"s, "\xE9\x80\r1"s, "\xEF\xBB\xBFé\x80\n\uFEFF1"s,
        "\xFF\xFE\xE9\0\xAC\x20\n\0001\0"s, "\0\xE9\x20\xAC\0\n\0001"s}) {
    EXPECT_EQ(decode_text(bytes, "a"), "é€\n1");
  }
  EXPECT_EQ(decode_text("M\x81nchen", "a"), "M\uFFFDnchen");  // From code page 850.
}

TEST(SavedText, SaysWhatAFileIsThatIsNone) {
  const auto refusal = [](const std::string& bytes) {
    return error_of([&] { decode_text(bytes, "a"); });
  };
  EXPECT_THAT(refusal("PK\3\4..."), HasSubstr("save it as CSV"));
  EXPECT_THAT(refusal("\x1F\x8B..."), HasSubstr("gzip"));
  EXPECT_THAT(refusal("1,2\n3,4\n\0\0\0"s), HasSubstr("a:3: a zero byte"));
  EXPECT_THAT(refusal("\xFF\xFEx\0y"s), HasSubstr("cut off inside a character"));
}

TEST(SavedText, CannotBreakOutOfAMessage) {
  EXPECT_EQ(one_line("é\n\x1B[2J\xC2\x9B\xED\xA0\x80\xC0\x80"), "é??[2J??????");
}

Table table_of(const std::string& text) { return Table(ScratchFolder().write("a.csv", text)); }

/// The second cell of the last row.
std::optional<double> last_number(const std::string& text) {
  const Table table = table_of(text);
  return table.number(table.rows.back(), 1);
}

TEST(SavedTable, TakesEitherDecimalMarkAndGroupsOfDigits) {
  for (const char* text :
       {"1,-1234.5", "1;-1234,5", "1;-1.234,5", "1\t\u22121\u202F234,5", "1;-1'234.5",
        "1,\"-1,234.5\"", "\"1\",\"-1234,5\"", "Run 2\n1;-1,2345E3"}) {
    EXPECT_EQ(last_number(text), -1234.5) << text;
  }
  for (const char* text : {"1;12.34,5", "1;1,2,3", "1;1 2", "1;0.123,5", "1;1.234 567,8"})
    EXPECT_EQ(last_number(text), std::nullopt) << text;
}

TEST(SavedTable, DoesNotGuessBetweenDecimalsAndThousands) {
  for (const char* text : {"1;1,234", "1;1.234", "0,5;1,234", "0.5;1.234", "0.5;0,5\n1;1,234"})
    EXPECT_EQ(last_number(text), 1.234) << text;
  for (const char* text : {"987,5;1.234", "987.5\t1,234", "1,\"1,234\""})
    EXPECT_EQ(last_number(text), std::nullopt) << text;
  const Table table = table_of("987,5;1.234");
  EXPECT_THAT(table.not_a_number(table.rows[0], 1), HasSubstr("without thousands separators"));
}

TEST(SavedTable, KeepsCellsWholeAndLinesCounted) {
  const Table table = table_of("a,\"b\n(m)\",c\n1,17\" wheel,2\n3,\"x, \"\"y\"\"\",15\" wheel\n");
  ASSERT_EQ(table.rows.size(), 3U);
  EXPECT_THAT(table.rows[0].fields, ElementsAre("a", "b (m)", "c"));
  EXPECT_THAT(table.rows[1].fields, ElementsAre("1", "17\" wheel", "2"));
  EXPECT_THAT(table.rows[2].fields, ElementsAre("3", "x, \"y\"", "15\" wheel"));
  EXPECT_EQ(table.rows[2].line, 4);
  EXPECT_THAT(table_of("x (m) y [m] z\n1 2 3").rows[0].fields, ElementsAre("x (m)", "y [m]", "z"));
}

TEST(SavedYaml, MergesAnchorsAndExplainsADecimalComma) {
  const YamlNode root = YamlNode::parse("a: &a {x: 1, y: \u22122}\nB: {X: 8,5, <<: *a}", "a.yaml");
  EXPECT_EQ(root.at("b").at("x").number(), 8.0);
  EXPECT_EQ(root.at("b").at("y").number(), -2.0);
  EXPECT_THAT(error_of([&] { root.at("b").allow_only({"x", "y"}); }), HasSubstr("with a point"));
}

}  // namespace
}  // namespace wayfield::testing
