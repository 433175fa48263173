#include "harness/bus.h"
#include "simulator/f331.h"
#include "support/daemon_test.h"

// Other people's serial masters, on a wire that the gateway shares with a real slave at address 50.

namespace rtugate {

class SerialMasters : public DaemonTest {
 protected:
  std::string master(const std::string& keys = "") const {
    return "masters: [{name: plc, port: " + wire.end(0) + ", baud: 9600, units: [1, 10, 240], answer_within: 20s, " +
           keys + "}]\ndiagnostics_unit: 240\nhttp: {listen: $PORT2}\n";
  }
  void start_with(const std::string& yaml) {
    start(yaml);
    ASSERT_TRUE(program().prints("master plc: the port is open"));
  }
  Finished mbpoll(const std::string& arguments, const std::string& values = "") const {
    return run(split("mbpoll -m rtu -b 9600 -P none -0 -1 -o 10 " + arguments + " " + wire.end(1) + values, ' '));
  }
  Strings slave(const std::string& mode) const {
    const std::string script = RTUGATE_SOURCE "/tests/peers/ascii_server.py";
    return {"/usr/bin/python3", script, wire.end(2), "50", mode};
  }
  void reload(const std::string& yaml) {
    configure(yaml);
    program().signal(SIGHUP);
  }

  Bus wire{3};
};

TEST_F(SerialMasters, MbpollReachesADeviceAndAnF331InUniFormatBesideARealSlave) {
  plug("a", plain_wiring(115200, {1}));
  plug("b",
       {.serial = {38400}, .instruments = {{simulator::f331_commands({.id = 5, .load = [](Time) { return 1234; }})}}});
  Process neighbour{slave("rtu")};
  ASSERT_TRUE(neighbour.prints("ready")) << neighbour.errors();
  start_with(
      one_line("units: 1") +
      "  - {port: $DIR/b, baud: 38400, devices: {unit: 10, address: 5, profile: f331-uni, response_timeout: 10s}}\n" +
      master());
  EXPECT_THAT(mbpoll("-a 50 -r 3").output, HasSubstr("[3]: \t503"));
  EXPECT_EQ(mbpoll("-a 1 -r 5", " 4711").code, 0);
  EXPECT_EQ(client().ask(1, hex("03 0005 0001")), hex("03 02 1267"));
  EXPECT_THAT(mbpoll("-a 10 -t 3 -r 3").output, HasSubstr("[3]: \t1234"));

  EXPECT_EQ(client().ask(240, hex("04 0578 0008")), read_answer(Table::input, {1, 0, 0, 0, 0, 2, 0, 2}));
  EXPECT_THAT(command({"check"}).output, HasSubstr("master plc: " + wire.end(0)));
  EXPECT_THAT(command({"status"}).output, testing::ContainsRegex("plc .* 9600 8N1 +2 +2 +0 +0 +0 +open"));
  const auto fetched = [&](const std::string& target) {
    Client http{second_port()};
    http.send(bytes_of("GET " + target + " HTTP/1.0\r\nHost: 127.0.0.1\r\n\r\n"));
    return std::string{text_of(http.receive_bytes(100'000))};
  };
  EXPECT_THAT(fetched("/metrics"), HasSubstr("rtugate_master_answers_total{master=\"plc\"} 2"));
  EXPECT_THAT(fetched("/api/traffic"), AllOf(HasSubstr("@50 read holding 3"), HasSubstr("@10 input: 1234")));
}

TEST_F(SerialMasters, PymodbusReachesAnRtuDeviceInAsciiBesideARealSlave) {
  plug("a", plain_wiring(115200, {1}));
  Process neighbour{slave("ascii")};
  ASSERT_TRUE(neighbour.prints("ready")) << neighbour.errors();
  start_with(one_line() + master("protocol: modbus-ascii"));
  const auto plc = [&](const std::string& arguments) {
    Strings command = split(wire.end(1) + " " + arguments, ' ');
    command.insert(command.begin(), {"/usr/bin/python3", std::string{RTUGATE_SOURCE} + "/tests/peers/ascii_master.py"});
    return run(command).output;
  };
  EXPECT_EQ(plc("1 20 11 12"), "[1000, 11, 12]\n");
  // pymodbus's slave loses a request that it reads together with another slave's frame.
  EXPECT_TRUE(eventually([&] { return plc("50 3") == "[500, 501, 502]\n"; }));
  EXPECT_EQ(plc("1 20"), "[1000, 11, 12]\n");
}

TEST_F(SerialMasters, AReloadLeavesAMasterRunningAndCanGiveItsPortToALineAndBack) {
  plug("a", plain_wiring(115200, {1}));
  start_with(one_line() + master());
  EXPECT_EQ(mbpoll("-a 1").code, 0);
  reload(one_line("retries: 2") + master());
  ASSERT_TRUE(program().prints("reloaded"));
  EXPECT_EQ(client().ask(240, hex("04 057D 0001")), hex("04 02 0001"));

  const auto is_open = [&](int record) {
    return client().ask(240, read_request({Table::input, record, 1})) == hex("04 02 0001");
  };
  reload(one_line() + "  - {port: " + wire.end(0) + ", baud: 9600, units: 50}\ndiagnostics_unit: 240");
  EXPECT_TRUE(eventually([&] { return is_open(120); }));
  reload(one_line() + master());
  EXPECT_TRUE(eventually([&] { return is_open(1400); }));
  EXPECT_EQ(mbpoll("-a 1").code, 0);
  EXPECT_THAT(program().errors(), Not(HasSubstr("error")));
}

}  // namespace rtugate
