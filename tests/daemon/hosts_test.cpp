#include <fmt/core.h>

#include <filesystem>
#include <list>

#include "simulator/f331.h"
#include "simulator/network_device.h"
#include "support/daemon_test.h"

namespace rtugate {

using simulator::NetworkDevice;

class HostLines : public DaemonTest {
 protected:
  static NetworkDevice::Serve registers() {
    return simulator::over_modbus_tcp(simulator::serve(simulator::plain_registers(1000)));
  }
  static std::string line_to(const std::string& host, const std::string& keys = "") {
    return fmt::format("lines:\n  - {{name: far, host: '{}', units: [1], response_timeout: 10s, {}}}\n", host, keys);
  }
  void watch(const std::string& yaml) { start(yaml + "http: {listen: $PORT2}\n"); }
  bool is_diagnosed(const std::string& cause) {
    return eventually([&] {
      return command({"status", "--json"}).output.find("\"cause\": \"" + cause) != std::string::npos;
    });
  }
};

TEST_F(HostLines, ClientsShareOneConnectionThatIsOpenedAheadAndOutlivesAReload) {
  const NetworkDevice device{registers()};
  watch(line_to(device.host()));
  EXPECT_TRUE(eventually([&] { return device.is_connected(); }));
  for (int n = 0; n < 3; ++n) EXPECT_EQ(client().ask(1, read), value);
  program().signal(SIGHUP);
  EXPECT_TRUE(program().prints("reloaded"));
  EXPECT_EQ(client().ask(1, read), value);
  EXPECT_EQ(device.connections(), 1);
  EXPECT_THAT(command({"status"}).output, HasSubstr("Modbus TCP"));
  EXPECT_THAT(command({"scan"}).errors, HasSubstr("found unit 1"));
}

TEST_F(HostLines, WithoutAConnectionItIs0AUntilTheDeviceIsThere) {
  const int far_port = free_port();
  watch(line_to(fmt::format("127.0.0.1:{}", far_port)));
  EXPECT_TRUE(is_diagnosed("refused"));
  Client scada = client();
  EXPECT_EQ(scada.ask(1, hex("06 0000 0001")), hex("86 0A"));
  const NetworkDevice device{registers(), far_port};
  EXPECT_TRUE(eventually([&] { return scada.ask(1, read) == value; }));
}

TEST_F(HostLines, AWriteThatMadeTheDeviceHangUpIsNotSentAgain) {
  std::atomic<int> writes = 0;
  const NetworkDevice device{[&, serve = registers()](ByteView bytes) {
    if (bytes.size() < 8 || bytes[7] != function::write_register) return serve(bytes);
    ++writes;
    return std::optional<Bytes>{};
  }};
  start(line_to(device.host()));
  Client scada = client();
  EXPECT_EQ(scada.ask(1, read), value);
  EXPECT_EQ(scada.ask(1, hex("06 0000 0001")), hex("86 0B"));
  EXPECT_EQ(scada.ask(1, read), value);
  EXPECT_EQ(writes, 1);
}

TEST_F(HostLines, AConnectionThatHasGoneSilentIsReplaced) {
  const NetworkDevice device{[serve = registers(), connections = 0](ByteView bytes) mutable {
    connections += bytes.empty() ? 1 : 0;
    return connections > 1 ? serve(bytes) : Bytes{};
  }};
  start("lines: [{host: '" + device.host() + "', units: [1], response_timeout: 100ms}]");
  Client scada = client();
  EXPECT_TRUE(eventually([&] { return scada.ask(1, read) == value; }));
}

TEST_F(HostLines, ADeviceThatTakesOneRequestForEachConnectionGetsItsWrites) {
  const NetworkDevice device{[serve = registers(), requests = 0](ByteView bytes) mutable {
    requests = bytes.empty() ? 0 : requests + 1;
    return requests > 1 ? std::nullopt : serve(bytes);
  }};
  start(line_to(device.host(), "retries: 0"));
  Client scada = client();
  for (int n = 0; n < 3; ++n) EXPECT_EQ(scada.ask(1, read), value);
  for (int n = 0; n < 3; ++n) EXPECT_EQ(scada.ask(1, hex("06 0001 0007")), hex("06 0001 0007"));
}

TEST_F(HostLines, NothingIsSentWithinTheConnectDelay) {
  const NetworkDevice device{registers()};
  const Time before = Clock::now();
  start(line_to(device.host(), "connect_delay: 700ms"));
  EXPECT_EQ(client().ask(1, read), value);
  EXPECT_GE(Clock::now() - before, 700ms);
}

TEST_F(HostLines, AnIdleConnectionIsClosedAndMadeAgainForTheNextRequest) {
  const NetworkDevice device{registers()};
  start(line_to(device.host(), "close_when_idle: 100ms"));
  for (int n = 0; n < 2; ++n) {
    EXPECT_TRUE(eventually([&] { return device.connections() > n && !device.is_connected(); }));
    EXPECT_EQ(client().ask(1, read), value);
  }
  EXPECT_GE(device.connections(), 3);
}

TEST_F(HostLines, AConnectionThatTheDeviceClosesForBeingIdleIsMadeAgainOnlyForARequest) {
  const NetworkDevice device{registers(), 0, 700ms};
  watch(line_to(device.host()));
  for (int n = 1; n <= 3; ++n) {
    ASSERT_TRUE(eventually([&] { return is_diagnosed("closes-idle") && !device.is_connected(); }));
    EXPECT_EQ(device.connections(), n);
    EXPECT_EQ(client().ask(1, hex("06 0001 0007")), hex("06 0001 0007"));
  }
}

TEST_F(HostLines, ManyDevicesTakeNoThreadAndFollowAReloadAndAStop) {
  std::list<NetworkDevice> devices;
  const auto lines = [&](int count, int first_unit) {
    while (std::ssize(devices) < count) devices.emplace_back(registers());
    std::string yaml = "lines:\n";
    for (const NetworkDevice& device : devices)
      yaml += fmt::format("  - {{host: '{}', units: [{}], response_timeout: 10s}}\n", device.host(), first_unit++);
    return yaml;
  };
  const auto threads = [&] {
    return std::distance(std::filesystem::directory_iterator{fmt::format("/proc/{}/task", program().pid())}, {});
  };
  start(lines(1, 1));
  Client scada = client();
  EXPECT_EQ(scada.ask(1, read), value);
  const auto with_one = threads();
  configure(lines(70, 2));
  program().signal(SIGHUP);
  ASSERT_TRUE(program().prints("reloaded"));
  for (int unit = 2; unit < 72; ++unit) EXPECT_EQ(scada.ask(unit, read), value);
  EXPECT_EQ(threads(), with_one);
  EXPECT_EQ(devices.front().connections(), 2);
  program().signal(SIGTERM);
  EXPECT_EQ(program().wait(), 0);
}

TEST_F(HostLines, GarbageOrAFloodCostsOnlyItsOwnLine) {
  const NetworkDevice garbage{[](ByteView) { return bytes_of("SSH-2.0-server\r\n"); }};
  const NetworkDevice flood{[](ByteView) { return Bytes(4'000'000, 0xFF); }};
  plug("a", plain_wiring(115200, {2}));
  watch(line_to(garbage.host()) + "  - {host: '" + flood.host() + "', protocol: modbus-rtu, baud: 9600, units: [3]}\n" +
        "  - {port: $DIR/a, baud: 115200, response_timeout: 10s, units: [2]}\n");
  EXPECT_TRUE(program().prints("is not Modbus TCP"));
  EXPECT_TRUE(is_diagnosed("wrong-framing"));
  EXPECT_TRUE(eventually([&] { return flood.connections() > 1; }));
  EXPECT_EQ(client().ask(2, read), hex("03 02 07D0"));
}

// The name has an empty label, so it is refused without any name server being asked.
TEST_F(HostLines, ANameThatIsNotFoundIsDiagnosed) {
  watch(line_to("no..such.invalid"));
  EXPECT_TRUE(is_diagnosed("name-not-found"));
  EXPECT_EQ(client().ask(1, read), hex("83 0A"));
}

TEST_F(HostLines, Ser2netCarriesRtuAsciiTextAndAStreamDespiteItsBanner) {
  simulator::Wiring wiring = plain_wiring(19200, {1});
  wiring.instruments.push_back({simulator::over_ascii(Address{2}, simulator::serve(simulator::plain_registers(2000)))});
  wiring.instruments.push_back({simulator::f331_commands({.id = 5, .load = [](Time) { return 1234; }})});
  plug("a", wiring);
  plug("b",
       {.serial = {19200}, .talker = simulator::f331_stream({.id = 1, .load = [](Time) { return 4321; }}, 1, 19200)});
  const std::array ports = {free_port(), free_port()};
  std::string settings = "%YAML 1.1\n---\n";
  for (std::size_t n = 0; n < ports.size(); ++n) {
    settings += fmt::format(
        "connection: &c{}\n  accepter: tcp(nodelay),127.0.0.1,{}\n  connector: "
        "serialdev(nouucplock),{},19200n81,local\n"
        "  options: {{banner: 'ready'}}\n",
        n, ports.at(n), path(n == 0 ? "a" : "b"));
  }
  write_file(path("ser2net.yaml"), settings);
  const Process server{{"ser2net", "-d", "-c", path("ser2net.yaml")}};
  start(fmt::format(
      "lines:\n  - {{host: '127.0.0.1:{}', protocol: modbus-rtu, baud: 19200, response_timeout: 10s, devices: [{{unit: "
      "1}}, "
      "{{unit: 2, protocol: modbus-ascii}}, {{unit: 5, profile: f331-uni}}]}}\n"
      "  - {{host: '127.0.0.1:{}', baud: 19200, devices: {{unit: 6, address: 1, profile: f331-stream1}}}}\n",
      ports[0], ports[1]));
  Client scada = client();
  ASSERT_TRUE(eventually([&] { return scada.ask(1, read) == value; })) << server.output() << server.errors();
  EXPECT_EQ(scada.ask(1, hex("06 0001 0007")), hex("06 0001 0007"));
  EXPECT_EQ(scada.ask(2, read), hex("03 02 07D0"));
  EXPECT_EQ(scada.ask(5, hex("04 0003 0001")), hex("04 02 04D2"));
  EXPECT_TRUE(eventually([&] { return scada.ask(6, hex("04 0003 0001")) == hex("04 02 10E1"); }));
}

}  // namespace rtugate
