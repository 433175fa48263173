#include "support/daemon_test.h"

namespace rtugate {

using WatchedDaemon = DaemonTest;

TEST_F(WatchedDaemon, ASilentClientLeavesASafeStateThatAllViewsShow) {
  plug("a", plain_wiring(115200, {1, 2}));
  start(one_line("units: [1, 2]") +
        "http: {listen: $PORT2}\n"
        "watchdogs: {name: plc, from: 127.0.0.2, silent_for: 200ms, write: {unit: 1, address: 5, value: 7}, cut_off: "
        "2}\n");
  EXPECT_THAT(command({"check"}).output, HasSubstr("watchdog plc: when 127.0.0.2 is silent for 0.2 s"));
  EXPECT_THAT(command({"status"}).output, HasSubstr("never heard"));
  Client plc = client("127.0.0.2");
  Client scada = client();
  EXPECT_EQ(plc.ask(1, read), value);
  EXPECT_TRUE(program().prints("watchdog plc: tripped"));
  EXPECT_TRUE(eventually([&] { return scada.ask(1, hex("03 0005 0001")) == hex("03 02 0007"); }));
  program().signal(SIGHUP);
  EXPECT_TRUE(program().prints("reloaded"));
  EXPECT_EQ(scada.ask(2, read), hex("83 0A"));
  EXPECT_THAT(command({"read", "2", "0"}).errors, HasSubstr("a watchdog has cut it off"));
  EXPECT_THAT(command({"status"}).output, AllOf(HasSubstr("tripped"), HasSubstr("unit 2: A watchdog has cut it off")));
  Client metrics{second_port()};
  metrics.send(text("GET /metrics HTTP/1.0<CR><LF>Host: 127.0.0.1<CR><LF><CR><LF>"));
  EXPECT_THAT(text_of(metrics.receive_bytes(100'000)), HasSubstr("rtugate_watchdog_tripped{watchdog=\"plc\"} 1"));
  EXPECT_EQ(plc.ask(2, read), hex("03 02 07D0"));
}

}  // namespace rtugate
