#include "config/profile_examples.h"
#include "profile/reading/profile_library.h"
#include "support/helpers.h"

namespace rtugate {
namespace {

std::string departure(const char* pattern, const char* frame) {
  const Template shape = *parse_template(pattern);
  return describe_departure(shape, text(frame), match_template(shape, text(frame)));
}

std::string findings(const std::string& profile) {
  Problems problems;
  check_profile({"own.yaml", profile}, problems);
  return problems.text();
}

std::string findings(const std::string& reply, const std::string& point) {
  return findings("{stream: \"" + reply + "<CR>\", points: [{name: v, table: input, " + point + "}]}");
}

}  // namespace

// The check values of the CRC catalogue.
TEST(CheckRule, EachRuleGivesItsKnownResult) {
  const std::pair<const char*, unsigned> known[] = {{"crc8 byte", 0xF4},
                                                    {"crc8-maxim byte", 0xA1},
                                                    {"crc8-sae-j1850 byte", 0x4B},
                                                    {"crc16 hex4", 0x4B37},
                                                    {"crc16-arc hex4", 0xBB3D},
                                                    {"crc16-xmodem hex4", 0x31C3},
                                                    {"crc16-ccitt-false hex4", 0x29B1},
                                                    {"crc16-kermit hex4", 0x2189},
                                                    {"crc16-x25 hex4", 0x906E},
                                                    {"crc16-dnp hex4", 0xEA82},
                                                    {"crc32 hex8", 0xCBF43926},
                                                    {"crc hex4 poly=0x1021 init=0xB2AA reflect", 0x63D0},
                                                    {"crc byte bits=8 poly=0x31 init=0xFF", 0xF7},
                                                    {"sum16 hex4", 477},
                                                    {"notsum byte", 0x22},
                                                    {"negsum byte mask=0x1F", 0x03},
                                                    {"sum byte mask=0x3F add=0x20", 0x3D},
                                                    {"xor byte or=0x80", 0xB1},
                                                    {"crc16-xmodem word-be avoid=31", 0x32C3}};
  for (const auto& [description, result] : known)
    EXPECT_EQ(checksum(parse_check(description)->rule, bytes_of("123456789")), result) << description;
  for (const char* wrong : {"crc hex4", "crc16 byte", "sum byte poly=7", "crc byte bits=8 poly=0x107",
                            "sum byte mask=0", "sum byte avoid=G"})
    EXPECT_FALSE(parse_check(wrong)) << wrong;
}

TEST(Language, AnExponentIsWrittenWithoutLosingADigit) {
  const auto written = [](const char* format, float value) {
    return write_field(*parse_field_format(format), {.number = value});
  };
  EXPECT_EQ(written("number decimals=2 exponent", 2), "2.00E+0");
  EXPECT_EQ(written("number decimals=2 exponent", 0.01F), "1.00E-2");
  EXPECT_EQ(written("number decimals=1 exponent=2 sign=+-", -1.5e20F), "-1.5E+20");
  EXPECT_EQ(written("number exponent=2", 0), "0E+00");
  EXPECT_EQ(written("number decimals=2 exponent", 1.234F), std::nullopt);
}

TEST(Language, BytesAreSpelledTheSameInTextAndInChoices) {
  EXPECT_EQ(text("<HT><SP><DEL>"), bytes_of("\t \x7F"));
  EXPECT_EQ(match_template(*parse_template("{v:A<2C>B|<|>};"), text("A,B;")).readings.at("v").text, "A,B");
  EXPECT_EQ(match_template(*parse_template("{v:A<2C>B|<|>};"), bytes_of("<;")).readings.at("v").text, "<");
}

TEST(Language, AWordNeverRunsOverItsDelimiter) {
  EXPECT_EQ(match_template(*parse_template("{:word},{v:dec},{:text};"), text("a,,7,x;")).kind,
            TemplateMatch::Kind::none);
}

TEST(Language, ASecondBlankShiftsNoColumn) {
  const TemplateMatch match =
      match_template(*parse_template("{:word} {:word} {v:number} {gas:word};"), text("1  2 3     Air;"));
  EXPECT_EQ(match.readings.at("v").number, 3);
  EXPECT_EQ(match.readings.at("gas").text, "Air");
}

TEST(Language, NumbersAreReadAsOtherMakersSpellThem) {
  const auto v = [](const char* pattern, const char* frame) {
    return match_template(*parse_template(pattern), text(frame)).readings["v"].number;
  };
  EXPECT_EQ(v("0{:number sign=+-}{v:number sign=+-};", "0+3.14-2.5;"), -2.5);
  EXPECT_EQ(v("{v:number comma};", "123,5;"), 123.5);
  EXPECT_EQ(v("{v:hex8 float}", "C1200000"), -10);
  EXPECT_EQ(write_field(*parse_field_format("hex8 float"), {.number = 10}), "41200000");
  EXPECT_EQ(write_field(*parse_field_format("number comma"), {.number = 1.5}), "1,5");
}

TEST(Language, AFaultCodeIsKnownThoughAFloatCannotHoldItExactly) {
  for (const std::string type : {"float32", "float64"}) {
    EXPECT_EQ(findings(R"({stream: "={v:number exponent};", points: {name: v, address: 0, type: )" + type + R"(,
      invalid: [-999.9, 9.9e37], valid: [-1000, 1e38]}, examples: [{point: v, reply: "=-999.9;", exception: 4},
      {point: v, reply: "=9.9E37;", exception: 4}, {point: v, reply: "=1E38;", value: 1e38}]})"),
              "");
  }
  EXPECT_TRUE((Point{.encoding = {PointType::float32}, .valid = {{0, *Number::parse("99.9")}}}.is_valid(
      *encode({PointType::float32}, 99.9))));
}

TEST(Language, AnEmptyFieldIsReportedWhereItIs) {
  EXPECT_THAT(departure("${:text},{speed:number},{:text}<CR>", "$a,,b,c<CR>"),
              HasSubstr("after \"$a,\", the field {speed:number} is empty"));
  EXPECT_EQ(departure("A{v:dec2}{check:sum hex2}", "A1200"),
            R"(after "A12", the checksum should be "A4", but "00" came)");
  EXPECT_EQ(departure("A{v:dec2}", "A1"), R"(after "A", the pattern wants {v:dec2}, but "1" came)");
}

TEST(Language, LikelyMistakesAreWarnedOf) {
  EXPECT_THAT(findings("{v:hex2}", "address: 0, bit: 6"), HasSubstr("write \"field: v bit 6\""));
  EXPECT_THAT(findings("{v:dec}", "address: 0, type: float32, scale: 0.001"), HasSubstr("field_scale: 0.001"));
  EXPECT_THAT(findings("{v:dec decimals=1}", "address: 0"), HasSubstr("rounds its field"));
  EXPECT_THAT(
      findings(
          R"({stream: "={v:number};", points: {name: v, address: 0}, examples: {point: v, reply: "=1.4;", value: 1.4}})"),
      HasSubstr("rounds this value"));
  EXPECT_THAT(findings("{d:byte}{v:dec4}", "address: 0, decimals_field: d"), HasSubstr("d bits 0-2"));
  EXPECT_THAT(findings("{v:dec}", "address: 30001"), HasSubstr("table: input, address: 0"));
  EXPECT_THAT(findings("{:text},{v:dec},", "address: 0"), HasSubstr("write \"word\""));
  EXPECT_THAT(findings("{s:A|V}{v:dec}", "address: 0, valid_if: s is B"), HasSubstr("is never \"B\""));
  EXPECT_THAT(findings(R"({stream: ["A{a:dec};", "B{b:dec};"], points: {name: a, address: 0}})"),
              HasSubstr("use \"messages\""));
  EXPECT_THAT(findings("{v:hex8}", "address: 0, type: float32"), HasSubstr("add \"float\""));
  EXPECT_THAT(findings("{v:hex4}", "address: 0, type: bcd16"), HasSubstr("use the format dec"));
  EXPECT_THAT(findings("{s:+|-}{v:dec}", "address: 0"), HasSubstr("ignores the sign"));
  EXPECT_THAT(findings("{v:number}", "address: 0, scale: 0.1, invalid: [999.9]"), HasSubstr("never holds this"));
  EXPECT_EQ(findings("{numbering: 0, points: {name: v, address: 30775}}"), "");
}

TEST(Language, WhatCannotWorkIsRefused) {
  EXPECT_THAT(findings("{v:text2}", "address: 0, field: v bit 1"), HasSubstr("text has no bits"));
  EXPECT_THAT(findings("{v:byte}", "address: 0, field: v bit 8"), HasSubstr("only the bits 0 to 7"));
  EXPECT_THAT(findings("{s:A|V}{v:dec}", "address: 0, valid_if: s"), HasSubstr("\"s is A\""));
  EXPECT_THAT(findings("{v:dec}", "address: 0, valid_if: w"), HasSubstr("no field \"w\""));
  EXPECT_THAT(findings("{optional}{v:dec2}", "address: 0"), HasSubstr("not closed"));
  EXPECT_THAT(findings("{records}", "address: 0"), HasSubstr("needs the key \"records\""));
  EXPECT_THAT(findings(R"({messages: {a: "A{v:dec};", b: "B{s:dec};"}, points: {name: v, address: 0, valid_if: s}})"),
              HasSubstr("all from one frame"));
  EXPECT_THAT(
      findings(
          R"({commands: {set: {send: "{a:dec},{b:dec};", reply: OK}}, points: {name: a, address: 0, write: set}})"),
      HasSubstr("also sends field \"b\""));
  EXPECT_THAT(
      findings(
          R"({commands: {get: {send: "CH2;", then: {send: "RD;", reply: "={v:dec};"}}}, points: {name: v, address: 0, read: get}})"),
      HasSubstr("if it were lost"));
  EXPECT_THAT(problems_in("lines: [{port: /dev/a, baud: 9600, devices: [{unit: 1, address: A}]}]"),
              HasSubstr("{address:letter}"));
}

TEST(Language, AChecksumMustCoverEveryField) {
  const auto is_checked = [](const char* pattern) { return parse_template(pattern)->is_checked(); };
  EXPECT_TRUE(is_checked("${start}{v:dec}{stop}*{check:xor hex2}"));
  for (const char* pattern :
       {"{v:dec};", "{v:dec2}{start}A{check:xor hex2}", "A{check:xor hex2}{v:dec2}", "A{stop}{v:dec2}{check:xor hex2}"})
    EXPECT_FALSE(is_checked(pattern)) << pattern;
}

}  // namespace rtugate
