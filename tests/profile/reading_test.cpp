#include "config/profile_examples.h"
#include "profile/reading/profile_library.h"
#include "support/helpers.h"

namespace rtugate {
namespace {

const std::string kCommands = R"(commands:
  get: {send: "R<CR>", reply: "={value:number}<CR>"}
  set: {send: "S{value:dec3}<CR>"}
)";
const std::string kSound = kCommands + "points: [{name: t, address: 0, scale: 0.1, read: get, write: set}]\n";

std::string profile_problems(const std::string& yaml) {
  Problems problems;
  check_profile({"own.yaml", yaml}, problems);
  return problems.text();
}

}  // namespace

TEST(Profiles, EveryBuiltInOneIsFlawlessAndEveryTextOneHasExamples) {
  EXPECT_EQ(builtin_profile_names().size(), 22);
  for (const std::string& name : builtin_profile_names()) {
    const Source source = *find_profile(name, "");
    Problems problems;
    const int passed = check_profile(source, problems);
    EXPECT_EQ(problems.text(), "");
    EXPECT_GE(passed, source.bytes.find("protocol: text") == std::string::npos ? 0 : 3) << name;
  }
}

TEST(Profiles, ALinkToAnotherPointThatCannotWorkIsAMistake) {
  const std::pair<const char*, const char*> cases[] = {
      {"invalid_if: statos", "did you mean \"status\"?"},
      {"invalid_if: status bit 16", "only the bits 0 to 15"},
      {"valid_if: status is OK", "never \"OK\""},
      {"valid_if: model", "write a test"},
      {"valid_if: t", "has flags of its own"},
      {"valid_if: key", "nothing that is read"},
      {"valid_if: status above 3", "write a point's name"},
      {"exponent_point: model", "plain, readable number"},
      {"exponent_point: status, decimals: status", "cannot stand beside"}};
  for (const auto& [keys, problem] : cases) {
    EXPECT_THAT(profile_problems(std::string{"points: [{name: t, address: 0, "} + keys +
                                 "}, {name: status, address: 1}, {name: model, address: 2, type: string, length: 2},"
                                 "{name: key, address: 3, access: write-only}]"),
                HasSubstr(problem));
  }
  EXPECT_THAT(
      profile_problems("messages: {a: 'A{t:dec}<CR>', b: 'B{open:dec}<CR>'}\n"
                       "points: [{name: t, address: 0, invalid_if: broken}, {name: broken, address: 1, field: open}]"),
      HasSubstr("takes all from one frame"));
}

TEST(Profiles, AMarkerIsACommandThatOnlyAsks) {
  for (const char* good : {"marker: get", "marker: none", "marker: auto"})
    EXPECT_EQ(profile_problems(kSound + good), "");
  EXPECT_THAT(profile_problems(kCommands + "  other: {send: \"Q<CR>\", reply: \"={:dec}<CR>\"}\nmarker: other\npoints: "
                                           "[{name: t, address: 0, read: get, write: set}]"),
              HasSubstr("looks like that of \"get\""));
  EXPECT_THAT(profile_problems(kSound + "marker: set"), HasSubstr("only asks"));
  EXPECT_THAT(profile_problems(kSound + "marker: gett"), HasSubstr("did you mean \"get\"?"));
  EXPECT_THAT(profile_problems("marker: get\npoints: [{name: t, address: 0}]"), HasSubstr("none"));
}

TEST(Profiles, TaiesRegisterTableIsWhole) {
  const auto profile =
      config_from("lines: [{port: /dev/a, baud: 9600, devices: [{unit: 1, profile: taie-fy}]}]").device({0, 0}).profile;
  for (int address = 0; address <= 0x8A; ++address) {
    const auto points = profile->points_in({Table::holding, address, 1});
    ASSERT_EQ(points.empty(), address > 0x77 && address < 0x86) << address;
    const bool is_read_only = address == 7 || address == 8 || (address >= 0x60 && address <= 0x63) || address >= 0x86;
    EXPECT_TRUE(points.empty() || points[0]->writable != is_read_only) << address;
  }
}

TEST(Profiles, MistakesAreReportedWithTheirPlace) {
  EXPECT_EQ(profile_problems(kSound), "");
  EXPECT_THAT(profile_problems(kCommands + "points:\n  - {name: t, address: 0, read: gett, write: set}"),
              HasSubstr("own.yaml:5:33: \"read\" is \"gett\"; no command has that name; did you mean \"get\"?"));
  const std::pair<std::string, const char*> cases[] = {
      {"{name: t, address: 0}", "has no command"},
      {"{name: t, address: 0, read: get, field: valeu}", "did you mean \"value\""},
      {"{name: t, address: 0, read: set}", "has no \"reply\""},
      {"{name: t, address: 0, write: get}", "must send one field"},
      {"{name: t, address: 0, write: set}", "nothing would show"},
      {"{name: t, table: input, address: 0, read: get, write: set}", "needs a whole holding"},
      {"{name: t, address: 0, type: float32, read: get}, {name: u, address: 1, read: get}", "overlaps"},
      {"{name: t, address: 0, read: get}, {name: t, address: 1, read: get}", "two points are named"},
      {"{name: t, address: 65535, type: int32, read: get}", "beyond 65535"},
      {"{name: t, address: 0, type: string, read: get}", "has no \"length\""},
      {"{name: t, address: 0, scale: 0, read: get}", "cannot be 0"},
      {"{name: t, address: 0, range: [9, 1], read: get}", "the least and the most"},
      {"{name: t, address: 0, read: get, decimals: dp}", "no point is named"},
      {"{name: t, address: 0, last: x}", "no reply has a field"},
      {"{name: t, address: 0, read: get, access: read-write}", "can be written"},
      {"{name: t, address: 0, read: get}", "warning: no point uses command \"set\""}};
  for (const auto& [points, message] : cases)
    EXPECT_THAT(profile_problems(joined({kCommands, "points: [", points, "]"}, "")), HasSubstr(message));
  EXPECT_THAT(
      profile_problems("commands: {get: {send: R, reply: {value:dec2}}}\npoints: {name: t, address: 0, read: get}"),
      HasSubstr("needs quotes"));
  EXPECT_THAT(
      profile_problems("options: {mode: {a: {t: int16}, b: {t: int17}}}\npoints: {name: t, address: 0, type: '{t}'}"),
      HasSubstr("int17"));
}

TEST(Profiles, AnEmptyFileIsAMistake) {
  for (const char* yaml : {"", "\n", "# a comment\n", "---\n", "{}"})
    EXPECT_THAT(split(profile_problems(yaml), '\n'), ElementsAre(HasSubstr("the profile is empty"), "")) << yaml;
}

TEST(Profiles, AWordWithoutANumberIsAMistake) {
  const std::string commands = "commands: {get: {send: R, reply: '{state:H|C|1}<CR>'}}\n";
  EXPECT_THAT(profile_problems(commands + "points: {name: t, address: 0, read: get, map: {H: 2}}"),
              HasSubstr("can be \"C\""));
  EXPECT_EQ(profile_problems(commands + "points: {name: t, address: 0, read: get, map: {H: 2, C: 3}}"), "");
}

TEST(Profiles, AMistakeInTheFrameIsToldOnceAndAWrongChecksumIsPutRight) {
  EXPECT_THAT(split(profile_problems("frame: {reply: '{body}{check:summ hex2}'}\n" + kSound), '\n'),
              ElementsAre(HasSubstr("own.yaml:1:16: unknown checksum"), ""));
  EXPECT_THAT(profile_problems("frame: {reply: '{body}{check:sum hex2}'}\n" + kSound +
                               "examples: {point: t, send: R<CR>, reply: =1<CR>00, value: 1}"),
              HasSubstr("checksum should be \"7B\""));
}

TEST(Profiles, AFailingExampleSaysWhatHappenedInstead) {
  const std::pair<const char*, const char*> cases[] = {
      {"send: Q<CR>, reply: =1.5<CR>, value: 1.5", "the gateway sends \"R<CR>\", not \"Q<CR>\""},
      {"send: R<CR>, reply: =1.5<CR>, value: 15", "it gives 1.5, not 15"},
      {"send: R<CR>, reply: =1.5<LF>, value: 1.5", "after \"=1.5\", the pattern wants \"<CR>\""},
      {"send: R<CR>, reply: =1.5<CR>", "has no \"value\""},
      {"write: 7, send: S007<CR>", "sends \"R<CR>\" too"},
      {"write: 1000, send: S1000<CR>", "never sends"}};
  for (const auto& [example, message] : cases)
    EXPECT_THAT(profile_problems(kSound + "examples: {point: t, " + example + "}"), HasSubstr(message));
  EXPECT_EQ(profile_problems(kSound + "examples: {point: t, write: 1000, exception: 3}"), "");
}

TEST(Profiles, KeysThatBoundAValueAreChecked) {
  EXPECT_EQ(profile_problems(
                "points: [{name: t, address: 0, type: uint16, valid: [0, 9], allowed: [1, 0x10], notation: hex}]"),
            "");
  const std::pair<std::string, const char*> cases[] = {{"valid: [9, 1]", "the least and the most"},
                                                       {"valid: 9", "the least and the most"},
                                                       {"valid: [0, 1], type: string, length: 2", "is for numbers"},
                                                       {"allowed: []", "at least one"},
                                                       {"allowed: [0.5]", "cannot hold"},
                                                       {"allowed: [7], range: [0, 5]", "outside \"range\""},
                                                       {"allowed: [1], bit: 3", "is for numbers"},
                                                       {"notation: hex, scale: 0.1", "whole number"},
                                                       {"notation: hex, type: int16", "unsigned"}};
  for (const auto& [keys, problem] : cases)
    EXPECT_THAT(profile_problems("points: [{name: t, address: 0, " + keys + "}]"), HasSubstr(problem)) << keys;
  EXPECT_THAT(profile_problems("broadcast_address: 99"), HasSubstr("needs \"protocol: text\""));
  EXPECT_THAT(profile_problems("broadcast_address: 100\nframe: {request: \"{address:dec2}{body}\"}\n" + kSound),
              HasSubstr("does not fit"));
}

TEST(Profiles, AConfigurationThatPollsAControllersWriteOnlyPointStillLoads) {
  const std::string yaml =
      "lines: [{port: /dev/a, baud: 9600, devices: [{unit: 1, profile: shimaden-fp93}]}]\n"
      "virtual_units: [{unit: 9, blocks: [{at: 0, unit: 1, point: run, poll: 1s, writable: true}]}]";
  EXPECT_NO_THROW(config_from(yaml));
  EXPECT_THAT(problems_in(yaml), HasSubstr("write-only"));
}

}  // namespace rtugate
