#include <CLI/CLI.hpp>

#include "app/commands.h"

namespace rtugate {
namespace {

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "rtugate " RTUGATE_VERSION);
    app_.require_subcommand(1);
    with_config(&app_);
    with_config(add("run", "Run the gateway in the foreground", [this] { return run_command(config_); }));
    add_trials();
    add_listings();
  }

  Exit run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return app_.exit(error) == 0 ? Exit::success : Exit::usage;
    }
    return chosen_();
  }

 private:
  CLI::App* add(const std::string& name, const std::string& summary, const std::function<Exit()>& command) {
    return app_.add_subcommand(name, summary)->callback([this, command] { chosen_ = command; });
  }

  CLI::App* with_config(CLI::App* command) {
    command->add_option("-c,--config", config_, std::string{"The configuration (default "} + kDefaultConfigPath + ")")
        ->type_name("FILE");
    return command;
  }

  void add_trials() {
    with_config(add("check", "Report every mistake in a configuration and its profiles",
                    [this] { return name_.empty() ? check_command(config_) : check_profile_command(name_); }))
        ->add_option("--profile", name_, "Check this profile alone, and run its examples")
        ->type_name("FILE");
    CLI::App* demo =
        add("demo", "Run the gateway in front of simulated instruments", [this] { return demo_command(demo_); });
    demo->add_option("--listen", demo_.listen, "Where to serve Modbus TCP")
        ->type_name("ADDRESS:PORT")
        ->capture_default_str();
    add("simulate", "Offer simulated serial lines, for a gateway of your own",
        [this] { return simulate_command(name_); })
        ->add_option("--folder", name_, "Where the ports and a configuration appear (default /tmp/rtugate-simulator)")
        ->type_name("DIR");
  }

  void add_listings() {
    CLI::App* map = with_config(add("map", "Print the register map", [this] { return map_command(config_, format_); }));
    map->add_option("--format", format_, "The default is a table")->check(CLI::IsMember({"table", "csv", "json"}));
    map->add_flag_callback(
        "--csv", [this] { format_ = "csv"; }, "Short for --format csv");
    map->add_flag_callback(
        "--json", [this] { format_ = "json"; }, "Short for --format json");
    add("profiles", "List the built-in profiles, or print one", [this] {
      return profiles_command(name_);
    })->add_option("name", name_, "The one to print");
  }

  CLI::App app_{"A gateway from Modbus TCP to serial instruments.", "rtugate"};
  std::function<Exit()> chosen_;
  std::string config_ = kDefaultConfigPath;
  std::string name_;
  std::string format_ = "table";
  DemoOptions demo_;
};

}  // namespace
}  // namespace rtugate

int main(int argc, char** argv) {
  try {
    return static_cast<int>(rtugate::CommandLine{}.run(argc, argv));
  } catch (const std::exception& error) {
    return static_cast<int>(rtugate::report(rtugate::Exit::failure, error.what()));
  }
}
