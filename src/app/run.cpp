#include <csignal>

#include "app/commands.h"
#include "app/gateway.h"
#include "app/log.h"

namespace rtugate {

Exit run_command(const std::string& config_path) {
  start_logging();
  auto config = load_or_report(config_path);
  if (!config) return Exit::usage;
  EventLoop loop;
  Gateway gateway{loop};
  loop.on_signals({SIGINT, SIGTERM}, [&](int) { gateway.stop([&] { loop.stop(); }); });
  if (const auto failure = gateway.apply(std::move(*config))) {
    log_error(failure->message);
    return Exit::failure;
  }
  loop.run();
  return Exit::success;
}

}  // namespace rtugate
