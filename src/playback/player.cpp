#include "playback/player.h"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/protocols.h"
#include "modbus/rtu.h"
#include "playback/made_up_values.h"
#include "playback/stream_player.h"
#include "playback/text_player.h"
#include "simulator/controllers.h"

namespace rtugate {
namespace {

std::string but_not(Strings points, const std::string& reason) {
  constexpr std::size_t kMostNamed = 12;
  if (points.empty()) return "";
  if (points.size() > kMostNamed) {
    points[kMostNamed - 1] = fmt::format("and {} more", points.size() - kMostNamed + 1);
    points.resize(kMostNamed);
  }
  return fmt::format("; cannot play {}: {}", joined(points, ", "), reason);
}

// Asks as the gateway will, so that the note cannot promise more than a client gets.
bool gives_a_value(Driver& driver, const simulator::Responder& respond, const Point& point) {
  const Plan plan = driver.plan(read_request(point.range()));
  const auto is_value = [&](const Pdu& answer) {
    const auto words = parse_read_answer(point.range(), answer);
    return words && point.is_valid(*words);
  };
  for (const Exchange& exchange : plan.exchanges) {
    const Bytes reply = respond(exchange.frame, Time{}).value_or(Bytes{});
    if (exchange.expect != Exchange::Expect::reply) continue;
    const Match match = reply.empty() ? Match{} : exchange.recognise({reply, true, std::nullopt});
    if (match.kind != Match::Kind::reply) return false;
    if (!exchange.on_reply) continue;
    if (const auto answer = exchange.on_reply(ByteView{reply}.first(match.length))) return is_value(*answer);
  }
  return is_value(plan.answer(0));
}

Strings unreadable_points(const Device& device, const simulator::Responder& respond) {
  Strings names;
  if (!device.profile) return names;
  const auto driver = make_driver(device);
  for (const Point& point : device.profile->points) {
    if (point.readable && !gives_a_value(*driver, respond, point)) names.push_back(point.name);
  }
  return names;
}

simulator::Responder with_crc_order(simulator::Responder respond, CrcOrder order) {
  if (order == CrcOrder::low_first) return respond;
  return [respond = std::move(respond), order](ByteView frame, Time now) -> simulator::Reaction {
    if (!is_rtu_frame(frame, order)) return std::nullopt;
    const simulator::Reaction reply = respond(in_crc_order(copy_of(frame), order), now);
    return reply && !reply->empty() ? in_crc_order(*reply, order) : reply;
  };
}

Player modbus_player(const std::vector<const Device*>& units) {
  const Device& device = *units.front();
  std::vector<const Profile*> profiles;
  for (const Device* unit : units) {
    if (unit->profile && !unit->profile->points.empty()) profiles.push_back(unit->profile.get());
  }
  simulator::PduServer server = device_from_points(profiles);
  const std::string name = profiles.empty() ? "" : profiles.front()->name;
  Player player{.note = profiles.empty() ? "has no points, so each register holds its own address"
                        : name.empty()   ? "from its own points"
                                         : "from the points of " + name};
  if (device.protocol == "modbus-ascii") {
    player.respond = simulator::over_ascii(device.address, std::move(server));
  } else if (device.is_modbus_tcp()) {
    // Over TCP, 0 is an address like any other.
    player.respond = [address = device.address, server](ByteView frame, Time now) -> simulator::Reaction {
      if (frame[0] != number(address)) return std::nullopt;
      return rtu_frame(address, server(rtu_pdu(frame), now));
    };
  } else {
    player.respond = with_crc_order(simulator::over_rtu(device.address, std::move(server)), device.timing.crc_order);
  }
  return player;
}

Player text_player(const Device& device, const std::vector<Source>& profiles) {
  const Profile& profile = *device.profile;
  const Source* file = nullptr;
  for (const Source& each : profiles) {
    if (profile.fingerprint.starts_with(each.bytes) && (file == nullptr || each.bytes.size() > file->bytes.size()))
      file = &each;
  }
  const std::vector<Sample> samples = file == nullptr ? std::vector<Sample>{} : samples_in(*file);
  const std::string advice = "add an example with a \"reply\" and a \"value\" to the profile";
  const std::string note = "from the examples of " + profile.name;
  Player unplayed{.note = fmt::format("cannot be played, since no example of {} suits it; {}", profile.name, advice)};
  if (device.is_talker()) {
    std::vector<Bytes> frames = stream_frames(device, samples);
    if (frames.empty()) return unplayed;
    const Strings missing = points_without_value(device, frames);
    return {.talker = repeating(device, std::move(frames)), .note = note + but_not(missing, advice)};
  }
  const auto player = std::make_shared<TextPlayer>(device, samples);
  const simulator::Responder respond = [player](ByteView frame, Time) { return player->respond(frame); };
  const Strings unread = unreadable_points(device, respond);
  if (unread.size() == profile.points.size()) return unplayed;
  Strings unwritten;
  for (const Point& point : profile.points) {
    if (point.writable && point.text.write && !player->can_play(*point.text.write)) unwritten.push_back(point.name);
  }
  return {.respond = respond,
          .note = note + but_not(unread, advice) + but_not(unwritten, "add an example with \"write\" to the profile")};
}

simulator::Responder built_in_controller(const Device& device) {
  if (device.protocol == "taie") return simulator::taie_controller(device.address);
  if (device.protocol == "shimaden") return simulator::shimaden_controller(device.address);
  if (device.protocol == "conotec-float")
    return with_crc_order(simulator::conotec_controller(device.address), device.timing.crc_order);
  return {};
}

}  // namespace

Player player_for(const std::vector<const Device*>& units, const std::vector<Source>& profiles) {
  const Device& device = *units.front();
  if (device.protocol == "text") return text_player(device, profiles);
  if (find_protocol(device.protocol)->is_modbus) return modbus_player(units);
  const simulator::Responder respond = built_in_controller(device);
  if (!respond) return {.note = "cannot be played, since no simulated device speaks " + device.protocol};
  return {.respond = respond,
          .note = fmt::format("the built-in {} controller{}", device.protocol,
                              but_not(unreadable_points(device, respond), "it has no value there"))};
}

}  // namespace rtugate
