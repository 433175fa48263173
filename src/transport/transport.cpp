#include "transport/transport.h"

#include "transport/tty/tty_transport.h"

namespace rtugate {

std::unique_ptr<Transport> make_transport(const PortSetup& port, const LineSetup& line) {
  return make_tty_transport(port, line);
}

}  // namespace rtugate
