#include "support/helpers.h"

namespace rtugate {

TEST(Hosts, AreWrittenInTheUsualWays) {
  for (const auto& [written, path] : {std::pair{"192.0.2.7", "192.0.2.7:502"},
                                      {"PLC.example:1502", "plc.example:1502"},
                                      {"[2001:db8::7]:503", "[2001:db8::7]:503"},
                                      {"2001:db8::7", "[2001:db8::7]:502"}}) {
    const LineConfig line = config_from(std::string{"lines: [{host: '"} + written + "', units: [0]}]").lines[0];
    EXPECT_EQ(line.port.path, path);
    EXPECT_EQ(line.setup.devices[0].protocol, "modbus-tcp");
  }
}

TEST(Hosts, AProfileSaysWhetherTheLineIsRawUnlessItIsOneOfModbusRegisters) {
  const auto line = [](const std::string& profile) {
    return config_from("lines: [{host: 'a.example:4001', devices: [{unit: 1, profile: " + profile + "}]}]")
        .lines[0]
        .setup;
  };
  EXPECT_TRUE(line("f331-modbus").is_modbus_tcp());
  EXPECT_FALSE(line("f331-uni").is_modbus_tcp());
}

TEST(Hosts, MistakesAreNamedWithTheirCure) {
  const std::pair<const char*, const char*> cases[] = {
      {"host: 192.0.2.7, port: 502", "write \"host: 192.0.2.7:502\""},
      {"host: 192.0.2.7, port: /dev/ttyUSB0", "either \"port\" or \"host\""},
      {"host: 'tcp://192.0.2.7'", "write a name or an IP address"},
      {"host: 192.0.2.777", "write a name or an IP address"},
      {"host: 'a.example:70000'", "write a name or an IP address"},
      {"host: 502", "write a name or an IP address"},
      {"host: 127.0.0.1", "listens there itself"},
      {"host: a.example, units: [1]}, {host: 'A.example:502'", "has that host already"},
      {"host: a.example, direction: rts", "only to a serial port"},
      {"host: a.example, baud: 9600", "means nothing for Modbus TCP"},
      {"host: a.example, broadcast: true, units: [1]", "unit 0 is an ordinary device"},
      {"host: a.example, units: [2], devices: [{unit: 1, profile: f331-uni}]", "cannot carry"},
      {"host: a.example, protocol: modbus-rtu, baud: 9600", "no usual port"},
      {"host: 'a.example:1', protocol: modbus-rtu", "add \"baud\""},
      {"host: 'a.example:1', protocol: modbus-rtu, baud: 9600, devices: [{unit: 1, baud: 1200}]", "cannot be switched"},
      {"host: 'a.example:1', baud: 9600, close_when_idle: 5s, devices: [{unit: 1, profile: f331-stream1}]",
       "stop following"},
      {"host: a.example, transaction_id: 0", "any"},
      {"host: 'a.example:1', protocol: modbus-rtu, baud: 9600, transaction_id: any", "only to Modbus TCP"},
      {"port: /dev/a, baud: 9600, transaction_id: any", "needs \"host\""},
      {"host: a.example, devices: [{unit: 1, marker: none}]", "unless the line has \"transaction_id: any\""},
      {"port: /dev/a, baud: 9600, connect_delay: 1s", "needs \"host\""},
      {"port: /dev/a, baud: 9600, protocol: modbus-tcp", "needs \"host\" in place of"}};
  for (const auto& [keys, cure] : cases)
    EXPECT_THAT(problems_in(std::string{"lines: [{"} + keys + "}]"), HasSubstr(cure)) << keys;
  EXPECT_EQ(problems_in("lines: [{host: a.example, units: [0-1], connect_delay: 2s, close_when_idle: off}]"), "");
  EXPECT_EQ(problems_in("lines: [{host: a.example, transaction_id: any, devices: [{unit: 1, marker: none}]}]"), "");
}

}  // namespace rtugate
