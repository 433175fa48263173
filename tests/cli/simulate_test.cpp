#include "simulator/network_device.h"
#include "support/daemon_test.h"

namespace rtugate {

class Simulating : public DaemonTest {
 protected:
  void simulate(const std::string& yaml) {
    write_file(path("meter.yaml"), R"(name: meter
points:
  - {name: energy, address: 0, type: uint64, scale: 0.001, unit: kWh}
  - {name: preset, address: 4, type: bcd16}
  - {name: total, address: 5, type: int64, word_order: cdab}
  - {name: level, address: 9, invalid: [-1]}
  - {name: key, address: 10, access: write-only}
  - {name: far, address: 122, type: float64, access: write-only})");
    configure(yaml + "\nhttp: {listen: '127.0.0.1:$PORT2'}");
    simulation.emplace(rtugate_with({"simulate", "--config", config_path()}));
    ASSERT_TRUE(simulation->prints("Ctrl-C")) << simulation->errors();
  }
  bool comes_to(const std::string& point, const std::string& output) const {
    return eventually([&] { return command({"read", point}).output == output; });
  }
  void TearDown() override {
    if (!simulation) return;
    simulation->signal(SIGTERM);
    EXPECT_EQ(simulation->wait(), 0) << simulation->errors();
  }

  const std::string meter = one_line("devices: [{unit: 1, name: m, profile: meter.yaml}]");
  std::optional<Process> simulation;
};

TEST_F(Simulating, AWatchdogActsAndTheRealHistoryIsLeftAlone) {
  simulate(one_line("devices: [{unit: 1, name: m, points: {name: power, address: 5, scale: 0.1}}]") +
           "history: {file: real.db}\n"
           "watchdogs: {name: plc, from: 192.0.2.1, silent_for: 1s, first_within: 100ms, write: {point: m.power, "
           "value: 1.5}}");
  EXPECT_TRUE(comes_to("m.power", "1.5\n"));
  EXPECT_THAT(simulation->output(), AllOf(HasSubstr("from its own points"), HasSubstr("--file")));
  EXPECT_THAT(command({"history"}).errors, HasSubstr("No such file"));
}

TEST_F(Simulating, EveryKindOfLineIsPlayedAndNoRealOneIsTouched) {
  plug("a", plain_wiring(115200, {1}));
  const simulator::NetworkDevice inverter{[](ByteView) { return Bytes{}; }};
  const simulator::NetworkDevice server{[](ByteView) { return Bytes{}; }};
  simulate(meter + "  - {name: b, host: '" + inverter.host() +
           "', response_timeout: 10s, devices: [{unit: 2, address: 0}]}\n" + "  - {name: c, host: '" + server.host() +
           "', baud: 9600, devices: [{unit: 3, profile: mt-sics}]}\n" + R"(
  - {name: d, port: $DIR/d, baud: 9600, format: 7E1, protocol: modbus-ascii, response_timeout: 10s, units: [4]}
  - {name: e, port: $DIR/e, baud: 9600, devices: [{unit: 5, profile: and-stream}]}
  - {name: f, port: $DIR/f, baud: 9600, listen_only: true, devices: [{unit: 6, profile: meter.yaml}]}
  - {name: g, port: $DIR/g, baud: 9600, devices: [{unit: 7, profile: taie-fy}, {unit: 8, crc_order: high-first}]}
masters: [{name: panel, port: $DIR/panel, baud: 9600, units: [1]}])");
  EXPECT_TRUE(comes_to("m.energy", "10 kWh\n"));
  for (const int unit : {2, 4, 8})
    EXPECT_TRUE(eventually([&] { return client().ask(unit, hex("03 7530 0001")) == hex("03 02 7530"); })) << unit;
  EXPECT_TRUE(comes_to("3.weight", "100\n"));
  EXPECT_TRUE(comes_to("5.weight", "1.234\n"));
  EXPECT_TRUE(comes_to("6.preset", "14\n"));
  EXPECT_TRUE(comes_to("7.sv", "180.0\n"));
  EXPECT_THAT(frames("a"), IsEmpty());
  EXPECT_EQ(inverter.connections() + server.connections(), 0);
  EXPECT_THAT(simulation->output(), HasSubstr("master panel: cannot be played"));
  EXPECT_THAT(simulation->errors(), AllOf(HasSubstr("SIMULATED"), Not(HasSubstr(path("")))));
  EXPECT_THAT(command({"status"}).output, HasSubstr("SIMULATED"));
}

TEST_F(Simulating, AHangupSaysWhyItEndsTheSimulation) {
  simulate(meter);
  simulation->signal(SIGHUP);
  EXPECT_EQ(simulation->wait(), 0);
  EXPECT_THAT(simulation->errors(), HasSubstr("cannot reload"));
  simulation.reset();
}

TEST_F(Simulating, ABadConfigurationIsRefused) {
  configure("lines: [{port: $DIR/a, baud: fast}]");
  EXPECT_EQ(command({"simulate"}).code, 2);
  EXPECT_EQ(run(rtugate_with({"--config", config_path(), "simulate"})).code, 2);
}

TEST_F(Simulating, ReadingADeviceShowsEveryPointEvenIfOneFails) {
  simulate(meter);
  EXPECT_EQ(command({"read", "m"}).output, "point   value\nenergy  10 kWh\npreset  14\ntotal   15\nlevel   19\n");
  EXPECT_EQ(command({"read", "1"}).code, 0);
  EXPECT_EQ(command({"write", "m.level", "-1"}).code, 0);
  const Finished json = command({"read", "m", "--json"});
  EXPECT_EQ(json.code, 1);
  EXPECT_THAT(json.output, AllOf(HasSubstr(R"({"point":"total","value":15.0,"unit":"","error":null})"),
                                 HasSubstr(R"({"point":"level","value":null,"unit":"","error":"a fault code)")));
  EXPECT_THAT(json.errors, HasSubstr("1 of 4 points failed"));
  EXPECT_THAT(command({"read", "n"}).errors, HasSubstr("no device with a profile is named"));
  EXPECT_EQ(command({"write", "m"}).code, 2);
}

TEST_F(Simulating, SixtyFourBitsAreWrittenShownAndCopiedExactly) {
  simulate(meter + R"(virtual_units:
  - unit: 100
    blocks:
      - {at: 0, unit: 1, point: total, type: uint64, poll: 20ms, max_age: 20s, writable: true}
      - {at: 4, unit: 1, point: energy, type: int64, word_order: cdab, poll: 20ms, max_age: 20s}
      - {at: 8, unit: 1, point: preset, type: uint16, poll: 20ms, max_age: 20s}
      - {at: 9, unit: 1, point: energy, type: float32, poll: 20ms, max_age: 20s, writable: true})");
  EXPECT_EQ(command({"write", "m.energy", "9007199254740.993"}).code, 0);
  EXPECT_EQ(command({"write", "m.energy", "9007199254740.9931"}).code, 2);
  EXPECT_EQ(client().ask(100, hex("10 0000 0004 08 7FFF FFFF FFFF FFFF")), hex("10 0000 0004"));
  EXPECT_EQ(client().ask(100, hex("10 0000 0004 08 8000 0000 0000 0000")), hex("90 03"));
  EXPECT_TRUE(eventually([&] {
    return client().ask(100, hex("03 0000 0009")) == hex("03 12 7FFF FFFF FFFF FFFF 0001 0000 0000 0020 000E");
  }));
  EXPECT_EQ(command({"read", "m.energy"}).output, "9007199254740.993 kWh\n");
  EXPECT_THAT(command({"read", "m.total", "--json"}).output, HasSubstr(":9223372036854775807,"));
  EXPECT_THAT(command({"status"}).output, AllOf(HasSubstr("9223372036854775807"), HasSubstr("9007199254740.993")));
  EXPECT_EQ(client().ask(100, hex("10 0009 0002 04 4144 CCCD")), hex("10 0009 0002"));
  EXPECT_EQ(command({"read", "m.energy"}).output, "12.3 kWh\n");
}

TEST_F(Simulating, ALongPolledRangeIsCutBetweenPoints) {
  simulate(meter + "virtual_units: [{unit: 100, blocks: [{at: 0, unit: 1, address: 0, count: 130, poll: 100ms}]}]");
  EXPECT_THAT(command({"monitor", "--count", "8"}).output, HasSubstr("read holding 122-129"));
}

}  // namespace rtugate
