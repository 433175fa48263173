#include <CLI/CLI.hpp>

#include "base/text.h"
#include "cli/commands.h"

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
    add_watching();
    add_history();
    add_access("read", "Read through the running gateway", false);
    add_access("write", "Write through the running gateway", true);
    add_scan();
    add_find();
    add_listings();
    add_import();
  }

  Exit run(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      Strings commands;
      for (const CLI::App* command : app_.get_subcommands({})) commands.push_back(command->get_name());
      if (error.get_exit_code() != 0 && app_.get_subcommands().empty() && argc > 1 && argv[1][0] != '-') {
        return report(Exit::usage, "unknown command " + in_quotes(argv[1]) + "; " + suggestion(argv[1], commands));
      }
      if (app_.exit(error) == 0) return Exit::success;
      const bool names_a_file =
          dynamic_cast<const CLI::ExtrasError*>(&error) != nullptr && std::string_view{error.what()}.ends_with("ml");
      return names_a_file ? report(Exit::usage, "name a configuration with --config FILE") : Exit::usage;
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
    demo->add_option("--http", demo_.http, "Where to serve the status page")
        ->type_name("ADDRESS:PORT")
        ->capture_default_str();
    add_simulate();
  }

  void add_simulate() {
    CLI::App* simulate =
        add("simulate", "Play the devices of a configuration, or offer simulated serial lines", [this] {
          const bool has_config = app_.count("--config") + app_.get_subcommand("simulate")->count("--config") > 0;
          return has_config && name_.empty() ? simulate_config_command(config_) : simulate_command(name_);
        });
    simulate->add_option("-c,--config", config_, "Run the gateway of this configuration, with its devices simulated")
        ->type_name("FILE");
    simulate
        ->add_option("--folder", name_, "Where the ports and a configuration appear (default /tmp/rtugate-simulator)")
        ->type_name("DIR")
        ->excludes("--config");
  }

  void add_watching() {
    CLI::App* status = add("status", "Show the lines, the devices and what is wrong with them",
                           [this] { return status_command(config_, watch_); });
    CLI::App* monitor =
        add("monitor", "Show the frames on the wire as they pass", [this] { return monitor_command(config_, watch_); });
    for (CLI::App* command : {status, monitor}) {
      with_config(command)
          ->add_option("--http", watch_.http, "The gateway's HTTP address, in place of the configuration's")
          ->type_name("ADDRESS:PORT");
      command->add_flag("--json", watch_.json, "Print JSON");
    }
    monitor->add_option("--line", watch_.line, "Only this line")->type_name("NAME");
    monitor->add_option("--unit", watch_.unit, "Only this unit")->check(CLI::Range(0, 255));
    monitor->add_option("-n,--count", watch_.count, "Stop after this many frames")
        ->check(CLI::Range(1, 1'000'000'000).description(""));
    monitor->add_flag("--hex", watch_.hex, "Show the bytes too");
    monitor->add_option("--pcap", watch_.pcap, "Write the Modbus frames to a capture for Wireshark")->type_name("FILE");
  }

  void add_history() {
    CLI::App* history =
        with_config(add("history", "List faults, writes and other events, also while the gateway is down",
                        [this] { return history_command(config_, history_); }));
    history->add_option("--since", history_.since, "Such as 12h, 7d, 03:00 or \"2026-01-31 03:00\"")->type_name("TIME");
    history->add_option("--until", history_.until, "The same for the end")->type_name("TIME");
    history->add_option("--unit", history_.unit, "Only this unit")->check(CLI::Range(0, 255));
    history->add_option("--kind", history_.kind, "Only this kind")
        ->check(CLI::IsMember({"fault", "write", "watchdog", "port", "reload", "start"}));
    history->add_option("--file", history_.file, "Read this file, and not the configuration's")->type_name("FILE");
    history->add_flag("--frames", history_.frames, "Show the frames of each fault");
    history->add_flag("--json", history_.json, "Print JSON");
  }

  void add_access(const std::string& name, const std::string& summary, bool is_write) {
    CLI::App* command = with_config(
        add(name, summary, [this, is_write] { return (is_write ? write_command : read_command)(config_, access_); }));
    command
        ->add_option(
            "what", access_.words,
            is_write ? "DEVICE.POINT VALUE, or UNIT ADDRESS VALUE..." : "DEVICE, DEVICE.POINT, or UNIT ADDRESS")
        ->required();
    command->add_option("--table", access_.table, "ADDRESS counts from 0 in this table")
        ->check(CLI::IsMember({"coil", "discrete", "holding", "input"}));
    if (!is_write) command->add_option("-n,--count", access_.count, "How many")->check(CLI::Range(1, 2000));
    Strings numbers = type_names();
    std::erase_if(numbers, [](const std::string& type) { return type == "bit" || type == "string"; });
    CLI::Option* type = command->add_option("--type", access_.type, "Take the registers as numbers of this type")
                            ->transform(CLI::IsMember(numbers, CLI::ignore_case));
    add_word_order(command, access_.word_order)->needs(type);
    add_gateway_options(command, access_.gateway, access_.line, access_.json);
    command->footer(
        "ADDRESS is a number such as 40001 or 30101, or with up to four digits a holding register counted from 0.");
  }

  void add_scan() {
    CLI::App* scan =
        with_config(add("scan", "Find devices, by reading only", [this] { return scan_command(config_, scan_); }));
    CLI::Option* port =
        scan->add_option("--port", scan_.port, "Try settings on this free port, and not through the gateway")
            ->type_name("TTY");
    scan->add_option("--addresses", scan_.addresses,
                     "The default is 1-247, or 0-31 while --port tries several settings")
        ->type_name("LIST");
    const auto add_list = [&](const char* name, auto& values, const char* help) {
      return scan->add_option(name, values, help)->delimiter(',')->capture_default_str()->needs(port);
    };
    add_list("--baud", scan_.bauds, "The rates to try")->check(CLI::Range(50, 12'000'000).description(""));
    add_list("--format", scan_.formats, "The formats to try");
    add_list("--protocol", scan_.protocols, "The protocols to try")
        ->check(CLI::IsMember(ScanOptions{}.protocols).description(""));
    scan->add_option("--timeout", scan_.timeout_ms, "How long to wait for each reply")
        ->type_name("MILLISECONDS")
        ->capture_default_str()
        ->needs(port)
        ->each([this](const std::string&) { scan_.has_timeout = true; })
        ->transform(CLI::AsNumberWithUnit(std::map<std::string, int>{{"ms", 1}, {"s", 1000}}).description(""))
        ->check(CLI::Range(1, 60'000).description(""));
    add_gateway_options(scan, scan_.gateway, scan_.line, scan_.json);
    port->excludes("--gateway", "--line");
  }

  void add_find() {
    CLI::App* find = with_config(add("find", "Find where a device keeps the number on its display, by reading only",
                                     [this] { return find_command(config_, find_); }));
    find->add_option("unit", find_.unit, "The device's unit")->required()->check(CLI::Range(0, 255));
    CLI::Option* value = find->add_option("value", find_.value, "The number, with all the digits that are shown");
    find->add_flag("--changed", find_.changed, "In place of a value: read twice, and list what has changed")
        ->excludes(value);
    find->add_option("--addresses", find_.addresses, "Try each of these, and not only the likely ones")
        ->type_name("LIST");
    add_gateway_options(find, find_.gateway, find_.line, find_.json);
  }

  static CLI::Option* add_word_order(CLI::App* command, std::string& order) {
    return command->add_option("--word-order", order, "The default is abcd, high word first")
        ->transform(CLI::IsMember(word_order_names(), CLI::ignore_case));
  }

  static void add_gateway_options(CLI::App* command, std::string& gateway, std::string& line, bool& json) {
    command->add_option("--gateway", gateway, "Its Modbus TCP address, in place of the configuration's")
        ->type_name("ADDRESS:PORT");
    command->add_option("--line", line, "Only units of this line, through its own listener if it has one")
        ->type_name("NAME")
        ->excludes("--gateway");
    command->add_flag("--json", json, "Print JSON");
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

  void add_import() {
    CLI::App* command =
        add("import", "Turn a maker's register list into a profile", [this] { return import_command(import_); });
    command->add_option("file", import_.file, "The list as CSV or .xlsx, of at most 4 MiB")
        ->type_name("FILE")
        ->required();
    command->add_option("--sheet", import_.sheet, "The sheet of a workbook that has several lists")->type_name("NAME");
    command->add_option("--encoding", import_.encoding, "Of a text file, such as windows-1251")->type_name("NAME");
    command->add_option("--numbering", import_.numbering, "Whether the list starts at 0, 1 or 40001; always needed")
        ->transform(CLI::IsMember({"0", "1", "4xxxx"}, CLI::ignore_case));
    add_word_order(command, import_.word_order);
    command->add_option("--table", import_.tables, "For rows that name none; the default for numbers is holding")
        ->check(CLI::IsMember({"coil", "discrete", "holding", "input", "by-access"}))
        ->allow_extra_args(false);
    command->add_option("--start", import_.start, "Add this to each address, for a list of offsets into a block")
        ->check(CLI::Range(0, UINT16_MAX));
    command->add_option("--pairs", import_.pairs, "Whether rows named high and low are the halves of one number")
        ->check(CLI::IsMember({"join", "apart"}));
    command->add_option("--base", import_.base, "For addresses such as 0010")->check(CLI::IsMember({"decimal", "hex"}));
    command->add_option("--column", import_.columns, "Name a column, as in name=Signal, address=1 or unused=Notes")
        ->type_name("WHAT=HEADING")
        ->allow_extra_args(false);
    command->add_option("--type", import_.types, "Explain a type, as in Integer=int16, or give one to rows without")
        ->type_name("[SPELLING=]TYPE")
        ->allow_extra_args(false);
    command->add_option("--unit", import_.unit, "The device to take from a list that has several")
        ->check(CLI::Range(0, 255));
  }

  CLI::App app_{"A gateway from Modbus TCP to serial instruments.", "rtugate"};
  std::function<Exit()> chosen_;
  std::string config_ = kDefaultConfigPath;
  std::string name_;
  std::string format_ = "table";
  DemoOptions demo_;
  WatchOptions watch_;
  HistoryOptions history_;
  AccessOptions access_;
  ScanOptions scan_;
  FindOptions find_;
  ImportOptions import_;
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
