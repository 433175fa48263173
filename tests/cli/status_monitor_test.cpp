#include "modbus/rtu.h"
#include "simulator/f331.h"
#include "simulator/network_device.h"
#include "status/http.h"
#include "support/daemon_test.h"

namespace rtugate {

class Watching : public DaemonTest {
 protected:
  void watch(const std::string& yaml) { start(yaml + "\nhttp: {listen: $PORT2}\n"); }
  Result<std::string> get(const std::string& target) {
    return http_get({*parse_ip("127.0.0.1"), static_cast<std::uint16_t>(second_port())}, target);
  }

  /// Keeps asking unit 1 until the gateway names that cause. Returns what `rtugate status` then prints.
  std::string diagnosis(const simulator::Wiring& wiring, const std::string& cause) {
    plug("a", wiring);
    watch("lines: [{name: a, port: $DIR/a, baud: 115200, response_timeout: 200ms, retries: 0, devices: {unit: 1}}]");
    Client scada = client();
    EXPECT_TRUE(eventually([&] {
      scada.ask(1, read);
      return get("/api/status")->find("\"cause\":\"" + cause + "\"") != std::string::npos;
    })) << *get("/api/status");
    return command({"status"}).output;
  }

  static simulator::Wiring with_fault(std::function<void(simulator::Reply&)> fault) {
    simulator::Wiring wiring = plain_wiring(115200, {1});
    wiring.fault = std::move(fault);
    return wiring;
  }
};

TEST_F(Watching, NoReplyAtAll) {
  EXPECT_THAT(diagnosis(plain_wiring(115200, {2}), "no-reply"), HasSubstr("A and B may be swapped"));
}

TEST_F(Watching, BytesButNoValidFrame) {
  const auto garble = [](simulator::Reply& reply) { reply.bytes = hex("F8 80 78 00 FE 06"); };
  EXPECT_THAT(diagnosis(with_fault(garble), "garbled"), HasSubstr("Check the baud rate and parity (now 115200 8N1)"));
}

TEST_F(Watching, RepliesAfterTheTimeout) {
  const std::string said = diagnosis(with_fault([](simulator::Reply& reply) { reply.delay = 330ms; }), "late");
  const std::string advice = "Set \"response_timeout: ";
  ASSERT_THAT(said, HasSubstr(advice));
  EXPECT_GT(std::stoi(said.substr(said.find(advice) + advice.size())), 330);
}

TEST_F(Watching, AnotherProgramOnThePort) {
  plug("a", plain_wiring(115200, {1}));
  watch(one_line());
  Client scada = client();
  EXPECT_EQ(scada.ask(1, read), value);
  if (run({"/bin/stty", "-F", path("a"), "1200"}).code != 0) GTEST_SKIP() << "only root gets past the exclusive hold";
  EXPECT_TRUE(program().prints("another program changed the settings"));
  EXPECT_TRUE(eventually([&] { return scada.ask(1, read) == value; }));
  EXPECT_THAT(*get("/api/status"), HasSubstr("\"cause\":\"shared-port\""));
  EXPECT_THAT(command({"status"}).output, HasSubstr("line a: Another program opened"));
}

TEST_F(Watching, OurOwnEcho) {
  simulator::Wiring wiring = plain_wiring(115200, {1});
  wiring.echo = true;
  EXPECT_THAT(diagnosis(wiring, "echo"), HasSubstr("Set \"echo: true\""));
  EXPECT_TRUE(program().prints("hears its own frames"));
}

TEST_F(Watching, RepliesFromAnotherAddress) {
  const auto readdress = [](simulator::Reply& reply) { reply.bytes = rtu_frame(Address{9}, rtu_pdu(reply.bytes)); };
  EXPECT_THAT(diagnosis(with_fault(readdress), "other-address"), HasSubstr("from address 9, not 1"));
}

TEST_F(Watching, ASecondMaster) {
  simulator::Wiring wiring = plain_wiring(115200, {1});
  wiring.talker = {[](Time) { return rtu("07 03 0000 0002"); }, 70ms};
  EXPECT_THAT(diagnosis(wiring, "second-master"), HasSubstr("Another master"));
}

TEST_F(Watching, LookingShowsValuesAndPutsNothingOnTheWire) {
  plug("a", {.serial = {115200}, .instruments = {{simulator::f331_commands({5, false, [](Time) { return 1234; }})}}});
  watch(one_line("devices: {unit: 10, name: scale, address: 5, profile: f331-uni}"));
  Client scada = client();
  scada.ask(10, hex("04 0064 0002"));
  EXPECT_THAT(command({"status"}).output,
              AllOf(testing::ContainsRegex("10 +scale +online +1 "), testing::ContainsRegex("value_float +12.34 "),
                    HasSubstr("127.0.0.1:")));
  EXPECT_THAT(command({"status", "--json"}).output, HasSubstr("\"value\": 12.34"));
  for (const char* target : {"/", "/page.js", "/metrics", "/healthz", "/api/traffic"})
    EXPECT_TRUE(get(target)) << target;
  EXPECT_EQ(frames("a").size(), 2);  // The weight and the status.
  unplug("a");
  EXPECT_TRUE(eventually([&] { return !get("/healthz"); }));
}

TEST_F(Watching, MetricsAndAlertRulesPassPromtool) {
  plug("a", plain_wiring(115200, {1}));
  watch(one_line(R"(devices: {unit: 1, name: 'a "b" \c'})") +
        "history: {file: h.db}\nwatchdogs: {name: plc, from: 192.0.2.1, silent_for: 1s, cut_off: 1}\n");
  client().ask(1, read);
  write_file(path("metrics"), *get("/metrics"));
  const std::string metrics = read_file(path("metrics"));
  EXPECT_THAT(metrics, HasSubstr(R"(rtugate_device_replies_total{line="a",unit="1",device="a \"b\" \\c"} 1)"));
  const Finished linted = run({"sh", "-c", "promtool check metrics < " + path("metrics")});
  EXPECT_EQ(linted.code, 0) << linted.errors;
  EXPECT_EQ(run({"promtool", "check", "rules", RTUGATE_SOURCE "/config/alerts.yml"}).code, 0);
  const std::string rules = read_file(RTUGATE_SOURCE "/config/alerts.yml");
  for (std::size_t at = rules.find("rtugate_"); at != std::string::npos; at = rules.find("rtugate_", at + 1)) {
    EXPECT_THAT(metrics, HasSubstr("# TYPE " + rules.substr(at, rules.find_first_of(" [{", at) - at) + " "));
  }
}

TEST_F(Watching, HttpHasLimitsOnSizeAndConnections) {
  watch(one_line());
  Client huge{second_port()};
  huge.send(bytes_of("GET /" + std::string(9000, 'x') + " HTTP/1.1\r\nHost: localhost\r\n\r\n"));
  EXPECT_NE(text_of(huge.receive_bytes(12)), "HTTP/1.1 404");
  std::vector<Client> idle;
  for (std::size_t n = 0; n <= HttpServer::kMostConnections; ++n) idle.emplace_back(second_port());
  EXPECT_TRUE(idle.front().is_closed_by_peer());
  EXPECT_TRUE(get("/api/status"));
}

TEST_F(Watching, TheMonitorShowsFramesAndWritesACaptureThatTsharkDecodes) {
  plug("a", plain_wiring(115200, {1}));
  watch(one_line());
  Process monitor{rtugate_with({"monitor", "-c", config_path(), "--count", "4", "--pcap", path("out.pcap")})};
  ASSERT_TRUE(monitor.prints("Watching a"));
  client().ask(1, hex("03 0007 0002"));
  client().ask(1, hex("03 FF00 0001"));
  EXPECT_EQ(monitor.wait(), 0);
  EXPECT_THAT(monitor.output(),
              testing::ContainsRegex(
                  "ms  a +> request +127.0.0.1:[0-9]+ +@1 read holding 7-8\n.*< reply .*@1 holding: 1007 1008"));
  const Finished decoded =
      run({"tshark", "-n", "-r", path("out.pcap"), "-T", "fields", "-e", "_ws.col.Protocol", "-e", "mbrtu.unit_id",
           "-e", "modbus.reference_num", "-e", "modbus.regval_uint16", "-e", "modbus.exception_code"});
  EXPECT_EQ(decoded.output,
            "Modbus RTU\t1\t7\t\t\nModbus RTU\t1\t\t1007,1008\t\nModbus RTU\t1\t65280\t\t\nModbus RTU\t1\t\t\t2\n")
      << decoded.errors;
}

TEST_F(Watching, WithTheDocumentedSettingTsharkTellsAWriteFromItsEqualReply) {
  plug("a", plain_wiring(115200, {1}));
  watch(one_line());
  Process monitor{rtugate_with({"monitor", "-c", config_path(), "--count", "2", "--pcap", path("out.pcap")})};
  ASSERT_TRUE(monitor.prints("Watching a"));
  client().ask(1, hex("06 0007 0002"));
  EXPECT_EQ(monitor.wait(), 0);
  const Finished decoded = run({"tshark", "-n", "-o", "mbrtu.tcp.port:502", "-r", path("out.pcap")});
  EXPECT_THAT(decoded.output, testing::ContainsRegex("Query: .*Write Single Register\n.*Response: .*Write Single"))
      << decoded.errors;
}

TEST_F(Watching, TheMonitorAndTheCaptureShowModbusTcpAsItWentOverTheNetwork) {
  const simulator::NetworkDevice device{
      [serve = simulator::over_modbus_tcp(simulator::serve(simulator::plain_registers(1000)))](ByteView bytes) {
        Bytes reply = serve(bytes).value();
        if (!reply.empty()) reply.insert(reply.begin(), 0xFF);
        return reply;
      }};
  watch("lines: [{name: a, host: '" + device.host() + "', units: [1], response_timeout: 10s}]\n");
  Process monitor{rtugate_with({"monitor", "-c", config_path(), "--hex", "--count", "3", "--pcap", path("out.pcap")})};
  ASSERT_TRUE(monitor.prints("Watching a"));
  client().ask(1, hex("03 0007 0001"));
  EXPECT_EQ(monitor.wait(), 0);
  EXPECT_THAT(monitor.output(), HasSubstr("@1 read holding 7  [00 01 00 00 00 06 01 03 00 07 00 01]"));
  EXPECT_THAT(monitor.output(), HasSubstr("@1 holding: 1007  [00 01 00 00 00 05 01 03 02 03 EF]"));
  const Finished decoded = run({"tshark", "-n", "-r", path("out.pcap"), "-T", "fields", "-e", "mbtcp.trans_id", "-e",
                                "modbus.regval_uint16", "-e", "data.data"});
  EXPECT_EQ(decoded.output, "1\t\t\n\t\tff\n1\t1007\t\n") << decoded.errors;
}

TEST_F(Watching, WithoutHttpTheCommandsSayHowToTurnItOn) {
  configure(one_line());
  const Finished status = command({"status"});
  EXPECT_EQ(status.code, 2);
  EXPECT_THAT(status.errors, HasSubstr("http: {listen: 127.0.0.1:8502}"));
  EXPECT_EQ(command({"monitor", "--http", std::to_string(second_port())}).code, 1);
}

}  // namespace rtugate
