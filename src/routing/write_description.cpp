#include "routing/write_description.h"

#include <fmt/core.h>

namespace rtugate {
namespace {

// The record keeps the whole request anyway.
constexpr std::size_t kMostValuesDescribed = 16;

std::pair<std::string, std::string> by_address(const Write& write) {
  Strings values;
  for (std::size_t n = 0; n < write.values.size() && n <= kMostValuesDescribed; ++n)
    values.push_back(n < kMostValuesDescribed ? std::to_string(write.values[n]) : "...");
  return {to_string(write.range), joined(values, " ")};
}

std::string value_in(const NamedValue& named, const Words& words) {
  if (named.encoding.type == PointType::string)
    return '"' + spelled(bytes_of(decode_string(named.encoding, words))) + '"';
  if (named.is_hex)
    return "0x" + Point{.encoding = named.encoding, .is_hex = true}.written(decode_number(named.encoding, words));
  return number_text(named.encoding, decode_number(named.encoding, words)) +
         (named.has_decimals ? " (without its decimal point)" : "");
}

std::pair<std::string, std::string> describe_write(ByteView request, const std::vector<NamedValue>& named) {
  if (request[0] == function::mask_write && !check_request(request))
    return {fmt::format("holding {}", word_at(request, 1)),
            fmt::format("and {:04X} or {:04X}", word_at(request, 3), word_at(request, 5))};
  const auto write = written_by(request);
  if (!write) return {fmt::format("function {:02X}", request[0]), to_hex(request.subspan(1))};
  Strings names;
  Strings values;
  int covered = 0;
  for (const NamedValue& each : named) {
    if (!write->range.contains(each.place) || names.size() == kMostValuesDescribed) return by_address(*write);
    covered += each.place.count;
    names.push_back(each.name);
    values.push_back(value_in(each, slice(write->values, write->range, each.place)));
  }
  return covered == write->range.count ? std::pair{joined(names, ", "), joined(values, ", ")} : by_address(*write);
}

}  // namespace

std::vector<NamedValue> named_values(const Device& device, const std::optional<Range>& range) {
  std::vector<NamedValue> named;
  if (!device.profile) return named;
  for (const Point& point : device.profile->points) {
    if (range && (!range->overlaps(point.range()) || point.encoding.bit_count > 0)) continue;
    named.push_back({device.short_name() + "." + point.name, point.range(), point.encoding, point.writable,
                     !point.power_point().empty(), point.is_hex});
  }
  return named;
}

std::vector<NamedValue> named_values(const VirtualUnit& unit, const std::optional<Range>& range) {
  std::vector<NamedValue> named;
  const std::string owner = unit.name.empty() ? fmt::format("unit{}", number(unit.unit)) : unit.name;
  for (const Block& block : unit.blocks) {
    if (block.point == nullptr || (range && !range->overlaps(block.place))) continue;
    named.push_back({owner + "." + block.name, block.place, block.conversion.value_or(block.point->encoding),
                     block.writable, !block.conversion && !block.point->power_point().empty()});
  }
  return named;
}

WriteRecord record_of(const Requester& requester, Unit unit, const Pdu& request, const Route& route) {
  const DeviceLink* target = route.parts.empty() || route.is_broadcast() ? nullptr : &route.parts[0].device;
  const auto write = written_by(request);
  std::vector<NamedValue> named;
  if (write && target != nullptr) named = named_values(target->device(), write->range);
  if (write && route.virtual_unit != nullptr) named = named_values(route.virtual_unit->unit(), write->range);
  WriteRecord record{.at = std::chrono::system_clock::now(),
                     .client = requester.name ? *requester.name : "",
                     .role = requester.role,
                     .unit = unit,
                     .line = target != nullptr ? target->line->setup().name : "",
                     .request = request};
  std::tie(record.target, record.value) = describe_write(request, named);
  return record;
}

}  // namespace rtugate
