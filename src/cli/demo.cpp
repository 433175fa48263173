#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <thread>

#include "base/temporary_folder.h"
#include "cli/commands.h"
#include "cli/support/modbus_client.h"
#include "config/config.h"
#include "daemon/daemon.h"
#include "daemon/log.h"
#include "simulator/plant.h"

namespace rtugate {
namespace {

// Asks as any client would, so what it prints has been through the whole gateway.
void greet(const Endpoint& gateway, const Endpoint& page, const std::string& config_path, const std::string& guide) {
  auto client = ModbusClient::connect(gateway, 5s);
  const auto load = client ? client->read(Unit{10}, {Table::input, 3, 1}) : client.failure();
  fmt::print("rtugate is listening on {}, in front of simulated lines.\n\n{}\n", to_string(gateway), guide);
  fmt::print(
      "The scale reads {}. To watch it, run this in another terminal:\n\n    mbpoll -a 10 -t 3 -0 -r 3 -p {} {}\n\n",
      load ? fmt::format("{:.2f}", static_cast<std::int16_t>(load->front()) / 100.0) : "nothing: " + load.error(),
      gateway.port, to_string(gateway.address));
  fmt::print(
      "The status page is at http://{0}/ and says what is wrong with unit 3. Or try:\n\n"
      "    {1} status --config {2}\n    {1} read scale.value --config {2}\n    {1} history --config {2}\n\n"
      "To try a reload, edit that file and run \"kill -HUP {3}\". Ctrl-C ends the demo.\n",
      to_string(page), program_invocation_name, config_path, ::getpid());
  std::fflush(stdout);
}

}  // namespace

std::string demo_configuration(const std::string& lines, const DemoOptions& options) {
  return fmt::format("server:\n  listen: [\"{}\"]\nhttp:\n  listen: \"{}\"\n{}", options.listen, options.http, lines);
}

Exit demo_command(const DemoOptions& options) {
  start_logging(true);
  const TemporaryFolder folder;
  const simulator::Plant plant{folder.path(), true};
  const Source source{folder.path() + "/rtugate.yaml", demo_configuration(plant.configuration(), options)};
  std::ofstream{source.name} << source.bytes;
  Problems problems;
  // Its mistakes can only be in the options, so they are told without the file's name.
  if (!parse_config(source, problems)) return report(Exit::usage, problems.sorted().front().message);
  std::jthread greeting;
  return run_daemon(source.name, [&](const Config& config) {
    greeting = std::jthread{greet, config.server.listeners.front().endpoint.for_local_client(),
                            config.http->for_local_client(), source.name, plant.guide()};
  });
}

}  // namespace rtugate
