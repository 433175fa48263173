#include "transport/transport.h"

#include "transport/tcp/tcp_transport.h"
#include "transport/tty/tty_transport.h"

namespace rtugate {

std::unique_ptr<Transport> make_transport(const PortSetup& port, const LineSetup& line) {
  return port.host ? make_tcp_transport(port, line) : make_tty_transport(port, line);
}

}  // namespace rtugate
