#include "config/listening_reader.h"

#include <fmt/core.h>

namespace rtugate {
namespace {

constexpr Duration kOverheardMaxAge = 10s;

void forbid_sending_keys(Section& keys, const Strings& own) {
  Strings all = {"response_delay", "frame_gap",   "pause_after",  "min_interval",
                 "retries",        "share_reads", "retry_writes", "offline_after"};
  all.insert(all.end(), own.begin(), own.end());
  for (const std::string& key : all) keys[key].forbid("only matters for sending, and this line has \"listen_only\"");
}

void settle_listening_age(const Value& where, Timing& timing) {
  if (timing.max_age > 0ms) return;
  if (where) where.reject("nothing that was overheard is that young; write more than the other master's period");
  timing.max_age = kOverheardMaxAge;
}

bool bends_rules(const Timing& timing) { return !timing.strict || timing.reply_address != ReplyAddress::same; }

constexpr const char* kNeedsRegularReplies =
    R"(with "listen_only", a reply must fit its request exactly; remove "strict: false" and "reply_address: any")";

}  // namespace

void read_listening(Section& keys, LineConfig& line) {
  LineSetup& setup = line.setup;
  setup.listen_only = line.port.listen_only = keys["listen_only"].flag().value_or(false);
  if (!setup.listen_only)
    return keys["serve_writes"].forbid("is for a line that another master owns, which has \"listen_only: true\"");
  setup.serve_writes = keys["serve_writes"].flag().value_or(false);
  if (setup.protocol != "modbus-rtu" && setup.protocol != "modbus-ascii")
    keys["protocol"].error(R"("listen_only" needs a serial Modbus line; write "protocol: modbus-rtu" or modbus-ascii)");
  if (setup.broadcast) keys["broadcast"].forbid("would send, and this line has \"listen_only\"");
  if (setup.echo) keys["echo"].forbid("only matters for sending, and this line has \"listen_only\"");
  forbid_sending_keys(keys, {"broadcast_delay", "direction_before", "direction_after", "close_when_idle"});
  if (bends_rules(setup.timing)) keys["listen_only"].error(kNeedsRegularReplies);
  settle_listening_age(keys["max_age"], setup.timing);
  if (line.port.direction == Direction::rts && line.port.active_high) {
    keys["direction"].warn(
        "Linux raises RTS for an instant when a port is opened, which can damage one frame of the other master; "
        "tie DE to ground and remove \"direction\"");
  }
}

void settle_overheard(Section* keys, Device& device, const LineSetup& line) {
  if (!line.listen_only) return;
  device.is_overheard = true;
  if (keys == nullptr) {
    device.timing.max_age = line.timing.max_age;
    return;
  }
  settle_listening_age((*keys)["max_age"], device.timing);
  forbid_sending_keys(*keys, {"poll", "max_registers", "max_bits"});
  (*keys)["byte_timeout"].forbid("belongs to the whole line if that has \"listen_only\"");
  if (device.protocol != line.protocol || device.serial != line.serial ||
      device.timing.crc_order != line.timing.crc_order) {
    keys->whole().error(fmt::format(
        "{} uses {} at {}, but with \"listen_only\" all devices need the line's Modbus protocol, baud, format and "
        "\"crc_order\"; change the line's, or remove the device",
        device.label(), device.protocol, to_string(device.serial)));
  } else if (bends_rules(device.timing) && !bends_rules(line.timing)) {
    keys->whole().error(kNeedsRegularReplies);
  }
}

}  // namespace rtugate
