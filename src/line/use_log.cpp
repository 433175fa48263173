#include "line/use_log.h"

namespace rtugate {
namespace {

// FNV-1a. Two uses that collided would only be added up in the advice.
std::uint64_t hashed(std::uint64_t hash, ByteView bytes) {
  for (const std::uint8_t byte : bytes) hash = (hash ^ byte) * 0x100000001B3U;
  return hash;
}

}  // namespace

void UseLog::add(const Request& request, Duration cost, bool was_answered, Time now) {
  if (now >= current_.began + kPeriod) {
    current_.ended = now - cost;
    last_ = current_.uses.empty() ? nullptr : std::make_shared<const UsePeriod>(std::move(current_));
    current_ = {now - cost, now};
    places_.clear();
  }
  const ByteView pdu = request.pdu;
  const bool is_read = pdu[0] <= function::read_input && pdu.size() == 5;
  std::uint64_t key =
      0xCBF29CE484222325U ^ request.device ^ (request.host ? 0 : static_cast<std::uint64_t>(request.client) << 16U);
  key = hashed(hashed(key, request.host.value_or(IpAddress{}).bytes), is_read ? pdu : ByteView{});
  if (current_.uses.size() == kMostUses && !places_.contains(key)) return;
  const auto [place, is_new] = places_.try_emplace(key, current_.uses.size());
  if (is_new)
    current_.uses.push_back(
        {request.host, request.host ? nullptr : request.client_name, request.device, parse_read(pdu)});
  LineUse& use = current_.uses[place->second];
  ++use.frames;
  use.unanswered += was_answered ? 0 : 1;
  use.busy += cost;
}

}  // namespace rtugate
