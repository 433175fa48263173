#include "virtual/diagnostics_unit.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.h"
#include "line/diagnosis.h"

namespace rtugate {
namespace {

constexpr int kLinesAt = 100;
constexpr int kMastersAt = 1400;
constexpr int kUnitsAt = 2000;
constexpr int kRecordSize = 20;
constexpr int kUnits = 256;
// Further lines have no record, but their units do.
constexpr int kLines = 64;

// A record is four registers and then counters of two.
constexpr std::size_t kShortFields = 4;
using Record = std::vector<std::uint64_t>;
const Strings kGatewayFields = {"lines", "ports_missing", "devices_offline", "", "uptime"};
const Strings kLineFields = {"port_open",   "fault",          "load",          "waiting",    "frames_sent",
                             "stray_bytes", "foreign_frames", "busy_refusals", "port_losses"};
const Strings kUnitFields = {"state",      "fault",    "response_ms", "",     "requests", "failures",
                             "exceptions", "timeouts", "retries",     "late", "garbled"};

int offset_of(std::size_t field) { return static_cast<int>(field < kShortFields ? field : 2 * field - kShortFields); }

std::uint16_t word_in(const Record& record, int offset) {
  const auto at = static_cast<std::size_t>(offset);
  const std::size_t field = at < kShortFields ? at : (at + kShortFields) / 2;
  if (field >= record.size()) return 0;
  if (at < kShortFields) return static_cast<std::uint16_t>(std::min<std::uint64_t>(record[field], UINT16_MAX));
  return static_cast<std::uint16_t>(record[field] >> (at % 2 == 0 ? 16U : 0U));
}

std::uint64_t fault_code(const Diagnosis& diagnosis) {
  const Strings causes = {
      "",           "no-reply",    "garbled",          "late",           "other-address", "mismatch",
      "unreliable", "no-port",     "jammed",           "echo",           "no-echo",       "second-master",
      "refused",    "unreachable", "name-not-found",   "wrong-framing",  "nothing-heard", "repeated-replies",
      "wrong-id",   "not-fitted",  "no-single-writes", "slow-registers", "cut-off"};
  return static_cast<std::uint64_t>(std::find(causes.begin(), causes.end(), diagnosis.cause) - causes.begin());
}

class Snapshot {
 public:
  Snapshot(const Lines& lines, const std::function<LineStatus(std::size_t)>& status_of, Duration uptime, Time now,
           const MasterReports& masters)
      : lines_(lines),
        status_of_(status_of),
        uptime_(uptime),
        now_(now),
        masters_(masters ? masters() : std::vector<MasterReport>{}) {}

  std::uint16_t register_at(int address) {
    if (address < kLinesAt) return word_in(gateway(), address);
    if (address >= kMastersAt && address < kUnitsAt)
      return word_in(master((address - kMastersAt) / kRecordSize), (address - kMastersAt) % kRecordSize);
    if (address < kUnitsAt)
      return word_in(line((address - kLinesAt) / kRecordSize), (address - kLinesAt) % kRecordSize);
    return word_in(unit((address - kUnitsAt) / kRecordSize), (address - kUnitsAt) % kRecordSize);
  }

  bool bit_at(int address) {
    const Record record = address < kUnits ? unit(address) : line(address - kUnits);
    return !record.empty() && record[0] == (address < kUnits ? static_cast<std::uint64_t>(DeviceState::offline) : 0);
  }

 private:
  const LineStatus& status(std::size_t index) {
    if (!statuses_.contains(index)) statuses_[index] = status_of_(index);
    return statuses_[index];
  }

  Record gateway() {
    Record record{lines_.size(), 0, 0, 0, static_cast<std::uint64_t>(uptime_ / 1s)};
    for (std::size_t n = 0; n < lines_.size(); ++n) {
      record[1] += status(n).port_open ? 0U : 1U;
      for (const DeviceStatus& device : status(n).devices) record[2] += device.state == DeviceState::offline ? 1U : 0U;
    }
    return record;
  }

  Record line(int index) {
    if (index >= std::min<std::ptrdiff_t>(std::ssize(lines_), kLines)) return {};
    const LineStatus& own = status(static_cast<std::size_t>(index));
    const LineCounters& counters = own.counters;
    return {own.port_open ? 1U : 0U,
            fault_code(diagnose(own, now_)),
            static_cast<std::uint64_t>(1000 * counters.load.share(now_)),
            own.waiting,
            counters.frames_sent,
            counters.stray_bytes,
            counters.foreign_frames,
            counters.busy_refusals,
            counters.port_losses};
  }

  Record master(int index) const {
    if (index >= std::ssize(masters_)) return {};
    const MasterReport& own = masters_[static_cast<std::size_t>(index)];
    Record record{own.port_open ? 1U : 0U, fault_code(own.diagnosis), 0, 0};
    for (const std::uint64_t counter : own.counters) record.push_back(counter);
    return record;
  }

  Record unit(int index) {
    const auto ref = find_unit(lines_, Unit{low_byte(index)});
    if (!ref) return {};
    for (const DeviceStatus& own : status(ref->line).devices) {
      if (own.device != ref->device) continue;
      const DeviceCounters& counters = own.counters;
      const float response = counters.response_milliseconds.empty() ? 0 : counters.response_milliseconds.back();
      return {static_cast<std::uint64_t>(own.state),
              fault_code(diagnose(ref->in(lines_), own, status(ref->line), now_)),
              static_cast<std::uint64_t>(response),
              0,
              counters.requests,
              counters.failures,
              counters.exceptions,
              counters.timeouts,
              counters.retries,
              counters.late,
              counters.garbled};
    }
    return {};
  }

  const Lines& lines_;
  const std::function<LineStatus(std::size_t)>& status_of_;
  Duration uptime_;
  Time now_;
  std::vector<MasterReport> masters_;
  std::map<std::size_t, LineStatus> statuses_;
};

void add_record_points(std::vector<Point>& points, const std::string& prefix, const Strings& fields, int first) {
  for (std::size_t field = 0; field < fields.size(); ++field) {
    if (fields[field].empty()) continue;
    Point& point = points.emplace_back(
        Point{.name = prefix + fields[field], .table = Table::input, .address = first + offset_of(field)});
    point.encoding.type = field < kShortFields ? PointType::uint16 : PointType::uint32;
    if (fields[field] == "load") std::tie(point.encoding.scale, point.unit) = std::pair{0.1, "%"};
  }
}

}  // namespace

Pdu answer_diagnostics(ByteView request, const Lines& lines, const std::function<LineStatus(std::size_t)>& status_of,
                       Duration uptime, Time now, const MasterReports& masters) {
  if (const auto fault = check_data_request(request)) return exception_for(request, *fault);
  const auto range = parse_read(request);
  if (!range || range->end() > (holds_bits(range->table) ? kUnits + kLines : kUnitsAt + kUnits * kRecordSize)) {
    return exception_for(request, Exception::illegal_address);
  }
  Snapshot snapshot{lines, status_of, uptime, now, masters};
  Words values;
  for (int address = range->first; address < range->end(); ++address) {
    values.push_back(holds_bits(range->table) ? static_cast<std::uint16_t>(snapshot.bit_at(address))
                                              : snapshot.register_at(address));
  }
  return read_answer(range->table, values);
}

std::vector<Point> diagnostics_points(const Lines& lines) {
  std::vector<Point> points;
  add_record_points(points, "", kGatewayFields, 0);
  const auto add_bit = [&](const std::string& name, int address) {
    points.push_back({.name = name, .table = Table::discrete, .address = address, .encoding = {PointType::bit}});
  };
  int index = 0;
  for (const LineConfig& line : lines) {
    if (index < kLines) {
      add_record_points(points, "line_" + line.setup.name + "_", kLineFields, kLinesAt + kRecordSize * index);
      add_bit("line_" + line.setup.name + "_port_missing", kUnits + index++);
    }
    for (const Device& device : line.setup.devices) {
      if (!device.listed) continue;
      add_record_points(points, device.short_name() + "_", kUnitFields, kUnitsAt + kRecordSize * number(device.unit));
      add_bit(device.short_name() + "_offline", number(device.unit));
    }
  }
  return points;
}

}  // namespace rtugate
