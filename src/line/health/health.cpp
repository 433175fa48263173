#include "line/health/health.h"

#include <algorithm>
#include <utility>

#include "modbus/pdu.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostRecords = 128;
constexpr int kMostFailures = 1'000'000;

int failures_allowed(const Health::Record& record, int offline_after) {
  return (record.was_answered ? 2 : 1) * offline_after - 1;
}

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

Health::Record Health::record_of(RequestKind kind) const {
  const auto found =
      std::find_if(records_.rbegin(), records_.rend(), [&](const Record& each) { return each.kind == kind; });
  return found == records_.rend() ? Record{.kind = kind} : *found;
}

bool Health::ignores(RequestKind kind, int offline_after) const {
  if (offline_after == 0 || state_ == DeviceState::unknown) return false;
  const Record record = record_of(kind);
  return record.failures > failures_allowed(record, offline_after);
}

void Health::showed_life() {
  // What failed before its first sign of life says nothing about the requests: the device was not there.
  if (!std::exchange(has_shown_life_, true)) records_.clear();
  state_ = DeviceState::online;
  evidence_ = 0;
  has_missed_answer_ = false;
}

void Health::answered(RequestKind kind, int offline_after, bool is_read) {
  // If this one was not ignored after all, the device had a bad spell, and the others get another chance.
  if (ignores(kind, offline_after)) {
    for (Record& record : records_)
      record.failures = std::min(record.failures, failures_allowed(record, offline_after));
  }
  showed_life();
  has_ever_answered_ = true;
  if (is_read) last_read_ = kind;
  touch(kind) = {.kind = kind, .was_answered = true};
}

void Health::failed(RequestKind kind, int offline_after, bool is_alive) {
  const bool should_answer = record_of(kind).was_answered || !has_ever_answered_;
  fails_promptly_ = false;
  has_missed_answer_ |= should_answer && !is_alive;
  if (state_ == DeviceState::offline) return;
  const bool was_expected = ignores(kind, offline_after);
  Record& record = touch(kind);
  record.failures = std::min(record.failures + 1, kMostFailures);
  if ((was_expected && has_ever_answered_) || is_alive || offline_after == 0) return;
  // A request that it never answered may be one that it ignores, so that counts half.
  evidence_ += should_answer ? 2 : 1;
  if (evidence_ >= 2 * offline_after) state_ = DeviceState::offline;
}

void Health::declined(RequestKind kind, int offline_after, bool was_prompt) {
  failed(kind, offline_after, has_ever_answered_ && kind != last_read_);
  fails_promptly_ = was_prompt;
  if (was_prompt) touch(kind).failures = 0;
}

Health::Record& Health::asked(RequestKind kind, Time probed) {
  Record& record = touch(kind);
  if (record.probed == kLongAgo) record.probed = probed;
  return record;
}

Health::Record& Health::touch(RequestKind kind) {
  const Record record = record_of(kind);
  if (std::erase_if(records_, [&](const Record& each) { return each.kind == kind; }) == 0 &&
      records_.size() == kMostRecords) {
    records_.erase(records_.begin());
  }
  return records_.emplace_back(record);
}

}  // namespace rtugate
