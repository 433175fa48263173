#include "base/temporary_folder.h"
#include "cli/support/register_selection.h"
#include "simulator/controllers.h"
#include "simulator/f331.h"
#include "support/daemon_test.h"

namespace rtugate {

using ReadAndWrite = DaemonTest;
using Scan = DaemonTest;

TEST(Reference, TheFirstDigitIsTheTableAndCountingStartsAtOne) {
  EXPECT_EQ(parse_reference("40001"), (Range{Table::holding, 0, 1}));
  EXPECT_EQ(parse_reference("365536"), (Range{Table::input, 65535, 1}));
  EXPECT_EQ(parse_reference("10008"), (Range{Table::discrete, 7, 1}));
  EXPECT_EQ(parse_reference("00003"), (Range{Table::coil, 2, 1}));
  for (const char* none : {"40000", "20001", "4001", "465537", "4000x"}) EXPECT_FALSE(parse_reference(none)) << none;
}

TEST_F(ReadAndWrite, ByAddressAndByNumber) {
  plug("a", plain_wiring(115200, {1}));
  start(one_line());
  EXPECT_EQ(command({"write", "1", "40006", "-2", "0x10"}).output, "written\n");
  EXPECT_EQ(command({"read", "1", "5", "--count", "2", "--json"}).output,
            "{\"unit\":1,\"table\":\"holding\",\"address\":5,\"values\":[65534,16]}\n");
  EXPECT_EQ(command({"read", "1", "40006"}).output,
            "holding  number  value  signed  hex\n5        40006   65534  -2      FFFE\n");
  EXPECT_EQ(command({"write", "1", "3", "on", "--table", "coil"}).code, 0);
  EXPECT_THAT(run(rtugate_with({"read", "1", "00004", "--gateway", std::to_string(port()), "--json"})).output,
              HasSubstr("[1]"));
  EXPECT_THAT(command({"read", "1", "2000"}).errors, HasSubstr("exception 02"));
  const std::size_t sent = frames("a").size();
  for (const Strings& misuse : std::vector<Strings>{{"write", "1", "0", "65536"},
                                                    {"write", "1", "0", "1.5"},
                                                    {"write", "1", "30001", "1"},
                                                    {"write", "1", "0"},
                                                    {"read", "1", "40000"},
                                                    {"read", "300", "0"},
                                                    {"read", "1"},
                                                    {"read", "1", "0", "-n", "126"}}) {
    EXPECT_EQ(command(misuse).code, 2) << joined(misuse, " ");
  }
  EXPECT_EQ(frames("a").size(), sent);
}

TEST_F(ReadAndWrite, ANamedLineIsNeverIgnored) {
  plug("a", plain_wiring(115200, {1}));
  start(one_line() + "  - {name: b, port: $DIR/b, baud: 9600, units: [2]}");
  EXPECT_THAT(command({"write", "1", "0", "7", "--line", "b"}).errors, HasSubstr("unit 1 is not on line b"));
  EXPECT_THAT(command({"read", "1", "0", "--line", "c"}).errors, HasSubstr("no line is named"));
  EXPECT_EQ(command({"scan", "--addresses", "1", "--line", "b"}).code, 1);
  EXPECT_THAT(frames("a"), IsEmpty());
  EXPECT_EQ(command({"read", "1", "0", "--line", "a"}).code, 0);
}

TEST_F(ReadAndWrite, APowerOfTenInAnotherPointIsApplied) {
  plug("a", plain_wiring(115200, {1}));
  const TemporaryFolder own;
  write_file(own.path() + "/p.yaml",
             "points: [{name: power, address: 0, unit: W, exponent_point: sf}, {name: sf, address: 1}]");
  start(one_line("devices: [{unit: 1, name: inverter, profile: " + own.path() + "/p.yaml}]"));
  EXPECT_EQ(command({"write", "inverter.sf", "2"}).code, 0);
  EXPECT_EQ(command({"write", "inverter.power", "123400"}).code, 0);
  EXPECT_EQ(command({"read", "inverter.power"}).output, "123400 W\n");
  EXPECT_THAT(command({"write", "inverter.power", "150"}).errors, HasSubstr("in steps of 100"));
  EXPECT_EQ(command({"write", "inverter.sf", "-2"}).code, 0);
  EXPECT_EQ(command({"read", "inverter.power"}).output, "12.34 W\n");
  EXPECT_EQ(command({"write", "inverter.sf", "-32768"}).code, 0);
  EXPECT_THAT(command({"read", "inverter.power"}).errors, HasSubstr("no value"));
  EXPECT_THAT(command({"map", "--format", "csv"}).output,
              AllOf(HasSubstr(",description,exponent_point\r\n"), HasSubstr("read-write,,sf\r\n")));
}

TEST_F(ReadAndWrite, AnExponentInAnotherFrameIsReadBeforeAndAfterAndHasNoFlags) {
  plug("a", plain_wiring(115200, {1}));
  const TemporaryFolder own;
  write_file(own.path() + "/p.yaml", "points: [{name: power, address: 0, exponent_point: sf}, {name: sf, address: 9}]");
  start(one_line("devices: [{unit: 1, name: inverter, profile: " + own.path() + "/p.yaml}]"));
  EXPECT_EQ(command({"write", "inverter.sf", "1"}).code, 0);
  const std::size_t sent = frames("a").size();
  EXPECT_EQ(command({"read", "inverter.power"}).output, "10000\n");
  EXPECT_EQ(frames("a").size(), sent + 3);
  write_file(own.path() + "/p.yaml",
             "points: [{name: power, address: 0, exponent_point: sf}, {name: sf, address: 9, invalid_if: bad},"
             "{name: bad, address: 10}]");
  EXPECT_THAT(command({"check"}).errors, HasSubstr("give its flags to this point"));
}

TEST_F(ReadAndWrite, AFlagIsNeverPairedWithARememberedValueOfAnotherTime) {
  plug("a", plain_wiring(115200, {1}));
  const TemporaryFolder own;
  write_file(own.path() + "/p.yaml",
             "points: [{name: heat, address: 0, invalid_if: open}, {name: open, table: coil, address: 0},"
             "{name: lost, address: 1, valid_if: absent}, {name: absent, address: 5000}]");
  start(one_line("devices: [{unit: 1, name: oven, max_age: 60min, profile: " + own.path() + "/p.yaml}]"));
  EXPECT_EQ(command({"read", "1", "0"}).code, 0);
  const std::size_t sent = frames("a").size();
  EXPECT_EQ(command({"read", "oven.heat"}).output, "1000\n");
  EXPECT_EQ(frames("a").size(), sent + 3);
  EXPECT_THAT(command({"read", "oven.lost"}).errors, HasSubstr("exception 02"));
  EXPECT_EQ(command({"write", "oven.open", "on"}).code, 0);
  EXPECT_THAT(command({"read", "oven.heat"}).errors, HasSubstr("no value"));
  EXPECT_THAT(command({"read", "oven"}).output, Not(HasSubstr("1000")));
}

TEST_F(ReadAndWrite, AValueHasTheDecimalsOfTheDisplay) {
  plug("a", {.serial = {115200}, .instruments = {{simulator::f331_commands({5, false, [](Time) { return 1000; }})}}});
  start(one_line("devices: [{unit: 5, name: scale, profile: f331-uni}]"));
  EXPECT_EQ(command({"read", "scale.value"}).output, "10.00\n");
  EXPECT_EQ(command({"read", "scale.hi_limit"}).output, "15.00\n");
}

TEST_F(ReadAndWrite, ByPointWithScaleDecimalsAndUnit) {
  plug("a", {.serial = {115200},
             .instruments = {{simulator::conotec_controller(Address{3})},
                             {simulator::shimaden_controller(Address{2})},
                             {simulator::f331_commands({5, false, [](Time) { return -1234; }})}}});
  start(
      one_line("devices: [{unit: 3, name: freezer, profile: conotec-dsfox-cl30}, {unit: 2, profile: shimaden-fp93}, "
               "{unit: 5, name: scale, profile: f331-uni}]"));
  EXPECT_EQ(command({"write", "freezer.set_point", "-18.5"}).code, 0);
  EXPECT_EQ(command({"read", "freezer.set_point"}).output, "-18.5 \u00B0C\n");
  EXPECT_EQ(command({"read", "freezer.model"}).output, "DSFOX-CL30\n");
  EXPECT_EQ(command({"read", "scale.value", "--json"}).output,
            "{\"point\":\"scale.value\",\"value\":-12.34,\"unit\":\"\"}\n");
  EXPECT_EQ(command({"write", "2.sv", "123.4"}).code, 0);
  EXPECT_EQ(client().ask(2, hex("03 0300 0001")), hex("03 02 04D2"));
  EXPECT_THAT(command({"write", "freezer.set_point", "-18.55"}).errors, HasSubstr("in steps of 0.1"));
  EXPECT_THAT(command({"write", "scale.hi_limit", "100"}).errors, HasSubstr("takes -99.99 to 99.99"));
  EXPECT_THAT(command({"write", "scale.value", "1"}).errors, HasSubstr("read-only"));
  EXPECT_THAT(command({"read", "freezer.setpoint"}).errors, HasSubstr("did you mean \"set_point\""));
}

TEST_F(Scan, AFreePortGivesAConfigurationThatWorksAndOnlyReadsAreSent) {
  if (is_emulated()) GTEST_SKIP() << "under QEMU the simulator cannot see the baud rate";
  simulator::Wiring wiring = plain_wiring(115200, {1});
  wiring.instruments[0].baud = 115200;
  wiring.instruments.insert(
      wiring.instruments.end(),
      {{simulator::over_ascii(Address{1}, simulator::serve(simulator::plain_registers(7))), 115200},
       {simulator::f331_commands({.id = 1}), 115200},
       {simulator::taie_controller(Address{1}), 115200},
       {simulator::shimaden_controller(Address{1}), 38400}});
  plug("a", wiring);
  const Finished scan = run(rtugate_with({"scan", "--port", path("a"), "--baud", "115200,38400", "--format", "8N1",
                                          "--addresses", "1", "--timeout", "1s"}));
  EXPECT_EQ(scan.code, 0) << scan.errors;
  EXPECT_THAT(scan.errors, testing::ContainsRegex("2 of 10, [0-9]+:[0-9][0-9] left"));
  for (const simulator::SeenFrame& frame : frames("a")) {
    EXPECT_THAT(spelled(frame.bytes),
                testing::AnyOf(spelled(rtu("01 03 0000 0001")), ":010300000001FB<CR><LF>", "NO01RA<CR>",
                               spelled(hex("52 01 008A 0000 DD")), "<STX>011R01000<ETX>DA<CR>"));
  }
  start(scan.output + "    response_timeout: 10s\n");
  Client scada = client();
  EXPECT_EQ(scada.ask(1, read), value);
  EXPECT_EQ(scada.ask(2, read), hex("03 02 0007"));
  for (const int unit : {3, 4}) EXPECT_FALSE(is_exception(scada.ask(unit, read))) << unit;
  EXPECT_EQ(scada.ask(5, hex("03 0300 0001")), hex("03 02 09C4"));
  EXPECT_THAT(run(rtugate_with({"scan", "--port", path("a")})).errors, HasSubstr("is in use by"));
}

TEST_F(Scan, ARememberedValueDoesNotStandInForTheDevice) {
  plug("a", plain_wiring(115200, {1}));
  start(one_line("max_age: 10min, units: [1]"));
  EXPECT_EQ(client().ask(1, read), value);
  const Finished scan = command({"scan", "--addresses", "1"});
  EXPECT_THAT(scan.errors, AllOf(HasSubstr("found unit 1"), Not(HasSubstr("may not have been asked"))));
  EXPECT_EQ(frames("a").size(), 2);
}

TEST_F(Scan, AUnitThatWasNotAskedIsNeitherFoundNorMissing) {
  plug("a", plain_wiring(115200, {1}));
  start("clients: {from: 127.0.0.1, units: [2]}\n" + one_line("units: [1]") +
        "  - {port: $DIR/b, baud: 9600, units: [2]}");
  const Finished scan = command({"scan", "--addresses", "1-2"});
  EXPECT_EQ(scan.code, 1);
  EXPECT_THAT(scan.errors, AllOf(HasSubstr("unit 1 was not tried, since a client rule"),
                                 HasSubstr("unit 2 was not tried, since the gateway has no open port")));
}

TEST_F(Scan, ABusyUnitIsAskedAgainAndThenReportedAsNotTried) {
  plug("a", {.serial = {115200},
             .instruments = {{simulator::over_rtu(Address{1}, [](ByteView, Time) { return hex("83 06"); })}}});
  start(one_line("units: [1]"));
  EXPECT_THAT(command({"scan", "--addresses", "1"}).errors,
              HasSubstr("unit 1 was not tried, since its line is too busy"));
  EXPECT_EQ(frames("a").size(), 4);
}

TEST_F(Scan, ThroughTheGatewayItFindsWhoAnswers) {
  plug("a", plain_wiring(115200, {1, 3}));
  start("lines: [{name: a, port: $DIR/a, baud: 115200, response_timeout: 1s, units: [2-3], devices: {unit: 1}}]");
  EXPECT_EQ(command({"scan", "--addresses", "1-5"}).output,
            "# unit 1 answers, and is listed already\n# for line a:\n    devices:\n      - {unit: 3}\n");
  const Finished nothing = command({"scan", "--addresses", "9", "--json"});
  EXPECT_EQ(nothing.code, 1);
  EXPECT_THAT(nothing.output, HasSubstr("\"devices\": []"));
}

TEST_F(ReadAndWrite, CalibrationValuesAreWrittenAsTheDisplayShowsThem) {
  plug("a", {.serial = {115200}, .instruments = {{simulator::f331_commands({.id = 5})}}});
  start(one_line("devices: [{unit: 5, name: scale, profile: f331-uni}]"));
  EXPECT_EQ(command({"write", "scale.actual_load_value", "50"}).code, 0);
  EXPECT_EQ(command({"write", "scale.equivalent_input_value", "2.000"}).code, 0);
  EXPECT_EQ(client().ask(5, hex("03 0011 0002")), hex("03 04 1388 07D0"));
  EXPECT_EQ(command({"read", "scale.equivalent_input_value"}).output, "2 mV/V\n");
  EXPECT_THAT(command({"write", "scale.equivalent_input_value", "2000"}).errors, HasSubstr("takes 0.5 to 3"));
}

TEST_F(ReadAndWrite, HexDigitsAllowedValuesAndWriteOnlyPoints) {
  plug("a", plain_wiring(115200, {1, 2}));
  start(
      one_line("devices: [{unit: 1, name: dryer, profile: taie-fy, protocol: modbus-rtu}, "
               "{unit: 2, name: kiln, profile: shimaden-fp93, protocol: modbus-rtu}]"));
  EXPECT_EQ(command({"write", "dryer.lck", "1111"}).code, 0);
  EXPECT_EQ(client().ask(1, hex("03 0047 0001")), hex("03 02 1111"));
  EXPECT_EQ(command({"write", "dryer.lck", "0x0110"}).code, 0);
  EXPECT_EQ(command({"read", "dryer.lck"}).output, "0110\n");
  EXPECT_THAT(command({"read", "dryer.lck", "--json"}).output, HasSubstr("\"value\":272"));
  EXPECT_THAT(command({"write", "dryer.lck", "1000"}).errors, HasSubstr("takes only 0000, 0001, 0100"));
  EXPECT_THAT(command({"write", "dryer.lck", "1.5"}).errors, HasSubstr("hex digits"));
  EXPECT_THAT(command({"read", "kiln.run"}).errors, HasSubstr("write-only"));
}

}  // namespace rtugate
