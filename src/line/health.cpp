#include "line/health.h"

#include <algorithm>

#include "modbus/pdu.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostRecords = 128;
constexpr int kFailuresForOffline = 2;
constexpr int kFailuresBeyondDoubt = 4;

}  // namespace

const char* to_string(DeviceState state) {
  if (state == DeviceState::unknown) return "unknown";
  return state == DeviceState::online ? "online" : "offline";
}

RequestKind kind_of(ByteView request) {
  RequestKind kind = 0;
  for (const std::uint8_t byte : request.first(std::min<std::size_t>(request.size(), changes_state(request) ? 3 : 5))) {
    kind = kind << 8U | byte;
  }
  return kind;
}

bool Health::is_rationed(RequestKind kind) const {
  const Record* record = find(kind);
  if (record != nullptr && record->is_ignored) return true;
  if (failures_in_a_row_ < kFailuresForOffline) return false;
  // Until a request that used to work fails too, the device may only be choosy.
  return record == nullptr || !record->was_answered || proven_kind_failed_;
}

int Health::failures_of(RequestKind kind) const {
  const Record* record = find(kind);
  return record == nullptr ? 0 : record->failures;
}

void Health::answered(RequestKind kind) {
  const bool returns = state_ == DeviceState::offline;
  for (Record& record : records_) {
    if (returns && record.was_answered && !record.is_ignored) record.failures = 0;
    record.others_answered = record.failures > 0;
  }
  touch(kind) = {.kind = kind, .was_answered = true};
  state_ = DeviceState::online;
  failures_in_a_row_ = 0;
  proven_kind_failed_ = false;
}

void Health::failed(RequestKind kind) {
  Record& record = touch(kind);
  record.failures = std::min(record.failures + 1, 1'000'000);
  record.is_ignored |=
      record.others_answered && record.failures >= (record.was_answered ? kFailuresBeyondDoubt : kFailuresForOffline);
  if (record.is_ignored) return;
  failures_in_a_row_ = std::min(failures_in_a_row_ + 1, kFailuresBeyondDoubt);
  proven_kind_failed_ |= record.was_answered;
  const bool may_be_choosy = !proven_kind_failed_ && std::any_of(records_.begin(), records_.end(),
                                                                 [](const Record& each) { return each.was_answered; });
  if (failures_in_a_row_ >= (may_be_choosy ? kFailuresBeyondDoubt : kFailuresForOffline)) state_ = DeviceState::offline;
}

const Health::Record* Health::find(RequestKind kind) const {
  const auto found =
      std::find_if(records_.rbegin(), records_.rend(), [&](const Record& each) { return each.kind == kind; });
  return found == records_.rend() ? nullptr : &*found;
}

Health::Record& Health::touch(RequestKind kind) {
  const Record* known = find(kind);
  const Record record = known != nullptr ? *known : Record{.kind = kind};
  if (known != nullptr || records_.size() == kMostRecords) {
    records_.erase(records_.begin() + (known != nullptr ? known - records_.data() : 0));
  }
  return records_.emplace_back(record);
}

}  // namespace rtugate
