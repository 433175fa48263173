#include "base/timing.h"

#include <algorithm>

namespace rtugate {
namespace {

constexpr double kSilentCharacters = 3.5;

// Above 19200 baud Modbus fixes the 3.5 characters at 1.75 ms, whether a user spells them out or not.
Duration gap_at(const Span& gap, const SerialSettings& serial) {
  const Duration floor = serial.baud > 19200 ? from_seconds(std::min(gap.characters, kSilentCharacters) / 2000) : 0ms;
  return std::max(gap.at(serial), floor);
}

}  // namespace

Duration Span::at(const SerialSettings& serial) const {
  if (serial == kNoWire) return time;
  return time + from_seconds(characters * std::max(serial.format.bits(), 11) / serial.baud);
}

TimingKeys TimingKeys::over(const TimingKeys& weaker) const {
  const auto pick = [&](auto key) { return (this->*key) ? this->*key : weaker.*key; };
  return {pick(&TimingKeys::response_timeout), pick(&TimingKeys::response_delay), pick(&TimingKeys::frame_gap),
          pick(&TimingKeys::pause_after),      pick(&TimingKeys::min_interval),   pick(&TimingKeys::byte_timeout),
          pick(&TimingKeys::max_age),          pick(&TimingKeys::retries),        pick(&TimingKeys::retry_writes),
          pick(&TimingKeys::share_reads),      pick(&TimingKeys::strict),         pick(&TimingKeys::offline_after),
          pick(&TimingKeys::reply_address),    pick(&TimingKeys::crc_order),      pick(&TimingKeys::marker),
          pick(&TimingKeys::learns_timeout)};
}

Timing resolve(const TimingKeys& keys, const SerialSettings& serial) {
  const auto time = [&](const std::optional<Span>& key, Duration otherwise) {
    return key ? key->at(serial) : otherwise;
  };
  return {
      .response_timeout = time(keys.response_timeout, kDefaultResponseTimeout),
      .response_delay = time(keys.response_delay, 0ms),
      .frame_gap = gap_at(keys.frame_gap.value_or(Span{.characters = kSilentCharacters}), serial),
      .pause_after = time(keys.pause_after, 0ms),
      .min_interval = time(keys.min_interval, 0ms),
      .byte_timeout = time(keys.byte_timeout, std::max<Duration>(50ms, Span{.characters = 20}.at(serial))),
      .max_age = time(keys.max_age, 0ms),
      // The second try of a read that clears would find nothing.
      .retries = keys.retries.value_or(keys.share_reads.value_or(true) ? 1 : 0),
      .retry_writes = keys.retry_writes.value_or(false),
      .share_reads = keys.share_reads.value_or(true),
      .strict = keys.strict.value_or(true),
      .offline_after = keys.offline_after.value_or(2),
      .reply_address = keys.reply_address.value_or(ReplyAddress::same),
      .crc_order = keys.crc_order.value_or(CrcOrder::low_first),
      .marker = keys.marker.value_or(MarkerUse::automatic),
      .learns_timeout = keys.learns_timeout.value_or(false),
  };
}

}  // namespace rtugate
