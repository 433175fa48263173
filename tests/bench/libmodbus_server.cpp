#include "bench/libmodbus_server.h"

#include <modbus.h>
#include <poll.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <stdexcept>

namespace rtugate::bench {
namespace {

// What libmodbus's manual suggests for several clients: one thread that waits on all sockets.
[[noreturn]] void serve_with_libmodbus(int port) {
  modbus_t* context = modbus_new_tcp("127.0.0.1", port);
  modbus_mapping_t* map = modbus_mapping_new(0, 0, 10, 0);
  for (std::uint16_t n = 0; n < 10; ++n) map->tab_registers[n] = static_cast<std::uint16_t>(33000 + n);
  std::vector<pollfd> sockets{{modbus_tcp_listen(context, 16), POLLIN, 0}};
  std::array<std::uint8_t, MODBUS_TCP_MAX_ADU_LENGTH> request{};
  while (::poll(sockets.data(), sockets.size(), 10'000) > 0) {
    for (std::size_t n = 1; n < sockets.size(); ++n) {
      if (sockets[n].revents == 0) continue;
      modbus_set_socket(context, sockets[n].fd);
      const int size = modbus_receive(context, request.data());
      if (size > 0) modbus_reply(context, request.data(), size, map);
      if (size < 0) sockets[n].fd = -1;
    }
    if (sockets[0].revents != 0) sockets.push_back({::accept(sockets[0].fd, nullptr, nullptr), POLLIN, 0});
  }
  ::_exit(0);
}

}  // namespace

LibmodbusServer::LibmodbusServer() : process_(::fork()) {
  if (process_ == 0) serve_with_libmodbus(port_);
  if (process_ < 0) throw std::runtime_error("cannot fork");
  eventually([this] { return is_listening(port_); });
}

LibmodbusServer::~LibmodbusServer() {
  ::kill(process_, SIGKILL);
  ::waitpid(process_, nullptr, 0);
}

}  // namespace rtugate::bench
