#include <modbus.h>

#include <atomic>

#include "cli/support/modbus_client.h"
#include "support/daemon_test.h"
#include "support/null_modem.h"

// Other people's clients and servers, on both sides of the built program.

namespace rtugate {
namespace {

// Holding register N holds 700 + N.
class LibmodbusServer {
 public:
  explicit LibmodbusServer(const std::string& port) : context_(modbus_new_rtu(port.c_str(), 115200, 'N', 8, 1)) {
    for (std::uint16_t n = 0; n < 200; ++n) map_->tab_registers[n] = static_cast<std::uint16_t>(700 + n);
    modbus_set_slave(context_, 17);
    modbus_set_indication_timeout(context_, 0, 20'000);
    if (modbus_connect(context_) != 0) throw std::runtime_error(modbus_strerror(errno));
    thread_ = std::thread{[this] {
      std::array<std::uint8_t, MODBUS_RTU_MAX_ADU_LENGTH> request{};
      while (!done_) {
        const int size = modbus_receive(context_, request.data());
        if (size > 0) modbus_reply(context_, request.data(), size, map_);
      }
    }};
  }

  ~LibmodbusServer() {
    done_ = true;
    thread_.join();
    modbus_close(context_);
    modbus_free(context_);
    modbus_mapping_free(map_);
  }

 private:
  modbus_t* context_;
  modbus_mapping_t* map_ = modbus_mapping_new(2000, 10, 200, 10);
  std::atomic<bool> done_ = false;
  std::thread thread_;
};

}  // namespace

class Peers : public DaemonTest {
 protected:
  void start_on(const std::string& device) {
    start("lines: [{port: " + cable.end(0) + ", baud: 115200, response_timeout: 10s, devices: [" + device + "]}]");
  }
  ModbusClient libmodbus_client() {
    return *ModbusClient::connect({*parse_ip("127.0.0.1"), static_cast<std::uint16_t>(port())}, kPatience);
  }
  Finished mbpoll(const std::string& arguments) {
    return run(split("mbpoll -0 -1 -o 10 -p " + std::to_string(port()) + " " + arguments, ' '));
  }

  NullModem cable;
};

TEST_F(Peers, ALibmodbusClientReachesALibmodbusRtuServer) {
  const LibmodbusServer server{cable.end(1)};
  start_on("{unit: 3, address: 17}");
  ModbusClient modbus = libmodbus_client();
  EXPECT_FALSE(modbus.write(Unit{3}, {{Table::holding, 1, 1}, {0xBEEF}}));
  EXPECT_FALSE(modbus.write(Unit{3}, {{Table::holding, 50, 123}, Words(123, 9)}));
  EXPECT_FALSE(modbus.write(Unit{3}, {{Table::coil, 7, 3}, {1, 0, 1}}));
  EXPECT_THAT(*modbus.read(Unit{3}, {Table::holding, 0, 3}), ElementsAre(700, 0xBEEF, 702));
  EXPECT_EQ(modbus.read(Unit{3}, {Table::holding, 49, 125})->back(), 873);
  EXPECT_EQ(modbus.read(Unit{3}, {Table::coil, 0, 2000})->at(9), 1);
  EXPECT_THAT(modbus.read(Unit{3}, {Table::input, 10, 1}).error(), HasSubstr("exception 02"));
  EXPECT_THAT(modbus.read(Unit{4}, {Table::input, 0, 1}).error(), HasSubstr("exception 0A"));
  EXPECT_EQ(client().ask(3, hex("17 0000 0002 0001 0001 02 1234")), hex("17 04 02BC 1234"));
  EXPECT_THAT(spelled(client().ask(3, hex("11"))), HasSubstr("LMB"));
}

TEST_F(Peers, MbpollReachesALibmodbusRtuServer) {
  const LibmodbusServer server{cable.end(1)};
  start_on("{unit: 3, address: 17}");
  EXPECT_EQ(mbpoll("-a 3 -r 5 127.0.0.1 4711").code, 0);
  EXPECT_THAT(mbpoll("-a 3 -r 4 -c 2 127.0.0.1").output, AllOf(HasSubstr("[4]: \t704"), HasSubstr("[5]: \t4711")));
}

TEST_F(Peers, BothClientsReachPymodbussAsciiServer) {
  Process server{{"/usr/bin/python3", RTUGATE_SOURCE "/tests/peers/ascii_server.py", cable.end(1)}};
  ASSERT_TRUE(server.prints("ready")) << server.errors();
  start_on("{unit: 2, address: 1, protocol: modbus-ascii, baud: 9600, format: 7E1}");
  ModbusClient modbus = libmodbus_client();
  EXPECT_FALSE(modbus.write(Unit{2}, {{Table::holding, 1, 2}, {11, 12}}));
  EXPECT_THAT(*modbus.read(Unit{2}, {Table::holding, 0, 4}), ElementsAre(500, 11, 12, 503));
  EXPECT_THAT(modbus.read(Unit{2}, {Table::holding, 100, 1}).error(), HasSubstr("exception 02"));
  EXPECT_THAT(mbpoll("-a 2 -r 2 127.0.0.1").output, HasSubstr("[2]: \t12"));
}

}  // namespace rtugate
