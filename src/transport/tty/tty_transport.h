#pragma once

#include "transport/transport.h"

namespace rtugate {

/// A serial port, which is opened again whenever it was lost.
std::unique_ptr<Transport> make_tty_transport(const PortSetup& port, const LineSetup& line);

}  // namespace rtugate
