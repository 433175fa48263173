#pragma once

#include <memory>
#include <optional>

#include "base/inbox.h"
#include "config/config.h"
#include "daemon/recorder.h"
#include "server/listeners.h"
#include "server/masters/master_runner.h"
#include "server/tcp/clients.h"
#include "status/http.h"
#include "transport/line_runner.h"
#include "transport/roster.h"

namespace rtugate {

/// The running gateway: listeners, clients and lines, wired together. It lives inside the event loop.
class Gateway {
 public:
  explicit Gateway(EventLoop& loop);

  void inherit(Descriptor listening) { listeners_.inherit(std::move(listening)); }

  /// Starts, or changes over. Lines that did not change run on untouched. On failure nothing has changed. The TLS files
  /// must be open.
  std::optional<Failure> apply(Config config);

  /// Finishes the frames on the wire and the writes that have started, answers whatever waits, and then calls
  /// `stopped`.
  void stop(std::function<void()> stopped);

  /// Adds an event to the history, if that is on.
  void record(const char* kind, const std::string& text) { recorder_.note(kind, text); }

  /// Null until the first has been applied.
  const std::shared_ptr<const Config>& config() const { return config_; }
  /// Whether every line and master has moved since the last call.
  bool has_made_progress();
  /// One line for a service manager.
  std::string summary() const;

 private:
  PortRunner::Hooks hooks_for(const std::string& name);
  std::shared_ptr<LineRunner> make_runner(const LineConfig& line, Strings& news);
  std::shared_ptr<MasterRunner> make_runner(const MasterSetup& master, Strings& news);
  void watch_or_not();
  Snapshot lines_snapshot() const;
  Snapshot snapshot();
  void take(Answers answers);
  void hand_on_ports();
  void finish_stopping();

  EventLoop& loop_;
  Time started_ = Clock::now();
  std::shared_ptr<const Config> config_;
  // These two are declared before the lines, whose threads write to them until they end.
  TrafficLog traffic_;
  Inbox<Answers> answers_;

  Recorder recorder_;
  Watched watched_;
  HttpServer http_;
  Alarm next_poll_;
  Router router_;
  Roster<LineRunner> lines_;
  Roster<MasterRunner> masters_;
  Clients clients_;
  Listeners listeners_;
  std::function<void()> stopped_;
  Alarm farewell_;
};

}  // namespace rtugate
