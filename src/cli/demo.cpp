#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>
#include <csignal>
#include <filesystem>
#include <fstream>

#include "base/temporary_folder.h"
#include "cli/commands.h"
#include "cli/support/modbus_client.h"
#include "daemon/gateway.h"
#include "daemon/log.h"
#include "simulator/plant.h"

namespace rtugate {
namespace {

std::string demo_configuration(const simulator::Plant& plant, const DemoOptions& options) {
  return fmt::format("server:\n  listen: [\"{}\"]\nhttp:\n  listen: \"{}\"\n{}", options.listen, options.http,
                     plant.configuration());
}

// Asks as any client would, so what it prints has been through the whole gateway.
void greet(const Endpoint& gateway, const Endpoint& page, const std::string& config_path) {
  auto client = ModbusClient::connect(gateway, 5s);
  const auto load = client ? client->read(Unit{10}, {Table::input, 3, 1}) : client.failure();
  fmt::print("rtugate is listening on {}, in front of simulated lines.\n\n{}\n", to_string(gateway),
             simulator::Plant::guide());
  fmt::print(
      "The scale reads {}. To watch it, run this in another terminal:\n\n    mbpoll -a 10 -t 3 -0 -r 3 -p {} {}\n\n",
      load ? fmt::format("{:.2f}", static_cast<std::int16_t>(load->front()) / 100.0) : "nothing: " + load.error(),
      gateway.port, to_string(gateway.address));
  fmt::print(
      "The status page is at http://{0}/ and says what is wrong with unit 3. Or try:\n\n"
      "    {1} status --config {2}\n    {1} read scale.value --config {2}\n\nCtrl-C ends the demo.\n",
      to_string(page), program_invocation_name, config_path);
  std::fflush(stdout);
}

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

}  // namespace

Exit demo_command(const DemoOptions& options) {
  start_logging(true);
  const TemporaryFolder folder;
  const simulator::Plant plant{folder.path()};
  const Source source{folder.path() + "/rtugate.yaml", demo_configuration(plant, options)};
  std::ofstream{source.name} << source.bytes;
  Problems problems;
  auto config = parse_config(source, problems);
  if (!config) return report(Exit::usage, problems.sorted().front().message);
  const Endpoint endpoint = config->listeners.front().endpoint.for_local_client();
  const Endpoint page = config->http->for_local_client();
  EventLoop loop;
  Gateway gateway{loop};
  loop.on_signals({SIGINT, SIGTERM, SIGHUP}, [&](int) { gateway.stop([&] { loop.stop(); }); });
  if (const auto failure = gateway.apply(std::move(*config))) return report(Exit::failure, failure->message);
  const std::jthread greeting{greet, endpoint, page, source.name};
  loop.run();
  return Exit::success;
}

Exit simulate_command(const std::string& chosen_folder) {
  const auto folder = simulator_folder(chosen_folder);
  if (!folder) return report(Exit::failure, folder.error());
  const Descriptor lock{::open(folder->c_str(), O_RDONLY | O_CLOEXEC)};
  if (::flock(lock.get(), LOCK_EX | LOCK_NB) != 0)
    return report(Exit::failure, "another simulator is using " + *folder + "; name another with --folder");
  EventLoop loop;
  loop.on_signals({SIGINT, SIGTERM, SIGHUP}, [&](int) { loop.stop(); });
  const simulator::Plant plant{*folder};
  const std::string path = *folder + "/rtugate.yaml";
  const bool keeps_file = std::filesystem::exists(path);
  if (!keeps_file && !(std::ofstream{path} << demo_configuration(plant, {}) << std::flush))
    return report(Exit::failure, "cannot write " + path);
  fmt::print("Simulated lines:\n    {}\n\n{}\n", joined(plant.ports(), "\n    "), simulator::Plant::guide());
  fmt::print("{} To put the gateway in front of them:\n\n    {} run --config {}\n\nCtrl-C ends the simulator.\n",
             keeps_file ? "The configuration that was there is kept."
                        : "A configuration for them is written, and yours to edit.",
             program_invocation_name, path);
  std::fflush(stdout);
  loop.run();
  return Exit::success;
}

}  // namespace rtugate
