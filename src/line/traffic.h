#pragma once

#include <functional>
#include <memory>
#include <string>

#include "line/heard.h"

namespace rtugate {

/// One frame, or one run of stray bytes, for whoever watches the line.
struct Traffic {
  /// Nothing for a frame that the gateway sent, or for a request on a line with `listen_only`.
  std::optional<Heard::Kind> heard;
  /// The start of a frame sent, the end of one heard.
  Time at;
  /// The silence before it; for bytes heard, worked out from their wire time.
  Duration gap{};
  ByteView bytes;
  /// Whom it concerns, if known.
  const Device* device = nullptr;
  std::shared_ptr<const std::string> client;
  /// Where a text frame departs from its pattern.
  std::string_view departure;
};

/// Runs on the line's own time, so it must be quick. It copies what it wants to keep.
using TrafficSink = std::function<void(const Traffic&)>;

}  // namespace rtugate
