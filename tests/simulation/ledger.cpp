#include "simulation/ledger.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"

namespace rtugate::simulation {

bool Ledger::has_fault(int device, const Range& range) {
  // Longer than all tries of one read, since nobody can notice a fault that no reply has shown.
  constexpr int kShortestFault = 12;
  const int flag = site_.hardware(device).flag;
  if (flag == 0) return false;
  const auto fault = faults_.find(device);
  if (fault == faults_.end()) return frames_ % 29 == 0 && faults_.emplace(device, kShortestFault).second;
  if (fault->second <= 0 && frames_ % 3 == 0) {
    faults_.erase(fault);
    return false;
  }
  if (range.contains({Table::input, flag, 1})) --fault->second;
  return true;
}

Words Ledger::sample(int device, const Range& range, Time now) {
  Words values;
  ++frames_;
  for (; !unshown_.empty() && unshown_.begin()->first <= now; unshown_.erase(unshown_.begin()))
    holding_[unshown_.begin()->second.first] = unshown_.begin()->second.second;
  const bool is_faulty = has_fault(device, range);
  for (int address = range.first; address < range.end(); ++address) {
    if (range.table == Table::input && address > 0 && address == site_.hardware(device).flag) {
      values.push_back(is_faulty ? 1 : 0);
      continue;
    }
    std::uint16_t& value = holding_[{device, range.table, address}];
    if (value == 0 || range.table == Table::input) value = new_value();
    if (range.table == Table::input) frame_of_[value] = frames_;
    if (range.table == Table::input && is_faulty) faulty_values_.insert(value);
    last_sampled_[{{device, range.table, address}, value}] = now;
    values.push_back(value);
  }
  return values;
}

void Ledger::execute(WriteRecord& record, int device, const Write& write, Time now) {
  int address = write.range.first;
  for (const std::uint16_t value : write.values) {
    const Register place{device, Table::holding, address++};
    written_[place] = value;
    unshown_.emplace(now + site_.hardware(device).shows_writes_after, std::pair{place, value});
  }
  record.executed[device] = now;
  record.registers_written += write.values.size();
}

Ledger::WriteRecord& Ledger::add_write(const Caller& caller, int unit, const Words& values) {
  WriteRecord& record = writes_.emplace_back(WriteRecord{caller, unit, values});
  for (const std::uint16_t value : values) latest_writes_[value] = &record;
  return record;
}

// The second half of a point follows the first, whatever has happened since.
Ledger::WriteRecord& Ledger::check_safe_frame(std::size_t wire, int device, const Write& write, Time now) {
  if (write.values[0] != kSafeValue) {
    if (!safe_writes_.contains(device)) throw Violation{"half a safe value was sent by itself"};
    return *safe_writes_.extract(device).mapped();
  }
  keeper_.check_safe_value(device, write, now);
  ++safe_values_;
  WriteRecord& record = writes_.emplace_back(WriteRecord{.values = write.values});
  if (write.range.first == 0) record.cells = {{device, Table::holding, 0, wire}, {device, Table::holding, 1, wire}};
  return *(safe_writes_[device] = &record);
}

Ledger::WriteRecord& Ledger::check_frame(std::size_t wire, int device, const Write& write, Time now) {
  WriteRecord& record = write.values[0] >= kSafeValue ? check_safe_frame(wire, device, write, now)
                                                      : check_clients_frame(wire, device, write, now);
  for (int each = 1; each <= site_.devices(); ++each) {
    if (device == each || (device == 0 && site_.hardware(each).wire == wire)) last_sent_[each] = &record;
  }
  return record;
}

Ledger::WriteRecord& Ledger::check_clients_frame(std::size_t wire, int device, const Write& write, Time now) {
  WriteRecord& record = *latest_writes_.at(write.values[0]);
  const bool starts = record.frames++ == 0;
  if (record.is_answered || (starts && record.is_abandoned))
    throw Violation{"a write was sent after its answer, or after its client was gone"};
  record.is_sent.resize(record.cells.size());
  for (std::size_t n = 0; n < write.values.size(); ++n) {
    const Cell reached{device, write.range.table, write.range.first + static_cast<int>(n), wire};
    const auto meant = std::ranges::find_if(record.cells, [&](const Cell& cell) { return cell.is(reached); });
    const auto index = static_cast<std::size_t>(meant - record.cells.begin());
    if (meant == record.cells.end() || record.values[device == 0 ? 0 : index] != write.values[n])
      throw Violation{"a write went to a register that its client did not mean"};
    if (record.is_sent[index]) throw Violation{"a write was sent twice"};
    record.is_sent[index] = true;
  }
  if (starts && !site_.allows(record.caller, record.unit, record.cells, record.values))
    throw Violation{"a write started that the rules in force forbid"};
  if (starts && now > record.start_by) throw Violation{"a write started after its client's time was up"};
  return record;
}

bool Ledger::ends_inside_point(const WriteRecord& record, int device, const Write& write) const {
  return device != 0 && site_.hardware(device).has_pair && write.range == Range{Table::holding, 0, 1} &&
         std::ranges::any_of(record.cells,
                             [&](const Cell& cell) { return cell.device == device && cell.address == 1; });
}

void Ledger::check(const Cell& cell, std::uint16_t value, Time not_before) const {
  if (cell.is_flagged && faulty_values_.contains(value)) throw Violation{"wrong answer: a value that was flagged"};
  const auto sampled = last_sampled_.find({{cell.device, cell.table, cell.address}, value});
  if (sampled != last_sampled_.end() && sampled->second >= not_before) return;
  const std::string place = fmt::format("{} {} of device {}", to_string(cell.table), cell.address, cell.device);
  if (sampled == last_sampled_.end())
    throw Violation{fmt::format("wrong answer: a value that the register never held ({})", place)};
  throw Violation{
      fmt::format("wrong answer: a value that is too old ({}, by {})", place, to_string(not_before - sampled->second))};
}

// Each write begins the gateway's looks anew, so only the latest to a device binds it.
void Ledger::check_shown(const Cell& cell, std::uint16_t value, Time asked) const {
  const auto sent = last_sent_.find(cell.device);
  if (sent == last_sent_.end()) return;
  const WriteRecord& record = *sent->second;
  if (asked - site_.hardware(cell.device).shows_writes_after - kReadAgainWithin < record.confirmed ||
      record.asked <= replaced_.at(cell.wire))
    return;
  for (std::size_t n = 0; n < record.cells.size(); ++n) {
    if (record.cells[n].is(cell) && value != record.values[n] &&
        written_.at({cell.device, cell.table, cell.address}) == record.values[n])
      throw Violation{"wrong answer: the value from before a write that its device shows by now"};
  }
}

}  // namespace rtugate::simulation
