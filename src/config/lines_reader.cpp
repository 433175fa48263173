#include "config/lines_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "config/device_reader.h"
#include "config/host_reader.h"
#include "config/listening_reader.h"
#include "config/polling_reader.h"
#include "config/port_reader.h"
#include "drivers/protocols.h"
#include "profile/reading/common_keys.h"
#include "transport/tty/parity.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostLines = 256;
constexpr std::ptrdiff_t kMostThreads = 64;
constexpr int kLastOrdinaryUnit = 247;

std::string read_line_name(Section& keys, const LineConfig& line, const Config& config) {
  const auto is_taken = [&](const std::string& name) {
    return std::any_of(config.lines.begin(), config.lines.end(),
                       [&](const LineConfig& other) { return other.setup.name == name; });
  };
  if (const auto name = read_name(keys["name"])) {
    if (is_taken(*name)) keys["name"].reject("another line has that name; choose a new one");
    return *name;
  }
  const std::string file = std::filesystem::path{line.port.path}.filename();
  return file.empty() || is_taken(file) ? fmt::format("line{}", config.lines.size() + 1) : file;
}

void note_neighbours(std::vector<Device>& devices) {
  for (Device& device : devices) {
    if (device.timing.reply_address != ReplyAddress::any) continue;
    for (const Device& other : devices) {
      if (other.timing.reply_address == ReplyAddress::same &&
          find_protocol(other.protocol)->family == find_protocol(device.protocol)->family)
        device.neighbours.set(number(other.address));
    }
  }
}

class LineReader {
 public:
  LineReader(const Value& value, UnitClaims& claims, ProfileLibrary& library, Config& config)
      : keys_(value, "this line"), claims_(claims), library_(library), config_(config) {}

  LineConfig read() {
    LineSetup& setup = line_.setup;
    setup.is_remote = static_cast<bool>(keys_["host"]);
    line_.port = setup.is_remote ? read_host(keys_, config_) : read_port(keys_, config_);
    if (setup.is_remote) setup.protocol = "modbus-tcp";
    setup.name = read_line_name(keys_, line_, config_);
    keys_.rename(fmt::format("line \"{}\"", setup.name));
    if (!setup.is_remote) keys_.require("baud", "\"baud: 9600\", or whatever its devices use");
    setup.takes_any_id = keys_["transaction_id"].choice({"same", "any"}) == 1U;
    defaults_ = {read_serial(keys_, {}), read_protocol(keys_["protocol"], protocol_names()).value_or(setup.protocol),
                 read_timing(keys_), setup.is_remote, setup.takes_any_id};
    if (defaults_.protocol == "text") {
      keys_["protocol"].reject("a text instrument needs a profile, so list it under \"devices\"");
      defaults_.protocol = setup.protocol;
    }
    setup.serial = defaults_.serial;
    setup.protocol = defaults_.protocol;
    setup.timing = resolve(defaults_.timing, setup.serial);
    setup.echo = keys_["echo"].flag().value_or(false);
    read_broadcast();
    read_listening(keys_, line_);
    read_units();
    for (const Value& entry : keys_["devices"].list()) add_device(entry);
    if (setup.is_remote) {
      settle_host_line(keys_, line_);
    } else {
      forbid_network_keys();
    }
    if (setup.broadcast && !setup.is_modbus_tcp()) check_broadcast();
    note_neighbours(setup.devices);
    check_software_parity();
    return std::move(line_);
  }

 private:
  void forbid_network_keys() {
    for (const char* key : {"connect_delay", "close_when_idle", "transaction_id"}) keys_[key].forbid("needs \"host\"");
    const std::vector<Device>& devices = line_.setup.devices;
    if (std::ranges::any_of(devices, &Device::is_modbus_tcp))
      keys_["protocol"].error(R"(protocol "modbus-tcp" needs "host" in place of "port")");
  }

  void check_software_parity() {
    const LineSetup& setup = line_.setup;
    const auto can_use_it = [](const Device& device) { return parity_fits_in_byte(device.serial.format); };
    if (!line_.port.software_parity || std::any_of(setup.devices.begin(), setup.devices.end(), can_use_it) ||
        ((setup.broadcast || setup.devices.empty()) && parity_fits_in_byte(setup.serial.format)))
      return;
    keys_["software_parity"].warn(
        "\"software_parity\" does nothing here, since it needs 7 data bits with parity; use a \"format\" such as 7E1, "
        "or remove it");
  }

  void read_broadcast() {
    LineSetup& setup = line_.setup;
    setup.broadcast = keys_["broadcast"].flag().value_or(false);
    if (const auto delay = keys_["broadcast_delay"].span()) setup.broadcast_delay = delay->at(setup.serial);
    if (!setup.broadcast) return;
    const bool is_claimed =
        claims_.lines_share_units() && std::any_of(config_.lines.begin(), config_.lines.end(),
                                                   [](const LineConfig& other) { return other.setup.broadcast; });
    if (!is_claimed) claims_.claim(0, setup.name, keys_["broadcast"]);
  }

  void check_broadcast() {
    const LineSetup& setup = line_.setup;
    if (broadcasts_in_text(setup.devices, setup.serial)) return;
    if (!find_protocol(setup.protocol)->is_modbus)
      return keys_["broadcast"].forbid("needs a line whose protocol is Modbus");
    if (broadcasts_in_modbus(setup.devices)) return check_data_bits(keys_["format"], setup.protocol, setup.serial);
    keys_["broadcast"].warn(
        "writes to unit 0 get exception 0A: a broadcast needs a Modbus device, or text instruments that all have one "
        "profile with a \"broadcast_address\" and the line's baud and format; remove \"broadcast\"");
  }

  void read_units() {
    const Value units = keys_["units"];
    line_.takes_the_rest = !units && !keys_["devices"];
    if (!units && !line_.takes_the_rest) return;
    check_data_bits(keys_["format"], defaults_.protocol, defaults_.serial);
    for (const Value& entry : units.list()) {
      const auto [first, last] = entry.interval(0, 255).value_or(std::pair{0, -1});
      for (int unit = first; unit <= last && claims_.claim(unit, line_.setup.name, entry); ++unit) pass_through(unit);
    }
    if (!line_.takes_the_rest) return;
    for (int unit = 1; unit <= kLastOrdinaryUnit; ++unit) pass_through(unit);
    for (const LineConfig& other : config_.lines) {
      if (!other.takes_the_rest || !claims_.lines_share_units()) continue;
      return keys_.whole().error(
          fmt::format(R"(lines "{}" and "{}" would both take every unit; give one of them "units" or "devices")",
                      other.setup.name, line_.setup.name));
    }
  }

  void pass_through(int unit) {
    line_.setup.devices.push_back(passed_through(Unit{low_byte(unit)}, defaults_, library_, keys_["protocol"]));
    settle_overheard(nullptr, line_.setup.devices.back(), line_.setup);
  }

  void add_device(const Value& entry) {
    Section keys{entry, "this device"};
    const Value poll = keys["poll"];
    const Value merge = keys["merge_reads"];
    auto device = read_device(keys, defaults_, library_);
    if (!device || !claims_.claim(number(device->unit), line_.setup.name, keys["unit"])) return;
    settle_overheard(&keys, *device, line_.setup);
    check_neighbours(entry, *device);
    if (!device->name.empty() && name_is_taken(device->name))
      keys["name"].reject("another device has that name; choose a new one");
    for (const DevicePoll& each :
         read_device_polls(poll, merge, {config_.lines.size(), line_.setup.devices.size()}, *device))
      config_.routing.device_polls.push_back(each);
    line_.setup.devices.push_back(*device);
  }

  bool name_is_taken(const std::string& name) const {
    const auto has_it = [&](const LineConfig& line) {
      return std::any_of(line.setup.devices.begin(), line.setup.devices.end(),
                         [&](const Device& d) { return d.name == name; });
    };
    return has_it(line_) || std::any_of(config_.lines.begin(), config_.lines.end(), has_it);
  }

  void check_neighbours(const Value& entry, const Device& device) {
    if (device.is_talker() && line_.setup.broadcast)
      keys_["broadcast"].forbid("cannot share a line with an instrument that streams");
    for (const Device& other : line_.setup.devices) {
      if (device.is_talker() || other.is_talker()) {
        return entry.error(
            fmt::format("{} streams without being asked, and cannot share a line with {}; give it a port of its own",
                        (device.is_talker() ? device : other).label(), (device.is_talker() ? other : device).label()));
      }
      if (!is_addressed(device) && !is_addressed(other) && station_key(device) != station_key(other)) {
        return entry.error(fmt::format(
            "neither {} nor {} has an address in its frames, so both would answer; give each a port of its own",
            other.label(), device.label()));
      }
    }
  }

  Section keys_;
  UnitClaims& claims_;
  ProfileLibrary& library_;
  Config& config_;
  LineConfig line_;
  DeviceDefaults defaults_;
};

}  // namespace

bool UnitClaims::claim(int unit, const std::string& line, const Value& where) {
  const auto [earlier, is_new] = claimed_.try_emplace({lines_share_units_ ? "" : line, unit}, where.mark());
  if (!is_new) {
    where.error(fmt::format("unit {} is claimed twice, first on line {}; {}", unit, earlier->second.line,
                            unit == 0 ? "broadcasts use it too, so choose another unit or turn \"broadcast\" off"
                                      : "choose another unit, and set \"address\" if the device keeps its own"));
  }
  return is_new;
}

void read_lines(const Value& value, ProfileLibrary& library, UnitClaims& claims, Config& config) {
  for (const Value& entry : value.list()) {
    if (config.lines.size() == kMostLines) return entry.error("more than 256 lines; run a second gateway for the rest");
    config.lines.push_back(LineReader{entry, claims, library, config}.read());
    if (std::ranges::count_if(config.lines, [](const LineConfig& line) { return !line.setup.is_modbus_tcp(); }) >
        kMostThreads)
      return entry.error("more than 64 lines that are not Modbus TCP; run a second gateway for the rest");
  }
  if (value.is_list() && config.lines.empty())
    value.error("\"lines\" is empty; add \"- {port: /dev/ttyUSB0, baud: 9600}\"");
}

std::optional<std::size_t> find_line(const Value& name, const Config& config) {
  const auto wanted = read_name(name);
  if (!wanted) return std::nullopt;
  Strings names;
  for (const LineConfig& line : config.lines) {
    if (line.setup.name == *wanted) return names.size();
    names.push_back(line.setup.name);
  }
  name.reject("no line has that name; " + suggestion(*wanted, names));
  return std::nullopt;
}

}  // namespace rtugate
