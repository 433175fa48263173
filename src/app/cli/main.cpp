#include <CLI/CLI.hpp>
#include <csignal>

#include "app/commands.h"

namespace rtugate {
namespace {

Exit run_program(int argc, char** argv) {
  CLI::App app{"A gateway from Modbus TCP to serial instruments.", "rtugate"};
  app.set_version_flag("--version", "rtugate " RTUGATE_VERSION);
  app.require_subcommand(1);
  std::string config = kDefaultConfigPath;
  Exit result = Exit::success;
  const auto with_config = [&](CLI::App* command) {
    command->add_option("-c,--config", config, std::string{"The configuration (default "} + kDefaultConfigPath + ")")
        ->type_name("FILE");
    return command;
  };
  with_config(&app);
  with_config(app.add_subcommand("run", "Run the gateway in the foreground"))->callback([&] {
    result = run_command(config);
  });
  with_config(app.add_subcommand("check", "Report every mistake in a configuration"))->callback([&] {
    result = check_command(config);
  });
  DemoOptions demo;
  CLI::App* demo_app = app.add_subcommand("demo", "Run the gateway in front of simulated instruments");
  demo_app->add_option("--listen", demo.listen, "Where to serve Modbus TCP")
      ->type_name("ADDRESS:PORT")
      ->capture_default_str();
  demo_app->callback([&] { result = demo_command(demo); });
  std::string folder;
  CLI::App* simulate = app.add_subcommand("simulate", "Offer simulated serial lines, for a gateway of your own");
  simulate
      ->add_option("--folder", folder, "Where the ports and a configuration appear (default /tmp/rtugate-simulator)")
      ->type_name("DIR");
  simulate->callback([&] { result = simulate_command(folder); });
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? Exit::success : Exit::usage;
  }
  return result;
}

}  // namespace
}  // namespace rtugate

int main(int argc, char** argv) {
  std::signal(SIGPIPE, SIG_IGN);
  try {
    return static_cast<int>(rtugate::run_program(argc, argv));
  } catch (const std::exception& error) {
    return static_cast<int>(rtugate::report(rtugate::Exit::failure, error.what()));
  }
}
