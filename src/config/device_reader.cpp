#include "config/device_reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/protocols.h"
#include "profile/reading/common_keys.h"
#include "profile/reading/own_points.h"

namespace rtugate {
namespace {

constexpr Duration kStreamMaxAge = 1s;
// Longer than TCP takes to repeat a lost segment.
constexpr Duration kRemoteByteTimeout = 300ms;

void settle_timing(Device& device, const TimingKeys& own, const DeviceDefaults& defaults) {
  if (device.is_modbus_tcp()) device.serial = kNoWire;
  TimingKeys weaker = defaults.timing.over(find_protocol(device.protocol)->timing);
  if (defaults.is_remote) weaker = weaker.over({.byte_timeout = Span{kRemoteByteTimeout}});
  device.timing = resolve(own.over(device.profile ? device.profile->timing.over(weaker) : weaker), device.serial);
  if (device.is_talker() && device.timing.max_age == 0ms) device.timing.max_age = kStreamMaxAge;
  // A line's keys are for those of its devices that they can apply to.
  if (!find_protocol(device.protocol)->has_modbus_frames()) device.timing.reply_address = ReplyAddress::same;
  if (!find_protocol(device.protocol)->has_rtu_frames()) device.timing.crc_order = CrcOrder::low_first;
}

void forbid_idle_keys(Section& keys, const Device& device, const DeviceDefaults& defaults) {
  const Protocol& protocol = *find_protocol(device.protocol);
  const std::string reason = fmt::format("does not apply to protocol \"{}\"", protocol.name);
  if (device.is_modbus_tcp()) {
    for (const char* key : {"baud", "format"}) keys[key].forbid(reason);
    if (!defaults.takes_any_id) keys["marker"].forbid(reason + ", unless the line has \"transaction_id: any\"");
  }
  if (!protocol.has_rtu_frames()) keys["crc_order"].forbid(reason);
  if (!protocol.has_modbus_frames()) {
    for (const char* key : {"reply_address", "max_bits"}) keys[key].forbid(reason);
  }
  if (protocol.name == "text") keys["max_registers"].forbid(reason);
  for (const char* key : {"offline_after", "marker"}) {
    if (device.is_talker()) keys[key].forbid("does not apply to an instrument that streams");
  }
}

bool takes_letters(const Device& device) {
  const auto has_letter = [](const Template& shape) {
    return std::any_of(shape.parts.begin(), shape.parts.end(), [](const Template::Part& part) {
      return part.kind == Template::Part::Kind::address && part.format.kind == FieldFormat::Kind::letter;
    });
  };
  return device.profile &&
         std::any_of(device.profile->commands.begin(), device.profile->commands.end(), [&](const Command& command) {
           return has_letter(command.request) ||
                  std::any_of(command.replies.begin(), command.replies.end(), has_letter);
         });
}

// False if the profile is broken, which has been reported.
bool settle_profile(Section& keys, Device& device, ProfileLibrary& library) {
  const auto protocol = read_protocol(keys["protocol"], protocol_names());
  const std::vector<Value> options = keys["options"].entries();
  if (protocol) device.protocol = *protocol;
  const std::string name =
      keys["profile"] ? keys["profile"].text().value_or("") : find_protocol(device.protocol)->default_profile;
  LoadedProfile loaded;
  if (keys["profile"] || !name.empty()) {
    loaded = library.load(std::string{trimmed(name)}, keys["profile"], options);
    if (!loaded.profile) return false;
    device.profile = loaded.profile;
    // A profile of Modbus registers holds for a device of any framing.
    const std::string& own = loaded.profile->protocol;
    const bool stays_tcp = device.is_modbus_tcp() && !own.empty() && find_protocol(own)->is_modbus;
    if (!protocol && !own.empty() && !stays_tcp) device.protocol = own;
  }
  if ((device.protocol == "text") != (device.profile && device.profile->protocol == "text")) {
    keys["protocol"].error(device.protocol == "text"
                               ? "protocol \"text\" needs a profile that describes the frames; add \"profile\""
                               : "this profile describes a text instrument; remove \"protocol\"");
    return false;
  }
  device.options = protocol_options(device.protocol, options);
  check_option_names(options, device, loaded.option_names());
  return true;
}

}  // namespace

SerialSettings read_serial(Section& keys, SerialSettings defaults) {
  defaults.baud = keys["baud"].integer(50, 12'000'000).value_or(defaults.baud);
  const auto written = keys["format"].text();
  const auto format = written ? parse_format(*written) : std::nullopt;
  if (written && !format)
    keys["format"].reject("write 7 or 8 data bits, N, E or O for the parity, and 1 or 2 stop bits, as in 8E1");
  defaults.format = format.value_or(defaults.format);
  return defaults;
}

void check_data_bits(const Value& where, const std::string& protocol, const SerialSettings& serial) {
  if (serial.format.data_bits == 8 || !find_protocol(protocol)->is_binary) return;
  where.error(
      fmt::format("{} needs 8 data bits, not 7 as in {}; use an 8-bit \"format\", or \"protocol: modbus-ascii\"",
                  protocol == "modbus-rtu" ? "Modbus RTU" : protocol, to_string(serial.format)));
}

Options protocol_options(const std::string& protocol, const std::vector<Value>& given) {
  Options chosen;
  for (const ProtocolOption& option : find_protocol(protocol)->options) {
    const auto value =
        std::find_if(given.begin(), given.end(), [&](const Value& each) { return each.key() == option.name; });
    chosen[option.name] = option.choices[value == given.end() ? 0 : value->choice(option.choices).value_or(0)];
  }
  return chosen;
}

bool is_addressed(const Device& device) {
  if (device.protocol != "text") return true;
  const auto has_address = [](const Template& shape) { return shape.count(Template::Part::Kind::address) > 0; };
  return std::any_of(device.profile->commands.begin(), device.profile->commands.end(), [&](const Command& command) {
    return has_address(command.request) || std::any_of(command.replies.begin(), command.replies.end(), has_address);
  });
}

bool fits_frames(const Device& device) {
  const Profile& profile = *device.profile;
  return std::all_of(profile.commands.begin(), profile.commands.end(), [&](const Command& command) {
    return std::all_of(command.request.parts.begin(), command.request.parts.end(), [&](const Template::Part& part) {
      return part.kind != Template::Part::Kind::address || write_field(part.format, {.number = number(device.address)});
    });
  });
}

void check_option_names(const std::vector<Value>& given, const Device& device, const Strings& of_profile) {
  Strings known = of_profile;
  for (const auto& option : device.options) known.push_back(option.first);
  for (const Value& option : given) {
    if (std::count(known.begin(), known.end(), option.key()) > 0) continue;
    option.error(fmt::format(
        "unknown option {} for {}; {}", in_quotes(option.key()), device.label(),
        known.empty() ? "its protocol and profile have none, so remove it" : suggestion(option.key(), known)));
  }
}

void check_address(const Value& where, const Device& device) {
  if (is_letter_address(where) && !takes_letters(device))
    return where.reject("write a number; only a profile with {address:letter} in its frames takes a letter");
  if (device.address == Address{0} && find_protocol(device.protocol)->is_modbus && !device.is_modbus_tcp()) {
    where.warn("address 0 is the broadcast address, which most devices obey and none answers; set \"address\"");
  }
  if (!device.profile || !is_addressed(device)) return;
  const Profile& profile = *device.profile;
  if (number(device.address) < profile.least_address || number(device.address) > profile.most_address) {
    const auto shown = [&](int address) {
      return takes_letters(device) && is_letter(address) ? std::string(1, static_cast<char>(address))
                                                         : std::to_string(address);
    };
    where.error(fmt::format("address {} is not one that {} can have; set \"address\" to {} to {}",
                            shown(number(device.address)), profile.name, shown(profile.least_address),
                            shown(profile.most_address)));
  } else if (!fits_frames(device)) {
    where.error(fmt::format("address {} does not fit the frames of {}; set a smaller \"address\"",
                            number(device.address), profile.name));
  }
}

std::optional<Device> read_device(Section& keys, const DeviceDefaults& defaults, ProfileLibrary& library) {
  const auto unit = keys.require("unit", "\"unit: 1\", the number that clients ask for").integer(0, 255);
  const auto address = read_address(keys["address"]);
  Device device{.unit = Unit{low_byte(unit.value_or(0))},
                .address = Address{low_byte(address.value_or(unit.value_or(1)))},
                .name = read_name(keys["name"]).value_or(""),
                .protocol = defaults.protocol,
                .serial = read_serial(keys, defaults.serial),
                .listed = true,
                .max_registers = keys["max_registers"].integer(1, read_limit(Table::holding)).value_or(0),
                .max_bits = keys["max_bits"].integer(1, read_limit(Table::coil)).value_or(0)};
  if (unit) keys.rename(device.label());
  const TimingKeys timing = read_timing(keys);
  if (!settle_profile(keys, device, library)) {
    for (const char* key : {"points", "word_order", "numbering"}) keys[key];
    // What is left of it still claims its unit.
    device.profile.reset();
    device.protocol = "modbus-ascii";
    return unit ? std::optional{device} : std::nullopt;
  }
  device.profile = with_own_points(keys, device.profile);
  settle_timing(device, timing, defaults);
  forbid_idle_keys(keys, device, defaults);
  check_data_bits(keys["format"], device.protocol, device.serial);
  check_address(keys[keys["address"] ? "address" : "unit"], device);
  if (device.protocol == "modbus-rtu" && timing.frame_gap &&
      device.timing.frame_gap < resolve({}, device.serial).frame_gap) {
    keys["frame_gap"].warn(
        "\"frame_gap\" is shorter than the 3.5 characters that Modbus RTU demands; devices may miss frames");
  }
  return unit ? std::optional{device} : std::nullopt;
}

Device passed_through(Unit unit, const DeviceDefaults& defaults, ProfileLibrary& library, const Value& where) {
  Device device{.unit = unit,
                .address = Address{number(unit)},
                .protocol = defaults.protocol,
                .serial = defaults.serial,
                .options = protocol_options(defaults.protocol, {})};
  const std::string& profile = find_protocol(device.protocol)->default_profile;
  if (!profile.empty()) device.profile = library.load(profile, where, {}).profile;
  settle_timing(device, {}, defaults);
  return device;
}

}  // namespace rtugate
