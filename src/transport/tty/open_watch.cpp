#include "transport/tty/open_watch.h"

#include <sys/inotify.h>

#include <array>
#include <cstring>

namespace rtugate {

// The kernel merges equal events, so the count can be off. Too high, it only has the port opened afresh.
void OpenWatch::update() {
  std::array<std::uint8_t, 1024> buffer;
  const int count = kernel_.read(events_.get(), buffer);
  inotify_event event;
  for (std::size_t at = 0; count > 0 && at + sizeof event <= static_cast<std::size_t>(count);
       at += sizeof event + event.len) {
    std::memcpy(&event, &buffer[at], sizeof event);
    if ((event.mask & IN_OPEN) != 0 && present_++ == 0) first_came_ = kernel_.now();
    if ((event.mask & IN_CLOSE) != 0 && present_ > 0) --present_;
  }
}

}  // namespace rtugate
