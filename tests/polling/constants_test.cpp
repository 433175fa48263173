#include "cli/support/register_map.h"
#include "support/routed_plant.h"

namespace rtugate {

class Constants : public RoutedPlant {
 protected:
  static std::string with_blocks(const std::string& blocks) {
    return "lines: [{port: /a, baud: 115200, units: [1]}]\nvirtual_units: [{unit: 100, on_stale: 7, blocks: [" +
           blocks + "]}]";
  }
};

TEST_F(Constants, EveryTypeIsServedInAUnitThatHasNothingElse) {
  const std::pair<std::string, std::string> cases[] = {
      {"value: 0xFFFE", "FFFE"},
      {"value: -2", "FFFE"},
      {"value: 0x20D5, type: uint16", "20D5"},
      {"value: -2, type: int32, word_order: cdab", "FFFE FFFF"},
      {"value: 12.34, type: float32", "4145 70A4"},
      {"value: 1, type: float64", "3FF0 0000 0000 0000"},
      {"value: 18446744073709551615, type: uint64", "FFFF FFFF FFFF FFFF"},
      {"value: 0x1234567890ABCDEF, type: int64", "1234 5678 90AB CDEF"},
      {"value: 1234, type: bcd16", "1234"},
      {"value: 0x1234, type: bcd32", "0000 1234"},
      {"value: SunS, type: string", "5375 6E53"},
      {"value: abc, type: string, length: 6, word_order: badc", "6261 0063 0000"}};
  for (const auto& [keys, words] : cases) {
    configure(with_blocks("{at: 1, " + keys + "}"));
    const Range range{Table::holding, 1, static_cast<int>(hex(words).size() / 2)};
    EXPECT_EQ(to_hex(ask(100, to_hex(read_request(range)))).substr(6), to_hex(hex(words))) << keys;
    EXPECT_EQ(ask(100, to_hex(read_request({Table::holding, range.end(), 1}))), hex("83 02")) << keys;
  }
  configure(with_blocks("{at: 2, value: 1, type: bit}"));
  EXPECT_EQ(ask(100, "01 0000 0003"), hex("01 01 04"));
}

TEST_F(Constants, OneIsAlwaysGoodAndNeverWritten) {
  configure(with_blocks("{at: 0, unit: 1, address: 5, poll: 1s, writable: true}, {at: 1, value: 0x20D5}"));
  pass(5s);
  EXPECT_EQ(ask(100, "03 0000 0002"), hex("03 04 1005 20D5"));
  EXPECT_EQ(ask(100, "01 EA61 0001"), hex("01 01 01"));
  EXPECT_EQ(ask(100, "03 EA61 0001"), hex("03 02 0000"));
  EXPECT_EQ(ask(100, "06 0001 20D5"), hex("86 02"));
  EXPECT_EQ(ask(100, "10 0000 0002 04 0001 20D5"), hex("90 02"));
  EXPECT_THAT(written, IsEmpty());
}

TEST_F(Constants, AReadThatWaitsOutlastsAReload) {
  const std::string yaml = with_blocks("{at: 0, unit: 1, address: 5, poll: 1min}, {at: 1, value: 9}");
  configure(yaml);
  pass(100ms);
  send(1, "06 0005 0008");
  const Ticket read = send(100, "03 0000 0002");
  configure(yaml);
  EXPECT_EQ(answer(read), hex("03 04 0008 0009"));
}

TEST_F(Constants, TheMapGivesTheirTypesAndValues) {
  const std::string map = map_as_table(register_map(
      config_from(with_blocks("{at: 0, value: 1.5, type: float32}, {at: 2, value: SunS, type: string, name: id}"))));
  EXPECT_THAT(map, testing::ContainsRegex("block0 +holding +0 +40001 +float32 +read-only +always 1.5\n"));
  EXPECT_THAT(map, testing::ContainsRegex("id +holding +2 +40003 +string.4. +read-only +always \"SunS\"\n"));
}

TEST_F(Constants, MistakesAreNamed) {
  const std::pair<std::string, const char*> cases[] = {
      {"value: 65536", "does not fit uint16"},
      {"value: 65534.001", "does not fit uint16"},
      {"value: -1, type: uint32", "does not fit uint32"},
      {"value: 1e39, type: float32", "does not fit float32"},
      {"value: 0xFFFF, type: bcd16", "does not fit bcd16"},
      {"value: 2, type: bit", "does not fit bit"},
      {"value: SunS", "add \"type: string\""},
      {"value: SunS, type: string, length: 3", "at most 3"},
      {"value: '', type: string", "\"length\""},
      {"value: 1, length: 2", "is for strings"},
      {"value: 1, unit: 1", "\"unit\" cannot stand beside \"value\""},
      {"value: 1, poll: 1s", "\"poll\" cannot stand beside \"value\""},
      {"value: 1, scale: 2", "\"scale\" cannot stand beside \"value\""},
      {"value: 1, writable: true", "\"writable\" cannot stand beside \"value\""},
      {"value: 1, type: int32}, {at: 1, value: 1", "overlaps"},
      {"value: 1}, {at: 59999, value: 1, type: int32", "below 60000"}};
  for (const auto& [keys, message] : cases)
    EXPECT_THAT(problems_in(with_blocks("{at: 0, " + keys + "}")), HasSubstr(message));
}

}  // namespace rtugate
