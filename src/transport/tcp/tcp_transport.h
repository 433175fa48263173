#pragma once

#include "transport/transport.h"

namespace rtugate {

/// One connection to `port.host`, which is made again whenever it has ended.
std::unique_ptr<Transport> make_tcp_transport(const PortSetup& port, const LineSetup& line);

}  // namespace rtugate
