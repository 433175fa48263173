#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>
#include <csignal>
#include <filesystem>
#include <fstream>

#include "base/descriptor.h"
#include "base/temporary_folder.h"
#include "cli/commands.h"
#include "config/tls_reader.h"
#include "daemon/gateway.h"
#include "daemon/log.h"
#include "playback/playback.h"
#include "server/event_loop.h"
#include "simulator/plant.h"

namespace rtugate {
namespace {

// The usual place is shared with other users, one of whom could have put something there to be written through.
Result<std::string> simulator_folder(const std::string& chosen) {
  const std::string folder = std::filesystem::absolute(
      chosen.empty() ? std::filesystem::temp_directory_path() / "rtugate-simulator" : std::filesystem::path{chosen});
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) return Failure{fmt::format("cannot make {}: {}; name another with --folder", folder, error.message())};
  struct stat status {};
  if (chosen.empty() &&
      (::lstat(folder.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) || status.st_uid != ::geteuid())) {
    return Failure{fmt::format("{} belongs to somebody else; name another with --folder", folder)};
  }
  return folder;
}

// To a running gateway it means a reload, so whoever sends it does not expect an end.
void explain_hangup(int signal) {
  if (signal == SIGHUP) report(Exit::success, "SIGHUP ends a simulation, which cannot reload; start it again");
}

}  // namespace

Exit simulate_command(const std::string& chosen_folder) {
  const auto folder = simulator_folder(chosen_folder);
  if (!folder) return report(Exit::failure, folder.error());
  const Descriptor lock{::open(folder->c_str(), O_RDONLY | O_CLOEXEC)};
  if (::flock(lock.get(), LOCK_EX | LOCK_NB) != 0)
    return report(Exit::failure, "another simulator is using " + *folder + "; name another with --folder");
  EventLoop loop;
  loop.on_signals({SIGINT, SIGTERM, SIGHUP}, [&](int signal) {
    explain_hangup(signal);
    loop.stop();
  });
  const simulator::Plant plant{*folder, false};
  const std::string path = *folder + "/rtugate.yaml";
  const bool keeps_file = std::filesystem::exists(path);
  if (!keeps_file && !(std::ofstream{path} << demo_configuration(plant.configuration(), {}) << std::flush))
    return report(Exit::failure, "cannot write " + path);
  fmt::print("Simulated lines:\n    {}\n\n{}\n", joined(plant.ports(), "\n    "), plant.guide());
  fmt::print("{} To put the gateway in front of them:\n\n    {} run --config {}\n\nCtrl-C ends the simulator.\n",
             keeps_file ? "The configuration that was there is kept."
                        : "A configuration for them is written, and yours to edit.",
             program_invocation_name, path);
  std::fflush(stdout);
  loop.run();
  return Exit::success;
}

Exit simulate_config_command(const std::string& config_path) {
  Problems problems;
  std::vector<Source> profiles;
  auto config = load_config(config_path, problems, &profiles);
  if (config && !open_tls_files(*config, config_path, problems)) config.reset();
  for (const Problem& problem : problems.sorted()) fmt::print(stderr, "{}\n", to_string(problem));
  if (!config) return Exit::usage;
  start_logging();
  EventLoop loop;
  std::function<void()> stop;
  loop.on_signals({SIGINT, SIGTERM, SIGHUP}, [&](int signal) {
    explain_hangup(signal);
    stop();
  });
  const TemporaryFolder folder;
  const Playback playback{std::move(*config), profiles, folder.path()};
  Gateway gateway{loop};
  stop = [&] { gateway.stop([&] { loop.stop(); }); };
  log(Notice::Level::warning, "SIMULATED: every value is made up, and no real port or host is used");
  if (const auto failure = gateway.apply(playback.config())) return report(Exit::failure, failure->message);
  fmt::print("The devices of {} are simulated:\n\n    {}\n\nCtrl-C ends the simulation.\n", config_path,
             joined(playback.notes(), "\n    "));
  std::fflush(stdout);
  loop.run();
  return Exit::success;
}

}  // namespace rtugate
