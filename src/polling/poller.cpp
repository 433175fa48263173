#include "polling/poller.h"

#include <algorithm>

#include "drivers/protocols.h"

namespace rtugate {
namespace {

constexpr Duration kApartFor = 60s;
constexpr Duration kLearntFor = 60s;
constexpr std::size_t kMostLearnt = 64;

Duration learnt_for(const DevicePoll& rule) { return std::max(kLearntFor, 10 * rule.period); }

// These come from the line. Any other exception is the station's word on the request or its values.
bool is_refusal(const Pdu& answer) {
  return is_exception(answer) && exception_in(answer) != Exception::busy &&
         exception_in(answer) != Exception::no_path && exception_in(answer) != Exception::no_reply;
}

}  // namespace

Poller::Poller(const PollingSettings& settings, Time now) : plan_(settings), turns_(plan_.polls.size(), {now, now}) {
  for (std::size_t poll = 0; poll < plan_.polls.size(); ++poll) {
    sources_[plan_.polls[poll].device].polls.push_back(poll);
    enqueue(poll, now);
  }
  for (const DevicePoll& poll : settings.device_polls) {
    if (poll.range) continue;
    sources_[poll.device].learns = &poll;
    const Device& device = settings.device(poll.device);
    if (poll.merges)
      sources_[poll.device].merged.emplace(most_in_one_read(device, Table::holding),
                                           most_in_one_read(device, Table::coil));
  }
  std::map<std::pair<std::size_t, std::string>, std::size_t> stations;
  for (auto& [ref, source] : sources_) {
    source.station = stations.try_emplace({ref.line, station_key(settings.device(ref))}, stations.size()).first->second;
  }
  written_.assign(stations.size(), kLongAgo);
  for (DeviceRef ref; !stations.empty() && ref.line < settings.lines.size(); ++ref.line) {
    for (ref.device = 0; ref.device < settings.lines[ref.line].setup.devices.size(); ++ref.device) {
      const auto station = stations.find({ref.line, station_key(settings.device(ref))});
      if (station != stations.end()) station_of_[ref] = station->second;
    }
  }
}

void Poller::enqueue(std::size_t poll, Time when) {
  auto& queue = sources_.at(plan_.polls[poll].device).queue;
  queue.erase({turns_[poll].queued, poll});
  turns_[poll].queued = when;
  if (when != kNever) queue.emplace(when, poll);
}

std::optional<Poller::Order> Poller::next(Time now) {
  for (auto& [ref, source] : sources_) {
    if (source.is_busy || !(source.part || start_next(source, now))) continue;
    source.is_busy = true;
    source.asked = plan_.polls[source.current].ranges.front();
    return Order{ref, request_for(source)};
  }
  return std::nullopt;
}

bool Poller::start_next(Source& source, Time now) {
  while (!source.queue.empty() && source.queue.begin()->first <= now) {
    source.current = source.queue.begin()->second;
    Turn& turn = turns_[source.current];
    const Duration period = plan_.polls[source.current].period;
    if (turn.due <= now) turn.due += period * ((now - turn.due) / period + 1);
    const bool is_wanted = now <= turn.wanted_until;
    enqueue(source.current, is_wanted ? turn.due : kNever);
    if (now < turn.apart_until) source.part = 0;
    if (is_wanted) return true;
  }
  return false;
}

Request Poller::request_for(const Source& source) const {
  const Poll& poll = plan_.polls[source.current];
  Request request{.device = poll.device.device, .fresh = true};
  request.pdu = read_request(source.part ? plan_.pieces[poll.pieces[*source.part]].range : poll.ranges.front());
  if (!source.part && poll.ranges.size() > 1) request.gathered = poll.ranges;
  if (poll.pieces.empty()) request.keep_for = source.learns->max_age;
  for (const std::size_t piece : poll.pieces) {
    const Duration keep_for = plan_.pieces[piece].keep_for;
    if (keep_for > 0ms && (request.keep_for == 0ms || keep_for < request.keep_for)) request.keep_for = keep_for;
  }
  return request;
}

Time Poller::next_due() const {
  Time due = kNever;
  for (const auto& [ref, source] : sources_) {
    if (!source.is_busy && !source.queue.empty()) due = std::min(due, source.queue.begin()->first);
  }
  return due;
}

std::vector<std::size_t> Poller::take(DeviceRef device, const Answer& answer, Time now) {
  Source& source = sources_.at(device);
  const Poll& poll = plan_.polls[source.current];
  source.is_busy = false;
  if (poll.pieces.empty()) {
    const bool has_learnt = answer.was_sent && source.merged->take(source.asked, answer.pdu, now);
    // After a refusal, the smaller frames are tried at once, before the remembered values run out.
    if (source.merged->expire(now) || has_learnt)
      plan_frames(source, device, is_refusal(answer.pdu) ? now : now + poll.period);
    return {};
  }
  if (source.part) {
    const std::size_t piece = poll.pieces[*source.part];
    store(plan_.pieces[piece], plan_.pieces[piece].range, answer.pdu, answer.sampled, now);
    if (++*source.part == poll.pieces.size()) source.part.reset();
    return {piece};
  }
  const bool has_each = !answer.more.empty();
  if (!has_each && poll.pieces.size() > 1 && is_refusal(answer.pdu)) {
    // One block's bad address must not spoil its neighbours.
    turns_[source.current].apart_until = now + kApartFor;
    source.part = 0;
    return {};
  }
  for (std::size_t n = 0; n < poll.pieces.size(); ++n) {
    const Pdu& own = has_each && n > 0 ? answer.more[n - 1] : answer.pdu;
    store(plan_.pieces[poll.pieces[n]], poll.ranges[has_each ? n : 0], own, answer.sampled, now);
  }
  return poll.pieces;
}

void Poller::take_piece(std::size_t piece, const Answer& answer, Time now) {
  store(plan_.pieces[piece], plan_.pieces[piece].range, answer.pdu, answer.sampled, now);
}

void Poller::store(Piece& piece, const Range& asked, const Pdu& answer, Time sampled, Time now) const {
  if (const auto values = parse_read_answer(asked, answer)) {
    piece.words = slice(*values, asked, piece.range);
    piece.sampled = piece.tried = sampled;
    piece.is_void = false;
  } else {
    piece.tried = now;
    piece.is_void |= piece.is_overheard || is_refusal(answer) || piece.sampled < written_at(piece.device);
  }
}

void Poller::written(DeviceRef device, const std::optional<Range>& range, Time now) {
  const auto station = station_of_.find(device);
  if (station == station_of_.end()) return;
  written_[station->second] = now;
  for (const auto& [ref, source] : sources_) {
    if (!range || source.station != station->second) continue;
    for (const std::size_t poll : source.polls) {
      const std::vector<Range>& ranges = plan_.polls[poll].ranges;
      if (turns_[poll].wanted_until >= now &&
          std::any_of(ranges.begin(), ranges.end(), [&](const Range& each) { return each.overlaps(*range); }))
        enqueue(poll, std::min(turns_[poll].queued, now));
    }
  }
}

void Poller::broadcast_on(std::size_t line, Time now) {
  for (const auto& [ref, station] : station_of_) {
    if (ref.line == line) written_[station] = now;
  }
}

Time Poller::written_at(DeviceRef device) const { return written_[station_of_.at(device)]; }

// Hurried polls queue by when they were last tried, ahead of all others, so that one cannot keep the rest waiting.
void Poller::hurry(std::size_t piece) {
  constexpr Duration kHeadStart = 48h;
  const std::size_t poll = plan_.pieces[piece].poll;
  enqueue(poll, std::min(turns_[poll].queued, plan_.pieces[piece].tried - kHeadStart));
}

Duration Poller::client_reads(DeviceRef device, const Range& range, Time now) {
  const auto found = sources_.find(device);
  if (found == sources_.end() || found->second.learns == nullptr) return 0ms;
  Source& source = found->second;
  const DevicePoll& rule = *source.learns;
  if (source.merged) return rule.max_age;
  const Time wanted_until = now + learnt_for(rule);
  for (const std::size_t poll : source.polls) {
    Turn& turn = turns_[poll];
    if (turn.wanted_until == kNever || turn.wanted_until < now || !plan_.polls[poll].ranges.front().contains(range))
      continue;
    turn.wanted_until = wanted_until;
    return rule.max_age;
  }
  const auto poll = room_to_learn(source, device, now);
  if (!poll) return 0ms;
  plan_.polls[*poll].period = rule.period;
  plan_.polls[*poll].ranges = {range};
  plan_.pieces[plan_.polls[*poll].pieces.front()] = {device, range, rule.period, rule.max_age, *poll};
  turns_[*poll].due = now + rule.period;
  turns_[*poll].wanted_until = wanted_until;
  enqueue(*poll, now + rule.period);
  return rule.max_age;
}

bool Poller::client_was_answered(DeviceRef device, const Range& range, const Answer& answer, Time now) {
  const auto found = sources_.find(device);
  if (found == sources_.end() || !found->second.merged) return false;
  Source& source = found->second;
  bool has_changed = !is_exception(answer.pdu) && source.merged->want(range, now + learnt_for(*source.learns));
  if (answer.was_sent) has_changed |= source.merged->take(range, answer.pdu, now);
  if (has_changed) plan_frames(source, device, now + source.learns->period);
  return has_changed;
}

// A frame that stays keeps its poll, and with it its rhythm. One that is new or has changed is due by `first_poll`.
void Poller::plan_frames(Source& source, DeviceRef device, Time first_poll) {
  std::vector<Range> frames = source.merged->frames();
  // The rest would save little, and go to the device as clients ask.
  std::stable_sort(frames.begin(), frames.end(), [](const Range& a, const Range& b) { return a.count > b.count; });
  frames.resize(std::min(frames.size(), kMostLearnt));
  std::vector<std::size_t> spare;
  for (const std::size_t poll : source.frame_polls) {
    if (turns_[poll].queued == kNever || std::erase(frames, plan_.polls[poll].ranges.front()) == 0)
      spare.push_back(poll);
  }
  std::sort(spare.begin(), spare.end(),
            [&](std::size_t a, std::size_t b) { return turns_[a].queued < turns_[b].queued; });
  while (spare.size() < frames.size()) {
    spare.push_back(plan_.polls.size());
    source.polls.push_back(spare.back());
    source.frame_polls.push_back(spare.back());
    plan_.polls.push_back({device, source.learns->period, {Range{}}, {}});
    turns_.push_back({kNever, kNever});
  }
  for (std::size_t n = 0; n < spare.size(); ++n) {
    Turn& turn = turns_[spare[n]];
    turn.due = n < frames.size() ? std::min(turn.queued, first_poll) : kNever;
    turn.wanted_until = n < frames.size() ? kNever : kLongAgo;
    if (n < frames.size()) plan_.polls[spare[n]].ranges = {frames[n]};
    enqueue(spare[n], turn.due);
  }
}

std::optional<std::size_t> Poller::room_to_learn(Source& source, DeviceRef device, Time now) {
  std::size_t learnt = 0;
  for (const std::size_t poll : source.polls) {
    if (turns_[poll].wanted_until < now && !(source.is_busy && source.current == poll)) return poll;
    if (turns_[poll].wanted_until != kNever) ++learnt;
  }
  if (learnt == kMostLearnt) return std::nullopt;
  plan_.polls.push_back({.device = device, .pieces = {plan_.pieces.size()}});
  plan_.pieces.emplace_back();
  turns_.push_back({kNever, kNever});
  return source.polls.emplace_back(plan_.polls.size() - 1);
}

void Poller::adopt(const Poller& old, const std::map<std::size_t, std::size_t>& moved_to, Time now) {
  for (const auto& [ref, before] : old.sources_) {
    const auto line = moved_to.find(ref.line);
    const auto source = line == moved_to.end() ? sources_.end() : sources_.find({line->second, ref.device});
    if (source == sources_.end() || !source->second.merged || !before.merged) continue;
    source->second.merged = before.merged;
    plan_frames(source->second, source->first, now);
  }
  std::map<std::tuple<DeviceRef, Table, int, int>, const Piece*> known;
  for (const Piece& piece : old.plan_.pieces) {
    const auto line = moved_to.find(piece.device.line);
    if (line != moved_to.end())
      known[{{line->second, piece.device.device}, piece.range.table, piece.range.first, piece.range.count}] = &piece;
  }
  for (Piece& piece : plan_.pieces) {
    const auto found = known.find({piece.device, piece.range.table, piece.range.first, piece.range.count});
    if (found == known.end()) continue;
    const Piece& before = *found->second;
    std::tie(piece.words, piece.sampled, piece.tried, piece.is_void) =
        std::tie(before.words, before.sampled, before.tried, before.is_void);
    written_[station_of_.at(piece.device)] = old.written_at(before.device);
  }
}

}  // namespace rtugate
