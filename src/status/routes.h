#pragma once

#include <functional>

#include "history/event.h"
#include "status/snapshot.h"

namespace rtugate {

struct HttpRequest {
  std::string method, target, host;
};

struct HttpAnswer {
  unsigned status = 200;
  std::string type = "text/plain; charset=utf-8";
  std::string body;
  /// If set, this gives the real answer. It waits for the disk, so it must run outside the loop.
  std::function<HttpAnswer()> slowly;
};

/// What the routes draw on.
struct Watched {
  /// The names, besides addresses and `localhost`, by which the gateway may be asked.
  Strings hosts;
  std::function<Snapshot()> snapshot;
  const TrafficLog* traffic = nullptr;
  const WriteLog* writes = nullptr;
  /// Empty while the history is off.
  std::string history_file;
  std::function<std::vector<Minute>()> unsaved_minutes;
};

/// Changes nothing, and puts nothing on the wire.
HttpAnswer answer_http(const HttpRequest& request, const Watched& watched);

}  // namespace rtugate
