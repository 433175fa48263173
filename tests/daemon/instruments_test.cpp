#include "cli/support/register_map.h"
#include "simulator/controllers.h"
#include "simulator/f331.h"
#include "support/daemon_test.h"

namespace rtugate {

using Instruments = DaemonTest;

TEST_F(Instruments, TheControllersProfilesAgreeWithTheSimulatedOnes) {
  plug("a", {.serial = {115200},
             .instruments = {{simulator::taie_controller(Address{1})},
                             {simulator::shimaden_controller(Address{26})},
                             {simulator::conotec_controller(Address{3})}}});
  start(
      one_line("devices: [{unit: 1, profile: taie-fy, response_timeout: 700ms, retries: 10}, {unit: 26, profile: "
               "shimaden-fp93}, {unit: 3, profile: conotec-dsfox-cl30}]"));
  Client scada = client();
  EXPECT_EQ(scada.ask(1, hex("03 0039 0003")), read_answer(Table::holding, {30, 240, 60}));
  EXPECT_EQ(scada.ask(1, hex("06 0000 1388")), hex("86 04"));
  EXPECT_EQ(scada.ask(26, hex("10 0400 0002 04 0007 0008")), hex("10 0400 0002"));
  EXPECT_EQ(scada.ask(26, hex("03 0400 0003")), read_answer(Table::holding, {7, 8, 30}));
  EXPECT_EQ(scada.ask(26, hex("06 0300 7530")), hex("86 03"));
  EXPECT_EQ(scada.ask(3, hex("10 0002 0003 06 FF38 0019 0002")), hex("10 0002 0003"));
  EXPECT_EQ(scada.ask(3, hex("03 0002 0003")), hex("03 06 FF38 0019 0002"));
  EXPECT_EQ(scada.ask(3, hex("04 0000 0002")), text("<04><04>DSFO"));
}

TEST_F(Instruments, BothStreamsAreFollowedOnEitherInterface) {
  const auto load = [](Time) { return -1234; };
  plug("a", {.serial = {38400}, .talker = simulator::f331_stream({.load = load}, 1, 38400)});
  plug("b", {.serial = {38400}, .talker = simulator::f331_stream({.id = 2, .load = load}, 2, 38400)});
  start(
      "lines: [{port: $DIR/a, baud: 38400, devices: {unit: 1, profile: f331-stream1, options: {interface: rs232c}}},"
      "        {port: $DIR/b, baud: 38400, devices: {unit: 2, profile: f331-stream2}}]");
  Client scada = client();
  for (const int unit : {1, 2})
    EXPECT_TRUE(eventually([&] { return scada.ask(unit, hex("04 0003 0001")) == hex("04 02 FB2E"); }));
  EXPECT_THAT(frames("a"), IsEmpty());
}

TEST_F(Instruments, ABuiltInProfileCanBeCopiedAdjustedAndChecked) {
  EXPECT_THAT(run(rtugate_with({"profiles"})).output, AllOf(HasSubstr("mt-sics"), HasSubstr("Mettler Toledo")));
  EXPECT_EQ(run(rtugate_with({"profiles", "none"})).code, 2);
  std::string copy = run(rtugate_with({"profiles", "mt-sics"})).output;
  write_file(path("mine.yaml"), copy);
  configure(one_line("devices: {unit: 1, profile: mine.yaml}"));
  EXPECT_THAT(run(rtugate_with({"check", "-c", config_path()})).output, HasSubstr("examples passed: 9"));
  replace_all(copy, "send: SI", "send: S");
  write_file(path("mine.yaml"), copy);
  EXPECT_EQ(run(rtugate_with({"check", "--profile", path("mine.yaml")})).code, 2);
  configure(one_line("colour: red, devices: {unit: 1, profile: mine.yaml}"));
  EXPECT_THAT(run(rtugate_with({"check", "-c", config_path()})).errors,
              AllOf(HasSubstr("colour"), HasSubstr("the example fails")));
}

TEST_F(Instruments, OneReadOfAVirtualUnitShowsOneFrameOfAStream) {
  simulator::Wiring wiring = plain_wiring(115200, {});
  wiring.talker =
      simulator::in_turn({text("ST,+0010.000 kg<CR><LF>"), text("US,+0099.000 kg<CR><LF>")}, 2ms, wiring.serial);
  plug("a", wiring);
  std::string blocks;
  for (int at = 0; at < 120; ++at)
    blocks += "{at: " + std::to_string(at) + ", unit: 1, point: stable, poll: 1s, max_age: 1min},";
  start(
      "lines: [{port: $DIR/a, baud: 115200, devices: {unit: 1, profile: and-stream}}]\nvirtual_units: {unit: 9, "
      "blocks: [" +
      blocks + "]}");
  Client scada = client();
  const Range all{Table::holding, 0, 120};
  ASSERT_TRUE(eventually([&] { return !is_exception(scada.ask(9, read_request(all))); }));
  for (int n = 0; n < 300; ++n) {
    const Words values = parse_read_answer(all, scada.ask(9, read_request(all))).value();
    ASSERT_THAT(values, testing::Each(values[0]));
  }
}

TEST_F(Instruments, TheMapHasBothKindsOfAddressInEveryFormat) {
  configure(one_line("units: [20-31], devices: {unit: 4, name: cold, profile: conotec-dsfox-cl30}"));
  const auto map = [&](const char* format) {
    return run(rtugate_with({"map", "-c", config_path(), "--format", format})).output;
  };
  EXPECT_THAT(map("table"), AllOf(testing::ContainsRegex("4 +cold +temperature +input +100 +30101 +int16 +x0.1 "),
                                  HasSubstr("20-31")));
  EXPECT_THAT(map("csv"),
              HasSubstr("\r\n4,a,cold,set_point,holding,2,40003,1,int16,,,,0.1,0,,\u00B0C,-55,99.9,read-write,,\r\n"));
  EXPECT_THAT(map("json"), HasSubstr("\"address\": 100,\n    \"number\": \"30101\""));
}

TEST_F(Instruments, TwoBlocksOfOnePointGetDifferentNamesInTheMap) {
  configure(one_line("devices: {unit: 4, name: s, profile: f331-uni}") +
            "virtual_units: {unit: 9, blocks: [{at: 0, unit: 4, point: value, poll: 1s},"
            "{at: 1, unit: 4, point: value, type: float32, poll: 1s}]}");
  EXPECT_THAT(command({"map", "--format", "csv"}).output, AllOf(HasSubstr(",s_value,"), HasSubstr(",s_value_block1,")));
}

TEST(RegisterMap, NumbersGrowToSixDigits) {
  EXPECT_EQ(reference_number(Table::coil, 0), "00001");
  EXPECT_EQ(reference_number(Table::holding, 9998), "49999");
  EXPECT_EQ(reference_number(Table::holding, 9999), "410000");
}

TEST(RegisterMap, NamesStayTextInASpreadsheet) {
  const std::pair<const char*, const char*> names[] = {{"=1+1", "'=1+1"},
                                                       {"@x", "'@x"},
                                                       {"-5", "'-5"},
                                                       {"007", "'007"},
                                                       {"MAR1", "'MAR1"},
                                                       {"true", "'true"},
                                                       {"a,\"b\"", "\"a,\"\"b\"\"\""},
                                                       {"pump1", "pump1"}};
  for (const auto& [name, cell] : names)
    EXPECT_THAT(map_as_csv({{1, "a", name}}), HasSubstr(std::string{"\n1,a,"} + cell + ",,"));
}

}  // namespace rtugate
