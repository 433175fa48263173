#include <atomic>

#include "support/daemon_test.h"

namespace rtugate {

/// Unit 1 has only the input registers 80 to 119. 87 and 88 hold 230.14 with the low word first.
class Find : public DaemonTest {
 protected:
  void plug_meter() {
    simulator::Wiring wiring = plain_wiring(115200, {2});
    const auto value_at = [this](Table table, int address, Time) -> std::optional<std::uint16_t> {
      if (table != Table::input || address < 80 || address >= 120) return std::nullopt;
      if (address == 100) return setting.load();
      return address == 87 ? 0x23D7 : address == 88 ? 0x4366 : 3;
    };
    wiring.instruments.push_back({simulator::over_rtu(Address{1}, simulator::serve({value_at}))});
    plug("a", wiring);
  }

  std::atomic<std::uint16_t> setting = 5;
};

TEST_F(Find, ItOnlyReadsAndItsLastLineNamesAWorkingPoint) {
  plug_meter();
  start(one_line());
  const Finished found = command({"find", "1", "230.1", "--addresses", "70-129"});
  EXPECT_THAT(found.errors, HasSubstr("read 40 registers"));
  for (const simulator::SeenFrame& frame : frames("a")) EXPECT_FALSE(changes_state(ByteView{frame.bytes}.subspan(1)));
  EXPECT_THAT(
      command({"find", "1", "230.1", "--addresses", "80-99", "--json"}).output,
      testing::StartsWith(R"([{"table":"input","address":87,"type":"float32","word_order":"cdab","scale":1.0)"));
  configure("lines:\n  - port: $DIR/a\n    baud: 115200\n    devices:\n      - unit: 1\n" +
            found.output.substr(found.output.rfind("\n\n")));
  EXPECT_EQ(command({"read", "1.value"}).output, "230.14\n");
}

TEST_F(Find, AVirtualUnitTakesNoPointsSoNoneIsSuggested) {
  plug_meter();
  start(one_line("units: [1]") + "virtual_units: {unit: 100, blocks: {at: 3, value: 2301}}\n");
  EXPECT_THAT(command({"find", "100", "230.1", "--addresses", "0-5"}).output,
              AllOf(HasSubstr("40004"), testing::Not(HasSubstr("points:"))));
}

TEST_F(Find, SaysWhyItHasFoundNothing) {
  plug_meter();
  start(one_line("units: [1]"));
  const Finished absent = command({"find", "1", "-77.7", "--addresses", "80-99"});
  EXPECT_EQ(absent.code, 1);
  EXPECT_THAT(absent.errors, HasSubstr("no register holds -77.7"));
  EXPECT_THAT(command({"find", "1", "5", "--addresses", "0-3"}).errors, HasSubstr("gave no register: exception 02"));
  EXPECT_THAT(command({"find", "9", "5"}).errors, HasSubstr("gave no register: exception 0A"));
  for (const Strings& misuse : std::vector<Strings>{{"find", "1"},
                                                    {"find", "1", "0.0"},
                                                    {"find", "1", "5V"},
                                                    {"find", "1", "5", "--changed"},
                                                    {"find", "1", "5", "--addresses", "9-1"}})
    EXPECT_EQ(command(misuse).code, 2) << joined(misuse, " ");
}

TEST_F(Find, ChangedReadsAroundAKeyPress) {
  plug_meter();
  start(one_line("max_age: 1min"));
  Strings script{"sh", "-c", R"(until [ -e "$0" ]; do sleep 0.05; done | "$@")", path("pressed")};
  for (const std::string& word :
       rtugate_with({"find", "1", "--changed", "--addresses", "96-103", "--json", "-c", config_path()}))
    script.push_back(word);
  Process search{script};
  EXPECT_TRUE(search.prints("press Enter"));
  setting = 6;
  write_file(path("pressed"), "");
  EXPECT_EQ(search.wait(), 0);
  EXPECT_EQ(search.output(), "[{\"table\":\"input\",\"address\":100,\"before\":5,\"after\":6}]\n");
}

TEST_F(Find, ReadAndWriteTakeATypeAndAWordOrder) {
  plug_meter();
  start(one_line());
  EXPECT_EQ(command({"read", "1", "30088", "--type", "float32", "--word-order", "low-first"}).output,
            "input  number  value   hex\n87     30088   230.14  23D7 4366\n");
  EXPECT_EQ(command({"write", "2", "10", "-2", "65536", "--type", "int32", "--word-order", "cdab"}).code, 0);
  EXPECT_EQ(client().ask(2, hex("03 000A 0004")), hex("03 08 FFFE FFFF 0000 0001"));
  EXPECT_THAT(command({"read", "2", "10", "-n", "2", "--type", "int32", "--word-order", "cdab", "--json"}).output,
              HasSubstr("\"values\":[-2,65536]"));
  EXPECT_EQ(command({"read", "2", "10", "--type", "bcd16"}).code, 1);
  for (const Strings& misuse : std::vector<Strings>{{"write", "2", "0", "1.5", "--type", "int32"},
                                                    {"write", "2", "0", "-1", "--type", "uint32"},
                                                    {"read", "2", "0", "--word-order", "cdab"},
                                                    {"read", "2", "00001", "--type", "int16"},
                                                    {"read", "2", "0", "-n", "63", "--type", "float32"}})
    EXPECT_EQ(command(misuse).code, 2) << joined(misuse, " ");
}

TEST_F(Find, AScanWithKnownSettingsCoversEveryAddressAndGoesBackForSlowDevices) {
  simulator::Wiring wiring = plain_wiring(115200, {3, 118, 247});
  wiring.fault = [](simulator::Reply& reply) { reply.delay = reply.bytes[0] == 3 ? 0ms : 70ms; };
  plug("a", wiring);
  const Finished scan = run(
      rtugate_with({"scan", "--port", path("a"), "--baud", "115200", "--format", "8N1", "--protocol", "modbus-rtu"}),
      4 * kPatience);
  EXPECT_THAT(scan.output,
              testing::EndsWith("devices:\n      - {unit: 3}\n      - {unit: 118}\n      - {unit: 247}\n"));
}

}  // namespace rtugate
