#include "polling/polling.h"

#include <algorithm>

namespace rtugate {

Polling::Polling(const Polls& polls, const Links& links, Time now) {
  sources_.reserve(polls.size());
  for (const auto& [ref, wanted] : polls) {
    const DeviceLink link = DeviceLink::to(ref, links);
    index_of_[&link.device()] = sources_.size();
    sources_.push_back({ref, link, station_key(link.device()), Poller{link.device(), wanted, now}});
  }
}

void Polling::succeed(Polling* old, Time now) {
  if (old == nullptr) return;
  client_ = ClientId{static_cast<std::uint64_t>(old->client_) - 1};
  for (std::size_t n = 0; n < old->sources_.size(); ++n) {
    const Source& before = old->sources_[n];
    before.link.line->withdraw(old->client_, Ticket{n}, true);
    if (Poller* own = poller_of(before.link.device())) own->adopt(before.poller, now);
  }
}

Answers Polling::start(Time now, Duration max_wait) {
  static const auto name = std::make_shared<const std::string>("poll");
  Answers answers;
  for (std::size_t n = 0; n < sources_.size(); ++n) {
    auto request = sources_[n].poller.next(now);
    if (!request) continue;
    request->client = client_;
    request->ticket = Ticket{n};
    request->client_name = name;
    request->device = sources_[n].link.index;
    request->start_by = now + max_wait;
    for (Answer& answer : sources_[n].link.line->submit(std::move(*request))) answers.push_back(std::move(answer));
  }
  return answers;
}

Time Polling::next_due() const {
  Time due = kNever;
  for (const Source& source : sources_) due = std::min(due, source.poller.next_due());
  return due;
}

std::pair<DeviceRef, std::vector<Range>> Polling::take(const Answer& answer, Time now) {
  Source& source = sources_[static_cast<std::size_t>(answer.ticket)];
  return {source.ref, source.poller.take(answer, now)};
}

bool Polling::client_was_answered(const DeviceLink& device, const Pdu& request, const Answer& answer, Time now) {
  if (sources_.empty()) return false;
  if (const auto range = parse_read(request)) {
    Poller* poller = poller_of(device.device());
    return poller != nullptr && poller->client_was_answered(*range, answer, now);
  }
  const auto write = answer.was_sent ? parse_write(request) : std::nullopt;
  if (!write) return false;
  const std::string station = station_key(device.device());
  for (Source& source : sources_) {
    if (source.link.line == device.line && source.station == station) source.poller.written(write->range, now);
  }
  return true;
}

Poller* Polling::poller_of(const Device& device) {
  const auto found = index_of_.find(&device);
  return found == index_of_.end() ? nullptr : &sources_[found->second].poller;
}

}  // namespace rtugate
