#include "profile/template.h"

#include "support/helpers.h"
#include "support/property.h"

namespace rtugate {
namespace {

TemplateMatch matched(const char* shape, const char* frame) {
  return match_template(*parse_template(shape), text(frame));
}

std::optional<double> number_in(const std::string& format, const std::string& field) {
  const auto reading = read_field(*parse_field_format(format), field);
  return reading ? reading->number : std::nullopt;
}

std::optional<std::string> spelling(const char* format, double value) {
  return write_field(*parse_field_format(format), {.number = value});
}

}  // namespace

TEST(Field, NumbersAreReadInEverySpelling) {
  EXPECT_EQ(number_in("dec6", "000633"), 633);
  EXPECT_EQ(number_in("dec6 decimals=2", "001571"), 15.71);
  EXPECT_EQ(number_in("dec5 sign=+-0", "-00250"), -250);
  EXPECT_EQ(number_in("dec4 blanks", " -12"), -12);
  EXPECT_EQ(number_in("dec2 doubled", "0011"), 1);
  EXPECT_EQ(number_in("hex4", "FF9C"), 0xFF9C);
  EXPECT_EQ(number_in("hex4 signed", "ff9c"), -100);
  EXPECT_EQ(number_in("number10", "    100.00"), 100);
  EXPECT_EQ(number_in("number", "-  1.5"), -1.5);
  EXPECT_EQ(number_in("number exponent", "+1.25E+02"), 125);
  EXPECT_EQ(number_in("word-le", "\x34\x12"), 0x1234);
}

TEST(Field, AnythingElseIsNoNumber) {
  const std::pair<const char*, const char*> cases[] = {{"dec4", "123"},
                                                       {"dec4", "-123"},
                                                       {"dec4", " 123"},
                                                       {"dec2 doubled", "0012"},
                                                       {"number", "1.2.3"},
                                                       {"number", "."},
                                                       {"number", "1 2"},
                                                       {"number", "1-"},
                                                       {"number", "1E3"},
                                                       {"number sign=+-", "1.0"},
                                                       {"number digits=5", "10.00"},
                                                       {"number decimals=0-3", ".12345"},
                                                       {"number exponent", "1E"},
                                                       {"hex2", "1G"},
                                                       {"number", "1234567890123456"}};
  for (const auto& [format, field] : cases) EXPECT_FALSE(number_in(format, field)) << format << " " << field;
}

TEST(Field, AValueIsWrittenExactlyOrNotAtAll) {
  EXPECT_EQ(spelling("dec5 sign=+-", -250), "-00250");
  EXPECT_EQ(spelling("dec5 sign=0", 20), "000020");
  EXPECT_EQ(spelling("number decimals=1", 22), "22.0");
  EXPECT_EQ(spelling("number", static_cast<double>(22.1F)), "22.1");
  EXPECT_EQ(spelling("number7 blanks decimals=1", -2.5), "   -2.5");
  EXPECT_EQ(spelling("hex4 signed", -100), "FF9C");
  const std::pair<const char*, double> misfits[] = {
      {"dec2", 100},   {"dec5 sign=0", -1}, {"dec4", -1},           {"dec4", 1.5}, {"number decimals=1", 22.15},
      {"hex2", 256},   {"hex2", -1},        {"hex4 signed", 40000}, {"byte", 256}, {"number4", 12345},
      {"number", 1e30}};
  for (const auto& [format, value] : misfits) EXPECT_FALSE(spelling(format, value)) << format << " " << value;
}

TEST(Template, ANumberIsToldFromTheChecksumAfterIt) {
  const TemplateMatch match = matched(">{value:number}{check:sum hex2}<CR>", ">+3.56719D<CR>");
  EXPECT_EQ(match.readings.at("value").number, 3.5671);
  EXPECT_EQ(matched(">{value:number}{check:sum hex2}<CR>", ">+3.56729D<CR>").kind, TemplateMatch::Kind::none);
}

TEST(Template, ChecksumsHaveARuleARangeAndASpelling) {
  const auto rendered = [](const char* shape) { return spelled(render(*parse_template(shape), Address{1}).value()); };
  EXPECT_EQ(rendered("<STX>011R01009<ETX>{check:sum hex2}"), "<STX>011R01009<ETX>E3");
  EXPECT_EQ(rendered("<STX>011R01009<ETX>{check:negsum hex2}"), "<STX>011R01009<ETX>1D");
  EXPECT_EQ(rendered("<STX>{start}011R01009<ETX>{check:xor hex2}"), "<STX>011R01009<ETX>59");
  EXPECT_EQ(rendered("${start}AB{stop}*{check:xor dec3}"), "$AB*003");
  EXPECT_EQ(rendered("{address:byte}<03><03><00><00><01>{check:crc16 word-le}"), spelled(hex("01 03 0300 0001 844E")));
}

TEST(Template, AFrameEndsByTerminatorByBytesAfterItOrByLength) {
  EXPECT_EQ(matched("A{v:number}<CR>", "A12<CR>A13").length, 4);
  EXPECT_EQ(matched("A{v:number}<ETX>{:text2}", "A12<ETX>xyz").length, 6);
  EXPECT_EQ(matched("A{v:dec3}", "A12345").length, 4);
}

TEST(Template, EveryBeginningOfAFrameIsPartial) {
  const Template shape = *parse_template("<STX>{start}PV{value:number}{state:OK|ERROR}<ETX>{check:xor byte}");
  holds([&] {
    Bytes frame =
        bytes_of("\x02PV" + std::to_string(any_int(-99999, 99999)) + (any_int(0, 1) == 0 ? "OK\x03" : "ERROR\x03"));
    frame.push_back(low_byte(checksum({CheckRule::Kind::exclusive_or}, ByteView{frame}.subspan(1))));
    for (std::size_t size = 1; size < frame.size(); ++size) {
      RC_ASSERT(match_template(shape, ByteView{frame}.first(size)).kind == TemplateMatch::Kind::partial);
    }
    RC_ASSERT(match_template(shape, frame).length == frame.size());
  });
}

TEST(Template, AWrittenValueCannotEndTheFrameOrStartAnother) {
  const Template shape = *parse_template("D/{value:text}<CR><LF>");
  EXPECT_EQ(render(shape, Address{}, {.text = "Batch 7"}), text("D/Batch 7<CR><LF>"));
  for (const char* value : {"a\r\nZ", "a;Z", "a,b", "a/b", "\"", "\x03", "\xC4"})
    EXPECT_FALSE(render(shape, Address{}, {.text = value})) << value;
  EXPECT_FALSE(render(*parse_template("S{value:byte}<CR>"), Address{}, {.number = 13}));
  EXPECT_FALSE(render(*parse_template("S{value:text}Z"), Address{}, {.text = "aZb"}));
}

TEST(Template, MistakesAreExplained) {
  const std::pair<const char*, const char*> cases[] = {{"A{v:number}", "nothing tells where the last field ends"},
                                                       {"{a:dec}{b:hex}<CR>", "without a width touch"},
                                                       {"A{v:numbr}<CR>", "did you mean \"number\""},
                                                       {"A<ENTER>", "names no byte"},
                                                       {"A{v:dec2", "not closed"},
                                                       {"A{v}<CR>", "add its format"},
                                                       {"A{check:sum}", "how the checksum is spelled"},
                                                       {"", "empty"},
                                                       {"{a:dec1}{a:dec1}", "two fields"}};
  for (const auto& [shape, message] : cases) EXPECT_THAT(parse_template(shape).error(), HasSubstr(message));
}

}  // namespace rtugate
