#include <fcntl.h>

#include "simulator/network_device.h"
#include "support/daemon_test.h"
#include "support/null_modem.h"

namespace rtugate {

class ListeningGateway : public DaemonTest {
 protected:
  const Bytes pair = hex(to_hex(rtu("05 04 0003 0001"), "") + to_hex(rtu("05 04 02 04D2"), ""));
};

TEST_F(ListeningGateway, ServesListsAndDecodesWhatItHearsAndSendsNothing) {
  const NullModem wire;
  start("lines: [{name: heard, port: " + wire.end(0) +
        ", baud: 9600, listen_only: true, max_age: 60s, units: [5]}]\n"
        "virtual_units: {unit: 100, blocks: [{at: 0, unit: 5, table: input, address: 3}]}\nhttp: {listen: $PORT2}");
  const Descriptor other{::open(wire.end(1).c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC)};
  const auto talk = [&] { return ::write(other.get(), pair.data(), pair.size()) == std::ssize(pair); };
  Client scada = client();
  EXPECT_TRUE(eventually([&] { return talk() && scada.ask(5, hex("04 0003 0001")) == hex("04 02 04D2"); }));
  EXPECT_TRUE(eventually([&] { return scada.ask(100, read) == hex("03 02 04D2"); }));
  EXPECT_EQ(scada.ask(5, hex("06 0000 0001")), hex("86 01"));
  EXPECT_THAT(command({"status"}).output, testing::ContainsRegex("heard +5 +5 +input +3 +1"));
  EXPECT_THAT(command({"scan"}).errors, HasSubstr("found unit 5"));

  const Process monitor{rtugate_with({"monitor", "--config", config_path()})};
  EXPECT_TRUE(eventually([&] { return talk() && monitor.output().find("@5 input: 1234") != std::string::npos; }));
  EXPECT_TRUE(eventually([&] { return talk() && monitor.output().find("@5 read input 3") != std::string::npos; }));
  std::uint8_t byte = 0;
  EXPECT_LE(::read(other.get(), &byte, 1), 0);
}

// The frames come well after connecting, or they would be dropped as a greeting.
TEST_F(ListeningGateway, ALineCanBeOverheardThroughASerialServer) {
  const simulator::NetworkDevice server{[this](ByteView bytes) {
    std::this_thread::sleep_for(2s);
    return bytes.empty() ? std::optional{pair} : std::nullopt;
  }};
  start("lines: [{host: '" + server.host() +
        "', protocol: modbus-rtu, baud: 9600, listen_only: true, max_age: 60s, units: [5]}]");
  Client scada = client();
  EXPECT_TRUE(eventually([&] { return scada.ask(5, hex("04 0003 0001")) == hex("04 02 04D2"); }));
  EXPECT_EQ(server.connections(), 1);
}

}  // namespace rtugate
