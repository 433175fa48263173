#include "support/daemon_test.h"

namespace rtugate {

using InTheField = DaemonTest;

TEST_F(InTheField, APortMayBeMissingAtStartAndComeAndGoWithoutTheOtherLineNoticing) {
  plug("b", plain_wiring(115200, {1}));
  start(one_line() + "  - {port: $DIR/b, baud: 115200, response_timeout: 10s, devices: [{unit: 2, address: 1}]}");
  Client scada = client();
  for (int round = 0; round < 2; ++round) {
    EXPECT_TRUE(eventually([&] { return scada.ask(1, read) == hex("83 0A"); }));
    EXPECT_EQ(scada.ask(2, read), value);
    plug("a", plain_wiring(115200, {1}));
    EXPECT_TRUE(eventually([&] { return scada.ask(1, read) == value; }));
    unplug("a");
  }
  EXPECT_THAT(program().errors(), HasSubstr("does not exist; plug in the adapter"));
}

TEST_F(InTheField, APortThatIsUnpluggedInMidExchangeEndsTheWait) {
  plug("a", plain_wiring(115200, {}));
  start("lines: [{port: $DIR/a, baud: 115200, response_timeout: 5min}]");
  Client scada = client();
  scada.send_request(1, 1, read);
  ASSERT_TRUE(eventually([&] { return frames("a").size() == 1; }));
  unplug("a");
  EXPECT_EQ(scada.receive().value().pdu, hex("83 0A"));
}

TEST_F(InTheField, TheWriteOfAClientThatResetsIsNotStartedEvenAfterAHalfClose) {
  plug_with_slow_device();
  start(one_line());
  Client holder = client();
  holder.send_request(1, 9, hex("07"));
  ASSERT_TRUE(eventually([&] { return frames("a").size() == 1; }));
  // Two round trips, by which time the gateway has seen whatever came before.
  const auto settle = [&] { EXPECT_EQ(client().ask(250, read), client().ask(250, read)); };
  for (const bool half_closes : {false, true}) {
    Client quitter = client();
    quitter.send_request(1, 1, hex("06 0000 0BAD"));
    if (half_closes) quitter.close_sending_side();
    settle();
    quitter.reset();
    settle();
  }
  release();
  EXPECT_EQ(holder.receive().value().pdu, hex("07 00"));
  EXPECT_EQ(holder.ask(1, read), value);
  EXPECT_EQ(frames("a").size(), 2);
}

TEST_F(InTheField, ANewcomerReplacesOneThatNeverAskedAndThenTheLongestIdle) {
  plug("a", plain_wiring(115200, {1}));
  start(one_line() + "server: {listen: '127.0.0.1:$PORT', max_clients: 3}");
  Client oldest = client();
  Client recent = client();
  for (Client* each : {&recent, &oldest, &recent}) EXPECT_EQ(each->ask(1, read), value);
  Client silent = client();
  Client first_newcomer = client();
  EXPECT_EQ(first_newcomer.ask(1, read), value);
  EXPECT_TRUE(silent.is_closed_by_peer());
  EXPECT_EQ(client().ask(1, read), value);
  EXPECT_TRUE(oldest.is_closed_by_peer());
  EXPECT_EQ(recent.ask(1, read), value);
}

TEST_F(InTheField, BadClientsHarmOnlyThemselves) {
  plug("a", plain_wiring(115200, {1}));
  start(one_line() + "clients: [{from: 127.0.0.2, access: read-only}, {from: 127.0.0.1}]");
  Client good = client();
  Client browser = client();
  browser.send(bytes_of("GET / HTTP/1.1\r\n\r\n"));
  EXPECT_TRUE(browser.is_closed_by_peer());
  EXPECT_TRUE(client("127.0.0.3").is_closed_by_peer());
  EXPECT_EQ(client("127.0.0.2").ask(1, hex("06 0000 0001")), hex("86 01"));
  const Client deaf = client();
  const Bytes flood = hex(joined(Strings(4096, "0001 0000 0002 FA 07"), ""));
  EXPECT_TRUE(eventually(
      [&] { return ::send(deaf.descriptor(), flood.data(), flood.size(), MSG_DONTWAIT) < 0 && errno == EAGAIN; }));
  EXPECT_EQ(good.ask(1, read), value);
}

TEST_F(InTheField, EachLineCanHaveAPortOfItsOwnInEitherFraming) {
  plug("a", plain_wiring(115200, {1}));
  simulator::Wiring other = plain_wiring(115200, {});
  other.instruments.push_back({simulator::over_rtu(Address{1}, simulator::serve(simulator::plain_registers(7)))});
  plug("b", other);
  start(one_line() +
        "  - {name: b, port: $DIR/b, baud: 115200, response_timeout: 10s}\n"
        "server: {listen: [{address: '127.0.0.1:$PORT', line: a}, {address: '127.0.0.1:$PORT2', line: b, protocol: "
        "rtu-over-tcp}]}");
  EXPECT_EQ(client().ask(1, read), value);
  Client raw{second_port()};
  raw.send(rtu("01 03 0000 0001"));
  EXPECT_EQ(raw.receive_bytes(7), rtu("01 03 02 0007"));
  raw.send(rtu("01 41 01"));
  EXPECT_EQ(raw.receive_bytes(5), rtu("01 C1 01"));
  Client mistaken{second_port()};
  mistaken.send_request(1, 1, read);
  EXPECT_TRUE(mistaken.is_closed_by_peer());
  EXPECT_TRUE(program().prints("not Modbus RTU"));
}

}  // namespace rtugate
