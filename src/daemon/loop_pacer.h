#pragma once

#include "server/event_loop.h"
#include "transport/pacer.h"

namespace rtugate {

/// Gives a connection its turns inside the loop, where it must also be used and ended. It keeps no exact gaps.
std::unique_ptr<Pacer> make_loop_pacer(EventLoop& loop);

}  // namespace rtugate
