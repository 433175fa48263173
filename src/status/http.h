#pragma once

#include <list>
#include <memory>

#include "base/descriptor.h"
#include "server/event_loop.h"
#include "status/routes.h"

namespace rtugate {

/// Speaks HTTP on the connections that it is given, within limits on their size, time and number.
class HttpServer {
 public:
  static constexpr std::size_t kMostConnections = 16;
  static constexpr Duration kRequestLimit = 10s;

  HttpServer(EventLoop& loop, std::function<HttpAnswer(const HttpRequest&)> answer)
      : loop_(loop), answer_(std::move(answer)) {}

  void admit(Descriptor socket, const Endpoint& peer);

 private:
  class Visit;

  EventLoop& loop_;
  std::function<HttpAnswer(const HttpRequest&)> answer_;
  std::list<std::weak_ptr<Visit>> visits_;
};

/// The body of a successful answer.
Result<std::string> http_get(const Endpoint& server, const std::string& target);

}  // namespace rtugate
