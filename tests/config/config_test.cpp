#include "harness/process.h"
#include "support/helpers.h"

namespace rtugate {
namespace {

const std::string kClean =
    "# caf\u00E9\nlines:\n  - port: /dev/ttyUSB0\n    baud: 9600\n    format: 8E1\n    response_timeout: 500ms\n"
    "    devices:\n      - {unit: 10, name: \"S\u00FCd\"}\n";

std::string edited(std::string yaml, std::string_view from, std::string_view to) {
  replace_all(yaml, from, to);
  return yaml;
}

std::string as_utf16(std::u16string_view units, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : units)
    bytes += {static_cast<char>(unit >> (big_endian ? 8 : 0)), static_cast<char>(unit >> (big_endian ? 0 : 8))};
  return bytes;
}

std::string one_line(const std::string& keys) { return "lines:\n  - {port: /dev/a, baud: 9600, " + keys + "}\n"; }

}  // namespace

TEST(Config, TheLeastThatWorksPassesEveryOrdinaryUnit) {
  const Config config = config_from("lines:\n  - {port: /dev/ttyUSB0, baud: 9600}");
  EXPECT_EQ(to_string(config.server.listeners.at(0).endpoint), "0.0.0.0:502");
  EXPECT_EQ(config.server.max_clients, 256);
  EXPECT_EQ(config.routing.max_wait, 3s);
  EXPECT_TRUE(config.find_unit(Unit{1}) && config.find_unit(Unit{247}));
  EXPECT_FALSE(config.find_unit(Unit{0}) || config.find_unit(Unit{248}));
  const Timing timing = config.device(*config.find_unit(Unit{1})).timing;
  EXPECT_EQ(timing, (Timing{500ms, 0ms, 4010417ns, 0ms, 0ms, 50ms, 0ms, 1, false, true, true}));
}

TEST(Config, TheShippedOneIsValid) { EXPECT_EQ(problems_in(read_file(RTUGATE_SOURCE "/config/rtugate.yaml")), ""); }

TEST(Config, FilesAsPeopleSaveThemMeanTheSame) {
  const std::u16string wide =
      u"\uFEFFlines:\r\n- {port: /dev/ttyUSB0, baud: 9600, format: 8E1, devices: [{unit: 10, name: S\u00FCd}]}\r\n";
  const LineSetup clean = config_from(kClean).lines[0].setup;
  for (const std::string& variant :
       {"\xEF\xBB\xBF" + kClean, edited(kClean, "\n", "\r\n"), edited(kClean, "\n", "\r"), as_utf16(wide, false),
        as_utf16(wide, true), as_utf16(wide.substr(1), false), edited(kClean, "8E1", "8e1"),
        edited(kClean, "500ms", "500 ms"), edited(kClean, "500ms", "0.5S"), edited(kClean, "10,", "010,"),
        edited(kClean, "10,", "0x0A,"), edited(kClean, "9600", "'9600'"), edited(kClean, "  ", "\u00A0 "),
        edited(kClean, "caf\u00E9", "caf\xE9"), "---\n" + kClean + "\t# the end\n...\n", kClean + "\x1A",
        edited(kClean, "baud: 9600", "<<: {baud: 9600, format: 7N2}"),
        std::string{"{\n\t\"lines\": [{\"port\": \"/dev/ttyUSB0\", \"baud\": 9600, \"format\": "
                    "\"8E1\",\n\t\t\"devices\": [{\"unit\": 10, \"name\": \"S\\u00FCd\"}]}]}"}}) {
    EXPECT_EQ(config_from(variant).lines[0].setup, clean) << variant;
  }
}

TEST(Config, AllMistakesAreReportedAtOnceEachWithItsPlaceAndRemedy) {
  EXPECT_EQ(problems_in("lines:\n"
                        "  - name: cabinet\n"
                        "    port: /dev/a\n"
                        "    baud: 9600\n"
                        "    baud: 19200\n"
                        "    respose_timeout: 1s\n"
                        "    frame_gap: 5\n"
                        "    devices:\n"
                        "      - {unit: 1, format: 7E1}\n"
                        "\t\t\t- {unit: 1}\n"),
            "test.yaml:5:5: repeated key \"baud\", first on line 4; remove one, or start a new list item with \"- \"\n"
            "test.yaml:6:5: unknown key \"respose_timeout\" in line \"cabinet\"; did you mean \"response_timeout\"?\n"
            "test.yaml:7:16: \"frame_gap\" is a duration without a unit; write 5ms or 5s\n"
            "test.yaml:9:27: Modbus RTU needs 8 data bits, not 7 as in 7E1; use an 8-bit \"format\", or \"protocol: "
            "modbus-ascii\"\n"
            "test.yaml:10:1: a tab in the indentation; YAML takes only spaces there\n"
            "test.yaml:10:16: unit 1 is claimed twice, first on line 9; choose another unit, and set \"address\" if "
            "the device keeps its own\n");
}

TEST(Config, EachKindOfMistakeIsNamed) {
  const std::pair<std::string, const char*> cases[] = {
      {"", "has no \"lines\""},
      {"- a", "must be keys with values"},
      {"lines: [", "not valid YAML"},
      {"lines:", "has no entries"},
      {"lines: [{port: /dev/a}]", "has no \"baud\""},
      {"lines: [{port: COM3, baud: 9600}]", "whole path"},
      {"lines: [{port:/dev/a, baud: 9600}]", "put a space after the colon"},
      {kClean + "---\n" + kClean, "a second document"},
      {edited(kClean, "S\u00FCd",
              "S\xFC"
              "d"),
       "not UTF-8"},
      {edited(kClean, "/dev", "\u201C/dev"), "typographic"},
      {std::string{"lines:\0\0x", 9}, "no text file"},
      {one_line("parity: even"), "goes into \"format\""},
      {one_line("baudrate: 1"), "did you mean \"baud\""},
      {one_line("format: 9N1"), "7 or 8 data bits"},
      {one_line("format: 7E1"), "needs 8 data bits"},
      {one_line("units: [9-1]"), "rising range"},
      {one_line("units: [256]"), "within 0 to 255"},
      {one_line("echo: maybe"), "true or false"},
      {one_line("response_timeout: 0ms"), "more than 0"},
      {one_line("response_timeout: -5ms"), "such as 500ms"},
      {one_line("retries: "), "has no value"},
      {one_line("units: [1-5], devices: [{unit: 3}]"), "unit 3 is claimed twice"},
      {one_line("broadcast: true, units: [0]"), "broadcasts use it too"},
      {"```yaml\n" + one_line("") + "\n```\n", "remove the lines that start with ```"},
      {one_line("devices: [{unit: 1, profile: f331-unii}]"), "did you mean \"f331-uni\""},
      {one_line("devices: [{unit: 1, protocol: text}]"), "needs a profile"},
      {one_line("devices: [{unit: 1, profile: none.yaml}]"), "cannot read none.yaml"},
      {one_line("devices: [{unit: 40, profile: f331-uni}]"), "0 to 31"},
      {one_line("devices: [{unit: 1, profile: f331-uni, options: {interfase: rs232c}}]"), "did you mean \"interface\""},
      {one_line("devices: [{unit: 1, profile: f331-uni, protocol: modbus-rtu}]"), "describes a text instrument"},
      {one_line("devices: [{unit: 1, name: a}, {unit: 2, name: a}]"), "another device has that name"},
      {one_line("name: a") + "  - {port: /dev/b, baud: 9600}", "would both take every unit"},
      {one_line("units: [1]") + "  - {port: /dev/a, baud: 9600}", "has that port already"},
      {one_line("name: a") + "server: {listen: [502, '127.0.0.1:502']}", "has that port already"},
      {one_line("name: yard") + "server: {listen: [{address: 502, line: yerd}]}", "did you mean \"yard\""},
      {one_line("name: a") + "clients: [{from: plc}]", "an IP address or a network"},
      {one_line("name: a") + "clients: []", "refuse everybody"}};
  for (const auto& [yaml, message] : cases) EXPECT_THAT(problems_in(yaml), HasSubstr(message)) << yaml;
}

TEST(Config, WhatGrowsWithoutBoundIsRefused) {
  std::string laughs = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
  for (int n = 1; n < 30; ++n) {
    const std::string earlier = "*a" + std::to_string(n - 1);
    laughs += "a" + std::to_string(n) + ": &a" + std::to_string(n) + " [" + joined(Strings(8, earlier), ", ") + "]\n";
  }
  EXPECT_THAT(problems_in(laughs), HasSubstr("use fewer aliases"));
  EXPECT_THAT(problems_in("lines: &a [*a]"), HasSubstr("inside what it refers to"));
  EXPECT_THAT(problems_in(std::string(900'000, '[')), HasSubstr("levels deep"));
  EXPECT_THAT(problems_in(joined(Strings(5000, "-"), " ")), HasSubstr("levels deep"));
  EXPECT_THAT(read_source("/dev/zero").error(), HasSubstr("larger than 1 MiB"));
}

TEST(Config, TheDeviceWinsOverTheProfileAndTheProfileOverTheLine) {
  const Config config =
      config_from(one_line("pause_after: 1ms, retries: 3, devices: [{unit: 1}, {unit: 2, profile: f331-uni}, "
                           "{unit: 3, profile: f331-uni, pause_after: 2char, baud: 1100}]"));
  const std::vector<Device>& devices = config.lines[0].setup.devices;
  EXPECT_EQ(devices[0].timing.pause_after, 1ms);
  EXPECT_EQ(devices[1].timing.pause_after, 5ms);
  EXPECT_EQ(devices[2].timing.pause_after, 20ms);
  EXPECT_EQ(devices[2].timing.retries, 3);
}

TEST(Config, TheLineWithoutUnitsTakesWhatNoOtherClaims) {
  const Config config = config_from(
      one_line("name: rest") + "  - {port: /dev/b, baud: 9600, units: [20-31], devices: [{unit: 255, address: 1}]}");
  EXPECT_EQ(config.find_unit(Unit{19})->line, 0);
  EXPECT_EQ(config.find_unit(Unit{20})->line, 1);
  EXPECT_EQ(config.find_unit(Unit{20}, "rest")->line, 0);
  EXPECT_EQ(config.device(*config.find_unit(Unit{255})).address, Address{1});
}

TEST(Config, LinesMayRepeatUnitsWhenEveryListenerIsTiedToOne) {
  EXPECT_EQ(problems_in(one_line("name: a") + "  - {port: /dev/b, baud: 9600, name: b}\n"
                                              "server: {listen: [{address: 502, line: a}, {address: 503, line: b}]}"),
            "");
}

TEST(Config, TheFirstClientRuleThatMatchesWins) {
  const Config config = config_from(
      one_line("name: a") +
      "clients:\n- {from: 192.0.2.10, priority: high}\n- {from: 192.0.2.0/24, access: read-only, units: [1-9]}");
  EXPECT_EQ(config.server.access_for(*parse_ip("192.0.2.10"))->priority, Priority::high);
  EXPECT_FALSE(config.server.access_for(*parse_ip("192.0.2.10"))->read_only);
  EXPECT_EQ(config.server.access_for(*parse_ip("192.0.2.11"))->units.count(), 9);
  EXPECT_FALSE(config.server.access_for(*parse_ip("192.0.3.1")));
}

}  // namespace rtugate
