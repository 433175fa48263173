#include "server/acceptor.h"

#include "simulator/f331.h"
#include "support/daemon_test.h"

namespace rtugate {

using Forwarding = DaemonTest;

TEST_F(Forwarding, UnitsLeadToTheirLinesAndAddresses) {
  plug("a", plain_wiring(115200, {1, 2}));
  plug("b", plain_wiring(115200, {3}));
  start(one_line("") +
        "  - {port: $DIR/b, baud: 115200, response_timeout: 10s, devices: [{unit: 2, address: 3}, {unit: 255, address: "
        "3}]}");
  Client scada = client();
  EXPECT_EQ(scada.ask(1, hex("03 0001 0001")), read_answer(Table::holding, {1001}));
  EXPECT_EQ(scada.ask(2, hex("03 0001 0001")), read_answer(Table::holding, {3001}));
  EXPECT_EQ(scada.ask(255, hex("03 0002 0001")), read_answer(Table::holding, {3002}));
  EXPECT_EQ(scada.ask(250, hex("03 0000 0001")), hex("83 0A"));
}

TEST_F(Forwarding, AnswersKeepTheirOrderAcrossLinesAndOutliveAHalfClose) {
  plug("a", plain_wiring(115200, {1}));
  plug("b", plain_wiring(9600, {2}));
  start(one_line("") + "  - {port: $DIR/b, baud: 9600, response_timeout: 10s, units: [2]}");
  Client scada = client();
  for (std::uint16_t n = 0; n < 50; ++n)
    scada.send_request(n, n % 10 == 0 ? 2 : 1, read_request({Table::holding, n, 1}));
  scada.close_sending_side();
  for (std::uint16_t n = 0; n < 50; ++n) {
    const std::uint8_t unit = n % 10 == 0 ? 2 : 1;
    EXPECT_EQ(scada.receive(),
              (Adu{n, Unit{unit}, read_answer(Table::holding, {static_cast<std::uint16_t>(1000 * unit + n)})}));
  }
  EXPECT_TRUE(scada.is_closed_by_peer());
}

TEST_F(Forwarding, ManyClientsEachGetTheirOwnAnswersAndNoGapIsTooShort) {
  plug("a", plain_wiring(115200, {1}));
  start(one_line());
  std::vector<Client> crowd;
  for (int n = 0; n < 60; ++n) crowd.emplace_back(port()).send_request(7, 1, read_request({Table::holding, n, 1}));
  for (std::uint16_t n = 0; n < 60; ++n)
    EXPECT_EQ(crowd[n].receive().value().pdu, read_answer(Table::holding, {static_cast<std::uint16_t>(1000 + n)}));
  for (const simulator::SeenFrame& frame : frames("a")) EXPECT_GE(frame.gap, 1750us);
}

TEST_F(Forwarding, BothFamiliesOfAddressShareAPort) {
  if (!listen_on({*parse_ip("::1"), 0}, true)) GTEST_SKIP() << "this machine has no IPv6";
  plug("a", plain_wiring(115200, {1}));
  start(one_line() + "server: {listen: ['127.0.0.1:$PORT', '[::1]:$PORT']}");
  for (const char* from : {"127.0.0.1", "::1"}) EXPECT_EQ(client(from).ask(1, hex("03 0000 0001")), hex("03 02 03E8"));
}

TEST_F(Forwarding, EachDeviceIsAskedAtItsOwnExactBaudRate) {
  if (is_emulated()) GTEST_SKIP() << "QEMU passes on only the named baud rates";
  simulator::Wiring wiring = plain_wiring(115200, {1, 2});
  wiring.instruments[0].baud = 115200;
  wiring.instruments[1].baud = 14400;
  plug("a", wiring);
  start(one_line("devices: [{unit: 1}, {unit: 2, baud: 14400}]"));
  for (const int unit : {1, 2, 1}) EXPECT_EQ(client().ask(unit, hex("06 0000 0001")), hex("06 0000 0001"));
}

TEST_F(Forwarding, ABroadcastReachesEveryLineThatTakesThem) {
  for (const char* name : {"a", "b", "c"}) plug(name, plain_wiring(115200, {1}));
  start(one_line("broadcast: true") +
        "  - {port: $DIR/b, baud: 115200, response_timeout: 10s, broadcast: true, devices: [{unit: 2, address: 1}]}\n"
        "  - {port: $DIR/c, baud: 115200, response_timeout: 10s, devices: [{unit: 3, address: 1}]}");
  Client scada = client();
  EXPECT_EQ(scada.ask(0, hex("06 0000 0005")), hex("06 0000 0005"));
  ASSERT_TRUE(eventually([&] { return frames("a").size() == 1 && frames("b").size() == 1; }));
  EXPECT_EQ(scada.ask(1, hex("03 0000 0001")), hex("03 02 0005"));
  EXPECT_EQ(scada.ask(2, hex("03 0000 0001")), hex("03 02 0005"));
  EXPECT_EQ(scada.ask(3, hex("03 0000 0001")), hex("03 02 03E8"));
}

TEST_F(Forwarding, TheF331ProfileAgreesWithTheSimulatedIndicator) {
  plug("a", {.serial = {115200}, .instruments = {{simulator::f331_commands({5, true, [](Time) { return 1600; }})}}});
  start(one_line("devices: [{unit: 10, address: 5, profile: f331-uni, pause_after: 200ms}]"));
  Client scada = client();
  EXPECT_EQ(scada.ask(10, hex("04 0001 0003")), hex("04 06 0002 0002 0640"));
  EXPECT_EQ(scada.ask(10, hex("05 0002 FF00")), hex("05 0002 FF00"));
  EXPECT_EQ(scada.ask(10, hex("04 0003 0001")), hex("04 02 0000"));
  EXPECT_EQ(scada.ask(10, hex("06 000F 0001")), hex("06 000F 0001"));
  EXPECT_EQ(scada.ask(10, hex("06 0001 0001")), hex("86 04"));
  EXPECT_EQ(scada.ask(10, hex("03 0084 0002")), hex("03 04 A0F0 0005"));
}

TEST_F(Forwarding, ThePortIsHeldExclusively) {
  plug("a", plain_wiring(115200, {1}));
  start(one_line());
  EXPECT_EQ(client().ask(1, hex("03 0000 0001")), hex("03 02 03E8"));
  Cabinet second;
  second.start("lines: [{port: " + path("a") + ", baud: 9600}]");
  EXPECT_TRUE(second.program().prints("(pid " + std::to_string(program().pid()) + ")")) << second.program().errors();
  EXPECT_EQ(second.client().ask(1, hex("03 0000 0001")), hex("83 0A"));
  EXPECT_EQ(client().ask(1, hex("03 0000 0001")), hex("03 02 03E8"));
}

}  // namespace rtugate
