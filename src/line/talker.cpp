#include "line/talker.h"

namespace rtugate {

void Talker::hear(const Heard& heard) {
  if (heard.kind == Heard::Kind::foreign) counters_.foreign_address = heard.sender;
  if (heard.kind != Heard::Kind::reply)
    return counters_.record(heard.kind == Heard::Kind::foreign ? Outcome::foreign : Outcome::garbled);
  if (!stream_.take(heard.bytes)) return;
  counters_.record(Outcome::replied);
  counters_.last_reply = heard_ = heard.at;
}

Answer Talker::answer(const Request& request, Time now) const {
  Answer answer{.pdu = stream_.answer(request.pdu, is_fresh(now)), .sampled = heard_};
  for (std::size_t n = 1; n < request.gathered.size(); ++n)
    answer.more.push_back(stream_.answer(read_request(request.gathered[n]), is_fresh(now)));
  return answer;
}

void Talker::visit_points(const PointVisitor& visitor) const {
  for (const Point& point : device_.profile->points)
    visitor(device_, point.range(), stream_.answer(read_request(point.range()), true), heard_);
}

std::optional<DeviceState> Talker::take_change(Time now) {
  if (is_fresh(now) == (state_ == DeviceState::online)) return std::nullopt;
  return state_ = is_fresh(now) ? DeviceState::online : DeviceState::offline;
}

}  // namespace rtugate
