#include "status/point_values.h"
#include "support/fake_line.h"

namespace rtugate {
namespace {

Device device_with(const std::string& profile) {
  return config_from("lines: [{port: /dev/a, baud: 9600, devices: [{unit: 1, profile: " + profile + "}]}]")
      .device({0, 0});
}

std::string shown_in(const Store& store, const Device& device, const std::string& name) {
  const auto known = latest_value(*device.profile->point(name), *device.profile,
                                  [&](const Lookup& lookup) { return store.find(lookup); });
  return known ? to_string(known->value) : "nothing";
}

// What the status page shows of a point whose register holds `word`, while its flags hold `flags` and its decimals 0.
std::string shown_for(const Device& device, const std::string& name, int word, std::optional<int> flags = {}) {
  const Point* point = device.profile->point(name);
  if (point == nullptr) return "no such point";
  Store store;
  const auto keep = [&](const Point& each, int content) {
    store.keep({each.range(), {Words{static_cast<std::uint16_t>(content)}}});
  };
  // The DSFOX's flags are active low.
  const int no_fault = device.profile->name == "conotec-dsfox-cl30" ? 0x7E : 0;
  for (const Flag& flag : point->flags) keep(*device.profile->point(flag.test.field), flags.value_or(no_fault));
  if (const Point* decimals = device.profile->point(point->decimals)) keep(*decimals, 0);
  keep(*point, word);
  return shown_in(store, device, name);
}

std::string place_of(const Device& device, const std::string& name) {
  const Point* point = device.profile->point(name);
  if (point == nullptr) return "no such point";
  std::string place = to_string(point->table) + " " + std::to_string(point->address);
  if (point->encoding.bit_count == 1) place += "." + std::to_string(point->encoding.first_bit);
  return place + (point->readable ? " r" : " ") + (point->writable ? "w" : "");
}

}  // namespace

TEST(Manuals, ParametersAndFaultFlagsHaveNames) {
  const std::array<const char*, 3> cases[] = {{"f331-modbus", "calibrating", "input 0.8 r"},
                                              {"taie-fy", "in1e", "holding 136.8 r"},
                                              {"taie-fy", "cjce", "holding 136.10 r"},
                                              {"taie-fy", "nnn2", "holding 136.15 r"},
                                              {"conotec-dsfox-cl30", "setting_9", "holding 9 rw"},
                                              {"conotec-dsfox-cl30", "setting_18", "holding 18 w"},
                                              {"conotec-dsfox-cl30", "stop", "holding 19 rw"},
                                              {"conotec-ezin", "setting_0f", "holding 15 rw"},
                                              {"conotec-ezin", "sensor_open", "discrete 9 r"},
                                              {"conotec-ezin", "alarm_0", "discrete 9 r"},
                                              {"conotec-ezin", "low_pressure", "discrete 15 r"},
                                              {"conotec-ezin", "alarms_low_pressure", "input 104.6 r"},
                                              {"shimaden-fp93", "time_left", "holding 293 r"},
                                              {"shimaden-fp93", "decimals", "holding 275 r"},
                                              {"shimaden-fp93", "manual_output", "holding 386 w"},
                                              {"shimaden-fp93", "run", "holding 400 w"},
                                              {"shimaden-fp93", "sv_upper_limit", "holding 779 rw"}};
  for (const auto& [profile, name, place] : cases) EXPECT_EQ(place_of(device_with(profile), name), place) << name;
}

TEST(Manuals, AFaultCodeIsNeverShownAsAMeasurement) {
  const std::tuple<const char*, const char*, int, const char*> cases[] = {
      {"taie-fy", "pv", 9999, "9999"},
      {"taie-fy", "pv", -1999, "-1999"},
      {"taie-fy", "pv", 10000, "fault"},
      {"taie-fy", "pv", -2000, "fault"},
      {"taie-fy", "cv", 1000, "fault"},
      {"f331-modbus", "value", 32767, "fault"},
      {"conotec-dsfox-cl30", "temperature", -550, "-55"},
      {"conotec-dsfox-cl30", "temperature", -9999, "fault"},
      {"conotec-dsfox-cl30", "temperature", 1500, "fault"},
      {"conotec-dsfox-cl30", "temperature", -600, "fault"},
      {"conotec-ezin", "temperature", -9999, "fault"},
      {"shimaden-fp93", "pv", 0x7FFF, "fault"},
      {"shimaden-fp93", "time_left", 0x7FFE, "fault"},
      {"shimaden-fp93", "run", 0, "nothing"}};
  for (const auto& [profile, name, word, shown] : cases)
    EXPECT_EQ(shown_for(device_with(profile), name, word), shown) << profile << " " << name << " " << word;
}

TEST(Manuals, AFlaggedNumberIsNeverShownAsAMeasurement) {
  const std::tuple<const char*, const char*, int, const char*> cases[] = {
      {"taie-fy", "pv", 0x0100, "fault"},
      {"taie-fy", "pv", 0x1000, "fault"},
      {"taie-fy", "pv", 0x08FF, "1500"},
      {"f331-modbus", "value", 0x1000, "fault"},
      {"f331-modbus", "live_value", 0x8000, "fault"},
      {"conotec-dsfox-cl30, options: {degrees: fahrenheit}", "temperature", 0x7F, "150"},
      {"conotec-dsfox-cl30, options: {degrees: fahrenheit}", "temperature", 0x6F, "fault"},
      {"conotec-dsfox-cl30, options: {degrees: fahrenheit}", "temperature", 0x7E, "fault"},
      {"conotec-ezin", "temperature", 0x0002, "fault"},
      {"conotec-ezin", "temperature", 0x0008, "150"}};
  for (const auto& [profile, name, flags, shown] : cases)
    EXPECT_EQ(shown_for(device_with(profile), name, 1500, flags), shown) << profile << " " << flags;
}

TEST(Manuals, ThePageShowsAFlaggedPointOnlyFromAReadThatBroughtItsFlags) {
  const Device device = device_with("conotec-dsfox-cl30");
  const Time start = Time{} + 1h;
  Store store;
  store.keep({{Table::input, 100, 1}, {.words = {999}, .sampled = start}});
  EXPECT_EQ(shown_in(store, device, "temperature"), "nothing");
  store.keep({{Table::input, 101, 1}, {.words = {0x7E}, .sampled = start + 1s}});
  EXPECT_EQ(shown_in(store, device, "temperature"), "nothing");
  store.keep({{Table::input, 100, 2}, {.words = {274, 0x7E}, .sampled = start + 2s}});
  store.keep({{Table::input, 100, 1}, {.words = {999}, .sampled = start + 3s}});
  EXPECT_EQ(shown_in(store, device, "temperature"), "27.4");
  store.keep({{Table::input, 101, 1}, {.words = {0x6E}, .sampled = start + 4s}});
  EXPECT_EQ(shown_in(store, device, "temperature"), "fault");
}

TEST(Manuals, ThePageShowsAFaultAfterAn04AndNotTheValueBefore) {
  const Device device = device_with("f331-uni");
  const Range weight{Table::input, 100, 2};
  Store store;
  store.keep({weight, {.words = {0x4120, 0}, .sampled = Time{} + 1h}});
  store.refused(weight, Exception::device_failure, false, Time{} + 2h);
  EXPECT_EQ(shown_in(store, device, "value_float"), "fault");
}

TEST(Manuals, WritesAreHeldToTheirRanges) {
  // The last is a value that is taken.
  const std::array<const char*, 4> cases[] = {
      {"f331-modbus", "06 000D", "0003", "0002"},
      {"f331-modbus", "06 0012", "0002", "07D0"},
      {"taie-fy", "06 0047", "0457", "1111"},
      {"taie-fy", "06 0047", "0010", "0110"},
      {"taie-fy", "06 0056", "0002", "1010"},
      {"taie-fy", "06 0075", "000A", "0010"},
      {"conotec-dsfox-cl30, options: {degrees: fahrenheit}", "06 0003", "0009", "000A"},
      {"conotec-dsfox-cl30", "06 000C", "00FB", "00FA"},
      {"conotec-ezin", "06 0000", "1388", "03E7"},
      {"conotec-ezin, options: {degrees: fahrenheit}", "06 0000", "1388", "07D0"},
      {"shimaden-fp93", "06 0185", "0002", "0001"}};
  for (const auto& [profile, request, refused, taken] : cases) {
    FakeLine line{std::string{"baud: 9600, devices: [{unit: 1, protocol: modbus-rtu, profile: "} + profile + "}]"};
    EXPECT_EQ(line.ask(Unit{1}, std::string{request} + refused).answer(), hex("86 03")) << profile << request;
    line.ask(Unit{1}, std::string{request} + taken);
    line.expect_sent(std::string{"01"} + request + taken);
  }
}

TEST(Manuals, ConotecsModelAndFirmwareComeInEitherLength) {
  FakeLine line{"baud: 9600, retries: 0, devices: [{unit: 1, profile: conotec-dsfox-cl30}]"};
  const std::array<const char*, 3> cases[] = {{"04 0000 0002", "04 04 4453 464F", "04 04 4453 464F"},
                                              {"04 000A 0002", "04 04 0001 0002", "04 04 0001 0002"},
                                              {"04 000A 0002", "04 08 3F800000 40000000", "04 04 0001 0002"},
                                              {"04 000B 0002", "04 04 0001 0002", "84 0B"}};
  for (const auto& [request, reply, answer] : cases) {
    const auto asked = line.ask(Unit{1}, request);
    line.expect_sent(std::string{"01"} + request);
    line.device_sends(std::string{"01"} + reply);
    EXPECT_EQ(asked.answer(), hex(answer)) << request;
  }
}

}  // namespace rtugate
