#include "simulation/ledger.h"

#include <fmt/core.h>

#include "base/text.h"

namespace rtugate::simulation {

std::uint16_t Ledger::sample(int device, Table table, int address, Time now) {
  std::uint16_t& value = holding_[{device, table, address}];
  if (value == 0 || table == Table::input) value = new_value();
  last_sampled_[{{device, table, address}, value}] = now;
  return value;
}

void Ledger::execute(WriteRecord& write, int device, int address, std::uint16_t value, Time now) {
  holding_[{device, Table::holding, address}] = value;
  write.executed[device] = now;
}

void Ledger::check(int device, Table table, int address, std::uint16_t value, Time not_before) const {
  const auto sampled = last_sampled_.find({{device, table, address}, value});
  if (sampled != last_sampled_.end() && sampled->second >= not_before) return;
  const std::string place = fmt::format("{} {} of device {}", to_string(table), address, device);
  if (sampled == last_sampled_.end())
    throw Violation{fmt::format("wrong answer: a value that the register never held ({})", place)};
  throw Violation{
      fmt::format("wrong answer: a value that is too old ({}, by {})", place, to_string(not_before - sampled->second))};
}

}  // namespace rtugate::simulation
