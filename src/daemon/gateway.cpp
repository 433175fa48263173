#include "daemon/gateway.h"

#include <fmt/core.h>
#include <malloc.h>
#include <sys/resource.h>

#include <algorithm>
#include <filesystem>

#include "daemon/log.h"
#include "polling/load.h"
#include "server/tls/handshake_queue.h"

namespace rtugate {
namespace {

// For a client that is slow to take its last answers.
constexpr Duration kFarewell = 100ms;

void make_room_for(int clients) {
  rlimit limit{};
  const auto needed = static_cast<rlim_t>(clients) + 256;
  if (::getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= needed) return;
  limit.rlim_cur = std::min(needed, limit.rlim_max);
  ::setrlimit(RLIMIT_NOFILE, &limit);
  if (limit.rlim_cur < needed) {
    log(Notice::Level::warning,
        fmt::format("only {} files may be open, too few for \"max_clients\"; raise LimitNOFILE or ulimit -n",
                    limit.rlim_cur));
  }
}

bool share_hardware(const PortSetup& a, const PortSetup& b) {
  std::error_code missing;
  const auto device = std::filesystem::canonical(a.path, missing);
  return a.path == b.path || (!missing && device == std::filesystem::canonical(b.path, missing)) ||
         (a.direction == Direction::gpio && b.direction == Direction::gpio && a.gpio_pin == b.gpio_pin);
}

}  // namespace

Gateway::Gateway(EventLoop& loop)
    : loop_(loop),
      http_(loop, [this](const HttpRequest& request) { return answer_http(request, watched_); }),
      next_poll_(loop, [this] { router_.poll(); }),
      router_(Clock::now, [this](Time time) { next_poll_.set(time); }),
      clients_(loop, router_, [](const Notice& notice) { log(notice.level, notice.text); }),
      masters_(loop, router_, master_hooks()),
      listeners_(loop),
      farewell_(loop, [this] { stopped_(); }) {}

std::vector<Listeners::Wanted> Gateway::wanted_listeners(const Config& config) {
  std::vector<Listeners::Wanted> wanted;
  for (const Listener& listener : config.listeners) {
    wanted.push_back({listener.endpoint,
                      [this, listener](Descriptor socket, const Endpoint& peer) {
                        clients_.admit(std::move(socket), peer, listener);
                      },
                      listener.tls.has_value()});
  }
  if (config.http)
    wanted.push_back(
        {*config.http, [this](Descriptor socket, const Endpoint& peer) { http_.admit(std::move(socket), peer); }});
  return wanted;
}

std::optional<Failure> Gateway::apply(Config config) {
  for (const Listener& listener : config.listeners) {
    if (listener.tls && !listener.tls->context)
      return Failure{fmt::format("the TLS files of {} are not loaded", to_string(listener.endpoint))};
  }
  if (auto failure = listeners_.change_to(wanted_listeners(config))) return failure;
  make_room_for(config.max_clients + (config.has_tls() ? static_cast<int>(HandshakeQueue::kMostHeld) : 0));
  config_ = std::make_shared<const Config>(std::move(config));
  std::vector<std::shared_ptr<LineRunner>> lines;
  for (const LineConfig& line : config_->lines) lines.push_back(runner_for(line));
  for (const auto& old : std::exchange(lines_, lines)) {
    if (std::count(lines_.begin(), lines_.end(), old) > 0) continue;
    old->stop(true);
    retiring_.push_back(old);
  }
  watch_or_not();
  router_.configure(config_, {lines_.begin(), lines_.end()});
  router_.writes().tell([logs = config_->logs_writes](const WriteRecord& record) {
    if (logs) log_info(to_string(record));
  });
  clients_.configure(config_, [this](const Endpoint& local) { return listener_at(local); });
  masters_.configure(config_->masters);
  on_line_finished();
  for (const std::string& warning : polling_warnings(*config_)) log(Notice::Level::warning, warning);
  ::malloc_trim(0);  // Reading a large configuration takes more memory than running it.
  for (const Endpoint& endpoint : listeners_.endpoints()) {
    const Listener* listener = listener_at(endpoint);
    log_info(config_->http && endpoint.port == config_->http->port
                 ? "the status page is at http://" + to_string(endpoint)
                 : "listening on " + to_string(endpoint) + (listener != nullptr && listener->tls ? " with TLS" : ""));
  }
  return std::nullopt;
}

const Listener* Gateway::listener_at(const Endpoint& local) const {
  const auto wanted = listeners_.serving(local);
  return wanted && *wanted < config_->listeners.size() ? &config_->listeners[*wanted] : nullptr;
}

std::shared_ptr<LineRunner> Gateway::runner_for(const LineConfig& line) {
  for (const auto& running : lines_) {
    if (running->setup() == line.setup && running->port_setup() == line.port) return running;
  }
  log_info(fmt::format("line {}: {} at {}", line.setup.name, line.port.path, settings_text(line.setup)));
  LineRunner::Hooks hooks;
  hooks.answers = [this](std::vector<Answer> answers) {
    loop_.post([this, answers = std::move(answers)]() mutable { router_.take(std::move(answers)); });
  };
  hooks.notice = [name = line.setup.name](const Notice& notice) {
    log(notice.level, fmt::format("line {}: {}", name, notice.text));
  };
  hooks.traffic = traffic_.sink_for(line.setup.name, line.setup.protocol);
  hooks.finished = [this] { loop_.post([this] { on_line_finished(); }); };
  return std::make_shared<LineRunner>(line.setup, line.port, std::move(hooks));
}

void Gateway::watch_or_not() {
  traffic_.enable(config_->http.has_value());
  values_.clear();
  router_.observe_reads({});
  if (!config_->http) return;
  router_.observe_reads(
      [this](const LineSetup& line, std::size_t device, const Range& range, const Pdu& answer, Time sampled) {
        // A line that is being replaced may know the device by another profile.
        const bool is_current =
            std::any_of(lines_.begin(), lines_.end(), [&](const auto& each) { return &each->setup() == &line; });
        if (is_current) values_.record(line.name, line.devices[device], range, answer, sampled);
      });
  watched_ = {config_->http_hosts, [this] { return snapshot(); }, &traffic_, &router_.writes()};
  std::array<char, 256> name{};
  if (::gethostname(name.data(), name.size() - 1) != 0) return;
  for (const char* suffix : {"", ".local"}) watched_.hosts.push_back(lower_case(name.data()) + suffix);
}

Snapshot Gateway::snapshot() {
  Snapshot snapshot{.config = config_,
                    .masters = masters_.status(),
                    .clients = clients_.status(),
                    .connections = clients_.counters(),
                    .values = &values_,
                    .started = started_,
                    .is_simulated = config_->is_simulated,
                    .writes = &router_.writes()};
  for (const auto& line : lines_) {
    snapshot.lines.push_back(line->status());
    line->visit_streamed_points([&](const Device& device, const Range& range, const Pdu& answer, Time sampled) {
      values_.record(line->setup().name, device, range, answer, sampled);
    });
  }
  snapshot.now = Clock::now();
  return snapshot;
}

Masters::Hooks Gateway::master_hooks() {
  return {[](const Notice& notice) { log(notice.level, notice.text); },
          [this](const MasterSetup& master) { return traffic_.sink_for(master.name, master.protocol(), true); },
          [this] { on_line_finished(); }};
}

bool Gateway::is_free(const PortSetup& port) const {
  const auto is_shared = [&](const PortSetup& other) { return share_hardware(other, port); };
  return !masters_.is_leaving(is_shared) && std::none_of(retiring_.begin(), retiring_.end(),
                                                         [&](const auto& old) { return is_shared(old->port_setup()); });
}

void Gateway::on_line_finished() {
  std::erase_if(retiring_, [this](const auto& old) {
    if (!old->has_finished()) return false;
    for (const auto& line : lines_) {
      if (share_hardware(old->port_setup(), line->port_setup())) line->take_over_from(*old);
    }
    return true;
  });
  for (const auto& line : lines_) line->start(is_free(line->port_setup()));
  masters_.start([this](const PortSetup& port) { return is_free(port); });
  // Posted, so that it comes after the lines' last answers.
  if (stopped_ && retiring_.empty() && masters_.is_empty()) loop_.post([this] { finish_stopping(); });
}

void Gateway::stop(std::function<void()> stopped) {
  if (stopped_) return;
  stopped_ = std::move(stopped);
  listeners_.close();
  masters_.configure({});
  for (const auto& line : std::exchange(lines_, {})) retiring_.push_back(line);
  for (const auto& line : retiring_) line->stop(false);
  on_line_finished();
}

void Gateway::finish_stopping() {
  clients_.wind_down();
  farewell_.set(Clock::now() + (clients_.size() == 0 ? 0ms : kFarewell));
}

bool Gateway::has_made_progress() {
  bool all = masters_.has_made_progress();
  for (const auto& line : lines_) all &= line->has_made_progress();
  for (const auto& line : retiring_) all &= line->has_made_progress() || line->has_finished();
  return all;
}

std::string Gateway::summary() const {
  int open = 0;
  int online = 0;
  int offline = 0;
  for (const auto& line : lines_) {
    const LineStatus status = line->status();
    open += status.port_open ? 1 : 0;
    for (const DeviceStatus& device : status.devices) {
      online += device.state == DeviceState::online ? 1 : 0;
      offline += device.state == DeviceState::offline ? 1 : 0;
    }
  }
  return fmt::format("ports open: {} of {}; devices online: {}, offline: {}; clients: {}", open, lines_.size(), online,
                     offline, clients_.size());
}

}  // namespace rtugate
