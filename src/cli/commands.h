#pragma once

#include <optional>
#include <string>

#include "config/config.h"
#include "daemon/exit.h"

namespace rtugate {

/// Prints the problems, if there are any.
std::optional<Config> load_or_report(const std::string& path, bool with_warnings = true);
/// Prints `rtugate: message`.
Exit report(Exit code, const std::string& message);

Exit run_command(const std::string& config_path);
Exit check_command(const std::string& config_path);

Exit check_profile_command(const std::string& name);
/// Lists the built-in profiles, or prints the one named.
Exit profiles_command(const std::string& name);
Exit map_command(const std::string& config_path, const std::string& format);

struct ImportOptions {
  std::string file, sheet, encoding, numbering, word_order, base, pairs;
  std::vector<std::string> tables;
  /// Each as WHAT=HEADING.
  std::vector<std::string> columns;
  /// Each as TYPE or SPELLING=TYPE.
  std::vector<std::string> types;
  int unit = -1, start = -1;
};
Exit import_command(const ImportOptions& options);

struct DemoOptions {
  std::string listen = "127.0.0.1:1502";
  std::string http = "127.0.0.1:8502";
};
/// A whole configuration around the simulated lines.
std::string demo_configuration(const std::string& lines, const DemoOptions& options);
Exit demo_command(const DemoOptions& options);
/// With no folder, a fixed one among the temporary files.
Exit simulate_command(const std::string& chosen_folder);
Exit simulate_config_command(const std::string& config_path);

struct WatchOptions {
  /// If empty, the configuration's.
  std::string http;
  bool json = false;
  std::string line, pcap;
  int unit = -1;
  int count = 0;
  bool hex = false;
};
Exit status_command(const std::string& config_path, const WatchOptions& options);
Exit monitor_command(const std::string& config_path, const WatchOptions& options);

struct HistoryOptions {
  /// If empty, the configuration's.
  std::string file;
  std::string since, until, kind;
  int unit = -1;
  bool frames = false, json = false;
};
Exit history_command(const std::string& config_path, const HistoryOptions& options);

struct AccessOptions {
  /// DEVICE, DEVICE.POINT or UNIT ADDRESS, and then any values.
  std::vector<std::string> words;
  std::string gateway, line, table, type, word_order;
  int count = 1;
  bool json = false;
};
Exit read_command(const std::string& config_path, const AccessOptions& options);
Exit write_command(const std::string& config_path, const AccessOptions& options);

struct FindOptions {
  int unit = 0;
  /// The number on the display; empty with `changed`.
  std::string value;
  std::string gateway, line, addresses;
  bool changed = false, json = false;
};
Exit find_command(const std::string& config_path, const FindOptions& options);

struct ScanOptions {
  std::string port, gateway, line, addresses;
  std::vector<int> bauds = {9600, 19200, 38400, 115200};
  std::vector<std::string> formats = {"8N1", "8E1", "8O1", "7E1"};
  std::vector<std::string> protocols = {"modbus-rtu", "modbus-ascii", "uni-format", "taie", "shimaden"};
  int timeout_ms = 100;
  /// The user has given it, so it is waited out for each address.
  bool has_timeout = false;
  bool json = false;
  PortSetup port_setup;

  bool knows_settings() const { return bauds.size() == 1 && formats.size() == 1 && protocols.size() == 1; }
};
Exit scan_command(const std::string& config_path, ScanOptions options);

}  // namespace rtugate
