#include "routing/write_log.h"

#include <fmt/core.h>

#include "base/text.h"

namespace rtugate {

std::string to_string(const WriteRecord& record) {
  return fmt::format("write by {}{} to unit {}{}: {} = {}: {}{}", record.client,
                     record.role ? " as " + in_quotes(*record.role) : "", number(record.unit),
                     record.line.empty() ? "" : " on " + record.line, record.target, record.value,
                     kWriteOutcomes.at(static_cast<std::size_t>(record.outcome)),
                     record.exception ? fmt::format(" (exception {:02X})", low_byte(*record.exception)) : "");
}

void WriteLog::end(const Key& key, WriteOutcome outcome, std::optional<Exception> exception) {
  auto open = open_.extract(key);
  if (!open) return;
  if (records_.size() == kCapacity) records_.pop_front();
  WriteRecord& record = records_.emplace_back(std::move(open.mapped()));
  record.number = total_++;
  record.outcome = outcome;
  record.exception = exception;
  ++totals_.at(static_cast<std::size_t>(outcome));
  if (listener_) listener_(record);
}

std::vector<WriteLog::Key> WriteLog::open_of(ClientId client) const {
  std::vector<Key> keys;
  for (auto entry = open_.lower_bound({client, Ticket{0}}); entry != open_.end() && entry->first.first == client;
       ++entry)
    keys.push_back(entry->first);
  return keys;
}

}  // namespace rtugate
