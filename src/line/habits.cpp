#include "line/habits.h"

namespace rtugate {

PortWarning warning_of(Habit habit) {
  switch (habit) {
    case Habit::wrong_length:
      return {"wrong-length",
              "the device's replies have a wrong length in their header; they are found by their own length, so no key "
              "is needed"};
    case Habit::stray_bytes:
      return {"stray-bytes",
              "the device sends bytes between its replies, such as a heartbeat; they are skipped, so no key is needed"};
    case Habit::stops_answering:
      return {"stops-answering",
              "the device answered again only on a new connection; if that happens after idle times, set "
              "\"close_when_idle\""};
    case Habit::closes_idle:
      return {"closes-idle",
              "the device has closed an idle connection, and a write at such a moment gets 0B; if it always does, set "
              "\"close_when_idle\" to "
              "less than it waits"};
    default:
      return {"single-use",
              "the device closes the connection after each reply; each request gets a new one, so no key is needed"};
  }
}

}  // namespace rtugate
