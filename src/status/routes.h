#pragma once

#include <functional>

#include "status/snapshot.h"

namespace rtugate {

struct HttpRequest {
  std::string method, target, host;
};

struct HttpAnswer {
  unsigned status = 200;
  std::string type = "text/plain; charset=utf-8";
  std::string body;
};

/// What the routes draw on.
struct Watched {
  /// The names, besides addresses and `localhost`, by which the gateway may be asked.
  Strings hosts;
  std::function<Snapshot()> snapshot;
  const TrafficLog* traffic = nullptr;
  const WriteLog* writes = nullptr;
};

/// Changes nothing, and puts nothing on the wire.
HttpAnswer answer_http(const HttpRequest& request, const Watched& watched);

}  // namespace rtugate
