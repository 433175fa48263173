#include <fmt/core.h>

#include "cli/commands.h"
#include "config/profile_examples.h"
#include "config/tls_reader.h"
#include "polling/load.h"
#include "profile/reading/profile_library.h"
#include "server/tls/certificate.h"
#include "server/tls/context.h"

namespace rtugate {
namespace {

std::string examples_summary(const Source& profile, Problems& problems) {
  return fmt::format("profile {}: examples passed: {}\n", profile.name, check_profile(profile, problems));
}

std::string unchecked_note(const std::string& label, bool has_parity = false) {
  return fmt::format("{}: no checksum covers its replies, {}\n", label,
                     has_parity ? "so only parity guards them against damage."
                                : "so damage that leaves the pattern whole gives a wrong value. Turn on a checksum or "
                                  "parity if the instrument has one.");
}

std::string line_summary(const LineConfig& line, const PollingLoad& load) {
  const std::string polling = load.share == 0 ? ""
                                              : fmt::format("; polling load {:.1f}%, {:.3g} frames a second",
                                                            100 * load.share, load.frames_a_second);
  return fmt::format("line {}: {} at {}, {}{}\n", line.setup.name, line.port.path, settings_text(line.setup),
                     line.takes_the_rest ? "every unit that no other line claims"
                                         : fmt::format("units: {}", line.setup.devices.size()),
                     polling);
}

std::string master_summary(const MasterSetup& master) {
  return fmt::format("master {}: {} at {}, {}, units: {}\n", master.name, master.port.path, to_string(master.serial),
                     master.protocol(), master.access.units.count());
}

std::string watchdog_summary(const WatchdogSetup& watchdog) {
  return fmt::format("watchdog {}: when {} is silent for {:g} s, safe values: {}, units cut off: {}\n", watchdog.name,
                     to_string(watchdog.who), in_seconds(watchdog.silent_for), watchdog.writes.size(),
                     watchdog.cut_off.size());
}

std::string tls_summary(const Listener& listener) {
  std::string summary;
  if (!listener.tls || !listener.tls->context) return summary;
  for (const TlsExpiry& each : listener.tls->context->expiries()) {
    summary += fmt::format("TLS on {}: {} \"{}\" expires {}\n", to_string(listener.endpoint), each.kind, each.subject,
                           date_text(each.date));
  }
  return summary;
}

Exit conclude(const std::string& name, const std::string& summary, const Problems& problems) {
  fmt::print(stderr, "{}", problems.text());
  if (problems.error_count() > 0) return Exit::usage;
  fmt::print("{}{} is valid\n", summary, name);
  return Exit::success;
}

}  // namespace

Exit check_command(const std::string& config_path) {
  Problems problems;
  std::vector<Source> profiles;
  auto config = load_config(config_path, problems, &profiles);
  if (config) open_tls_files(*config, config_path, problems);
  std::string summary;
  for (const Source& profile : profiles) summary += examples_summary(profile, problems);
  if (config) {
    const Polls polls = config->routing.polls();
    const std::vector<PollingLoad> loads = polling_loads(config->lines, polls);
    for (std::size_t n = 0; n < loads.size(); ++n) summary += line_summary(config->lines[n], loads[n]);
    for (const LineConfig& line : config->lines) {
      for (const Device& device : line.setup.devices) {
        if (device.profile && device.profile->has_unchecked_replies())
          summary += unchecked_note(device.label(), device.serial.format.parity != Parity::none);
      }
    }
    for (const Listener& listener : config->server.listeners) summary += tls_summary(listener);
    for (const MasterSetup& master : config->server.masters) summary += master_summary(master);
    for (const WatchdogSetup& watchdog : config->routing.watchdogs) summary += watchdog_summary(watchdog);
    if (config->history) summary += fmt::format("history: {}\n", config->history->file);
    for (const std::string& warning : polling_warnings(config->lines, polls))
      problems.add({config_path, {}, warning, true});
  }
  return conclude(config_path, summary, problems);
}

Exit check_profile_command(const std::string& name) {
  const auto profile = find_profile(name, "");
  if (!profile) return report(Exit::usage, fmt::format("{}: {}", name, profile.error()));
  Problems problems;
  std::string summary = examples_summary(*profile, problems);
  const auto by_default = problems.error_count() == 0 ? default_profile(*profile) : nullptr;
  if (by_default && by_default->has_unchecked_replies()) summary += unchecked_note("profile " + profile->name);
  return conclude(name, summary, problems);
}

}  // namespace rtugate
