#include "daemon/daemon.h"

#include <csignal>
#include <cstdlib>
#include <thread>

#include "config/config.h"
#include "config/tls_reader.h"
#include "daemon/gateway.h"
#include "daemon/log.h"
#include "daemon/service_manager.h"
#include "polling/load.h"
#include "transport/tty/direction.h"

namespace rtugate {
namespace {

class Daemon {
 public:
  explicit Daemon(std::string config_path) : config_path_(std::move(config_path)) {}

  Exit run(const std::function<void(const Config&)>& started) {
    loop_.on_signals({SIGINT, SIGTERM, SIGHUP}, [this](int number) { number == SIGHUP ? reload() : stop(); });
    if (auto config = load()) {
      start(std::move(*config));
    } else if (manager_.holds_sockets()) {
      // After an exit, each waiting client would make systemd start us again, until it gives up the socket.
      manager_.turn_clients_away();
      await_configuration();
    } else {
      ServiceManager::failed("the configuration is refused; run \"rtugate check\"");
      return Exit::usage;
    }
    if (started && gateway_.config()) started(*gateway_.config());
    if (exit_ == Exit::success) loop_.run();
    // A read from a disk that hangs cannot be ended, and must not keep the service from stopping.
    if (loader_.joinable()) {
      flush_log();
      std::_Exit(static_cast<int>(exit_));
    }
    return exit_;
  }

 private:
  void start(Config config) {
    manager_.hand_over_sockets();
    if (const auto failure = gateway_.apply(std::move(config))) {
      log_error(failure->message);
      ServiceManager::failed(failure->message);
      exit_ = Exit::failure;
      return loop_.stop();
    }
    manager_.ready();
  }

  void await_configuration() {
    const std::string state =
        "the configuration is refused, so clients are turned away; "
        R"(run "rtugate check", then "systemctl reload rtugate")";
    log_error(state);
    manager_.ready(state);
  }

  std::optional<Config> load() const {
    Problems problems;
    auto config = load_config(config_path_, problems);
    if (config && !open_tls_files(*config, config_path_, problems)) config.reset();
    for (const Problem& problem : problems.sorted())
      log(problem.is_warning ? Notice::Level::warning : Notice::Level::error, to_string(problem));
    for (const std::string& warning : config ? polling_warnings(config->lines, config->routing.polls()) : Strings{})
      log(Notice::Level::warning, warning);
    return config;
  }

  void reload() {
    is_reload_wanted_ = true;
    if (stopping_ || loader_.joinable()) return;
    is_reload_wanted_ = false;
    ServiceManager::reloading();
    try {
      loader_ = std::thread{[this] {
        loop_.post([this, config = load()]() mutable {
          loader_.join();
          if (!stopping_) change_over(std::move(config));
          if (is_reload_wanted_) reload();
        });
      }};
    } catch (const std::system_error& error) {
      log_error(std::string{"cannot read the configuration: "} + error.what());
      change_over(std::nullopt);
    }
  }

  void change_over(std::optional<Config> config) {
    if (manager_.holds_sockets()) return config ? start(std::move(*config)) : await_configuration();
    const auto failure = config ? gateway_.apply(std::move(*config)) : Failure{"it has mistakes"};
    if (failure) {
      const std::string refusal =
          "the new configuration is refused, and the old one keeps running: " + failure->message;
      log_error(refusal);
      gateway_.record("reload", refusal);
    } else {
      log_info("reloaded " + config_path_);
    }
    manager_.ready(failure ? "the last reload was refused; " : "");
  }

  void stop() {
    if (std::exchange(stopping_, true)) return;
    log_info("stopping");
    ServiceManager::stopping();
    gateway_.stop([this] { loop_.stop(); });
  }

  std::string config_path_;
  EventLoop loop_;
  Gateway gateway_{loop_};
  ServiceManager manager_{loop_, gateway_};
  Exit exit_ = Exit::success;
  bool stopping_ = false;
  /// Reads the files for a reload, while the loop goes on serving. A signal meanwhile has them read once more.
  std::thread loader_;
  bool is_reload_wanted_ = false;
};

}  // namespace

Exit run_daemon(const std::string& config_path, const std::function<void(const Config&)>& started) {
  DriverPin::release_all_on_fatal_signals();
  return Daemon{config_path}.run(started);
}

}  // namespace rtugate
