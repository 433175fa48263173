#include "daemon/gateway.h"

#include <fmt/core.h>
#include <malloc.h>
#include <sys/resource.h>

#include <algorithm>
#include <system_error>

#include "daemon/log.h"
#include "daemon/loop_pacer.h"
#include "server/tls/handshake_queue.h"

namespace rtugate {
namespace {

// For a client that is slow to take its last answers.
constexpr Duration kFarewell = 100ms;

void make_room_for(const Config& config) {
  rlimit limit{};
  const auto needed = static_cast<rlim_t>(config.server.max_clients) +
                      (config.server.has_tls() ? HandshakeQueue::kMostHeld : 0) + config.lines.size() + 256;
  if (::getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= needed) return;
  limit.rlim_cur = std::min(needed, limit.rlim_max);
  ::setrlimit(RLIMIT_NOFILE, &limit);
  if (limit.rlim_cur < needed) {
    log(Notice::Level::warning,
        fmt::format("only {} files may be open, too few for \"max_clients\"; raise LimitNOFILE or ulimit -n",
                    limit.rlim_cur));
  }
}

}  // namespace

Gateway::Gateway(EventLoop& loop)
    : loop_(loop),
      recorder_(loop, traffic_, [this] { return lines_snapshot(); }),
      http_(loop, [this](const HttpRequest& request) { return answer_http(request, watched_); }),
      next_poll_(loop, [this] { router_.poll(); }),
      router_(Clock::now, [this](Time time) { next_poll_.set_at_latest(time); }),
      clients_(loop, router_, [](const Notice& notice) { log(notice.level, notice.text); }),
      listeners_(loop,
                 [this](std::size_t wanted, Descriptor socket, const Endpoint& peer) {
                   const std::vector<Listener>& listeners = config_->server.listeners;
                   wanted < listeners.size() ? clients_.admit(std::move(socket), peer, listeners[wanted])
                                             : http_.admit(std::move(socket), peer);
                 }),
      farewell_(loop, [this] { stopped_(); }) {
  router_.report_masters([this] {
    std::vector<MasterReport> reports;
    for (const auto& master : masters_.current()) reports.push_back(master->report());
    return reports;
  });
  router_.writes().tell([this](const WriteRecord& record) {
    if (config_->routing.logs_writes) log_info(to_string(record));
    recorder_.note(record);
  });
  router_.watchdogs().tell([this](const Notice& notice) {
    log(notice.level, notice.text);
    record("watchdog", notice.text);
  });
}

std::optional<Failure> Gateway::apply(Config config) {
  // All that can fail comes first, and changes nothing.
  const auto next = std::make_shared<const Config>(std::move(config));
  Roster<LineRunner>::Runners runners;
  Roster<MasterRunner>::Runners masters;
  Strings news;
  try {
    const auto make = [&](const auto& settings) { return make_runner(settings, news); };
    runners = lines_.runners_for(next->lines, make);
    masters = masters_.runners_for(next->server.masters, make);
    recorder_.prepare(next->history.has_value());
  } catch (const std::system_error& error) {
    return Failure{fmt::format("cannot start a thread: {}", error.what())};
  }
  auto routes = make_routes(next, {runners.begin(), runners.end()}, Clock::now());
  std::vector<Listeners::Wanted> wanted;
  for (const Listener& listener : next->server.listeners)
    wanted.push_back({listener.endpoint, listener.tls.has_value()});
  if (next->http) wanted.push_back({*next->http});
  if (auto failure = listeners_.change_to(wanted)) return failure;

  const bool is_first = std::exchange(config_, next) == nullptr;
  std::ranges::for_each(news, log_info);
  const Entrances entrances{{next, &next->server}, listeners_.sockets()};
  make_room_for(*next);
  watch_or_not();
  clients_.configure(entrances);
  router_.configure(std::move(routes), entrances);
  lines_.change_to(std::move(runners));
  masters_.change_to(std::move(masters));
  recorder_.configure(next->history);
  record(is_first ? "start" : "reload",
         is_first ? "rtugate " RTUGATE_VERSION " has started" : "the configuration was reloaded");
  hand_on_ports();
  ::malloc_trim(0);  // Reading a large configuration takes more memory than running it.
  for (const Bound& socket : entrances.sockets) {
    const Listener* listener = entrances.listener_at(socket.endpoint);
    const std::string where = to_string(socket.endpoint);
    log_info(listener == nullptr ? "the status page is at http://" + where
                                 : "listening on " + where + (listener->tls ? " with TLS" : ""));
  }
  return std::nullopt;
}

PortRunner::Hooks Gateway::hooks_for(const std::string& name) {
  return {[name](const Notice& notice) { log(notice.level, name + ": " + notice.text); },
          [this] { loop_.post([this] { hand_on_ports(); }); }};
}

std::shared_ptr<LineRunner> Gateway::make_runner(const LineConfig& line, Strings& news) {
  const std::string name = "line " + line.setup.name;
  news.push_back(fmt::format("{}: {} at {}", name, line.port.path, settings_text(line.setup)));
  TrafficSink traffic = traffic_.sink_for(line.setup.name, line.setup.protocol);
  if (line.setup.is_modbus_tcp()) {
    const auto answered = [this](Answers answers) { take(std::move(answers)); };
    return std::make_shared<LineRunner>(line, answered, hooks_for(name), std::move(traffic), make_loop_pacer(loop_));
  }
  const auto answered = [this](Answers answers) {
    if (answers_.put(std::move(answers))) loop_.post([this] { take(answers_.take()); });
  };
  return std::make_shared<LineRunner>(line, answered, hooks_for(name), std::move(traffic));
}

std::shared_ptr<MasterRunner> Gateway::make_runner(const MasterSetup& master, Strings& news) {
  const std::string name = "master " + master.name;
  news.push_back(fmt::format("{}: {} at {}", name, master.port.path, to_string(master.serial)));
  return std::make_shared<MasterRunner>(master, loop_, router_, hooks_for(name),
                                        traffic_.sink_for(master.name, master.protocol(), true));
}

void Gateway::take(Answers answers) {
  if (std::ranges::any_of(answers, [](const Answer& answer) { return answer.was_sent && is_exception(answer.pdu); }))
    recorder_.look_soon();
  router_.take(std::move(answers));
}

void Gateway::watch_or_not() {
  traffic_.enable(config_->http || config_->history);
  if (!config_->http) return;
  watched_ = {config_->http_hosts,
              [this] { return snapshot(); },
              &traffic_,
              &router_.writes(),
              config_->history ? config_->history->file : "",
              [this] { return recorder_.unsaved_minutes(); }};
  std::array<char, 256> name{};
  if (::gethostname(name.data(), name.size() - 1) != 0) return;
  for (const char* suffix : {"", ".local"}) watched_.hosts.push_back(lower_case(name.data()) + suffix);
}

Snapshot Gateway::lines_snapshot() const {
  Snapshot snapshot{.config = config_, .links = {lines_.current().begin(), lines_.current().end()}};
  for (const auto& line : lines_.current()) snapshot.lines.push_back(line->status());
  for (const auto& master : masters_.current()) snapshot.masters.push_back(master->status());
  return snapshot;
}

Snapshot Gateway::snapshot() {
  Snapshot snapshot = lines_snapshot();
  snapshot.watchdogs = router_.watchdogs().status();
  snapshot.clients = clients_.status();
  snapshot.connections = clients_.counters();
  snapshot.writes = &router_.writes();
  snapshot.history_error = recorder_.error();
  snapshot.started = started_;
  snapshot.now = Clock::now();
  return snapshot;
}

void Gateway::hand_on_ports() {
  lines_.tend([this](const PortSetup& port) { return masters_.is_leaving(port); });
  masters_.tend([this](const PortSetup& port) { return lines_.is_leaving(port); });
  // Posted, so that it comes after the lines' last answers.
  if (stopped_ && lines_.is_empty() && masters_.is_empty()) loop_.post([this] { finish_stopping(); });
}

void Gateway::stop(std::function<void()> stopped) {
  if (stopped_) return;
  stopped_ = std::move(stopped);
  record("start", "rtugate is stopping");
  recorder_.prepare(false);
  listeners_.close();
  masters_.change_to({});
  if (!config_) return hand_on_ports();
  router_.stop([this] {
    lines_.change_to({});
    hand_on_ports();
  });
}

void Gateway::finish_stopping() {
  clients_.wind_down();
  farewell_.set(Clock::now() + (clients_.size() == 0 ? 0ms : kFarewell));
}

bool Gateway::has_made_progress() {
  const bool lines_have = lines_.has_made_progress();
  return masters_.has_made_progress() && lines_have;
}

std::string Gateway::summary() const {
  int open = 0;
  int online = 0;
  int offline = 0;
  for (const auto& line : lines_.current()) {
    const LineStatus status = line->status();
    open += status.port_open ? 1 : 0;
    for (const DeviceStatus& device : status.devices) {
      online += device.state == DeviceState::online ? 1 : 0;
      offline += device.state == DeviceState::offline ? 1 : 0;
    }
  }
  return fmt::format("ports open: {} of {}; devices online: {}, offline: {}; clients: {}", open,
                     lines_.current().size(), online, offline, clients_.size());
}

}  // namespace rtugate
