#pragma once

#include <deque>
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

  HttpServer(EventLoop& loop, std::function<HttpAnswer(const HttpRequest&)> answer);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  ~HttpServer();

  void admit(Descriptor socket, const Endpoint& peer);

 private:
  class Visit;
  struct WayBack;

  void answer_slowly(std::shared_ptr<Visit> visit, std::function<HttpAnswer()> work);
  void start_slow_answer();

  EventLoop& loop_;
  std::function<HttpAnswer(const HttpRequest&)> answer_;
  std::list<std::weak_ptr<Visit>> visits_;
  /// The first is being worked on, by a thread that nobody waits for.
  std::deque<std::pair<std::shared_ptr<Visit>, std::function<HttpAnswer()>>> slow_;
  std::shared_ptr<WayBack> way_back_;
};

/// The body of a successful answer.
Result<std::string> http_get(const Endpoint& server, const std::string& target);

}  // namespace rtugate
