#include "polling/polling_service.h"

#include <algorithm>

namespace rtugate {

PollingService::PollingService(std::shared_ptr<const PollingSettings> settings, Hooks hooks, const PollingService* old,
                               const std::map<std::size_t, std::size_t>& moved_to)
    : settings_(std::move(settings)), hooks_(std::move(hooks)), poller_(*settings_, hooks_.now()) {
  if (old != nullptr) poller_.adopt(old->poller_, moved_to, hooks_.now());
  const PollPlan& plan = poller_.plan();
  for (std::size_t n = 0; n < settings_->virtual_units.size(); ++n) {
    const VirtualUnit& unit = settings_->virtual_units[n];
    units_.try_emplace(unit.unit, unit, plan.pieces_of_block[n], plan.pieces);
    for (std::size_t block = 0; block < unit.blocks.size(); ++block) {
      for (const std::size_t piece : plan.pieces_of_block[n][block]) {
        feeds_.insert({piece, {unit.unit, block}});
        if (plan.pieces[piece].is_overheard) overheard_pieces_[unit.unit].insert(piece);
      }
    }
  }
}

// An offline device or a stream answers from within `forward`, which comes back here; the outer call does the rest.
void PollingService::poll() {
  static const auto name = std::make_shared<const std::string>("poll");
  if (std::exchange(polling_, true)) return;
  const Time now = hooks_.now();
  while (auto order = poller_.next(now)) {
    Request& request = order->request;
    request.client = hooks_.client;
    request.ticket = Ticket{++tickets_};
    request.client_name = name;
    request.start_by = now + settings_->max_wait;
    hooks_.forward(order->device.line, std::move(request),
                   [this, device = order->device](const Answer& answer) { take(device, answer); });
  }
  polling_ = false;
  hooks_.wake_at(poller_.next_due());
}

void PollingService::refresh_blocks_of(std::size_t piece) {
  const auto [first, last] = feeds_.equal_range(piece);
  for (auto feed = first; feed != last; ++feed) units_.at(feed->second.first).refresh(feed->second.second);
}

// The other master may have written since the last poll. Such a line answers from within `forward`.
void PollingService::fetch_overheard(Unit unit, const Range& range) {
  const auto own = overheard_pieces_.find(unit);
  if (own == overheard_pieces_.end()) return;
  const std::vector<std::size_t> behind = units_.at(unit).pieces_behind(read_request(range));
  for (const std::size_t index : range.first >= kBlockStatusAt ? own->second : std::set(behind.begin(), behind.end())) {
    const Piece& piece = poller_.plan().pieces[index];
    if (!piece.is_overheard) continue;
    Request request{.client = hooks_.client,
                    .ticket = Ticket{++tickets_},
                    .device = piece.device.device,
                    .pdu = read_request(piece.range)};
    hooks_.forward(piece.device.line, std::move(request), [this, index](const Answer& answer) {
      poller_.take_piece(index, answer, hooks_.now());
      refresh_blocks_of(index);
    });
  }
}

void PollingService::take(DeviceRef device, const Answer& answer) {
  for (const std::size_t piece : poller_.take(device, answer, hooks_.now())) refresh_blocks_of(piece);
  // Looked up anew each time, since an answer can bring the client's next question or end its connection.
  for (auto entry = waiting_.begin(); entry != waiting_.end();) {
    const ClientId client = entry->first;
    if (is_ready(entry->second)) settle(waiting_.extract(entry).mapped());
    entry = waiting_.upper_bound(client);
  }
  poll();
}

void PollingService::ask(Unit unit, ClientId client, Pdu request, Settled settled) {
  if (!units_.contains(unit)) return settled(exception_for(request, Exception::no_path));
  if (const auto fault = check_data_request(request)) return settled(exception_for(request, *fault));
  Waiting waiting{unit, std::move(request), std::move(settled), {}};
  for (const std::size_t index : units_.at(unit).pieces_behind(waiting.request)) {
    waiting.needs.emplace_back(index, poller_.written_at(poller_.plan().pieces[index].device));
  }
  if (is_ready(waiting)) return settle(waiting);
  waiting_[client] = std::move(waiting);
  poll();
}

std::optional<Pdu> PollingService::read_at_once(Unit unit, ByteView request) const {
  const auto found = units_.find(unit);
  const auto range = parse_read(request);
  if (found == units_.end() || !range || overheard_pieces_.contains(unit)) return std::nullopt;
  for (const std::size_t index : found->second.pieces_behind(request)) {
    const Piece& piece = poller_.plan().pieces[index];
    if (piece.predates(poller_.written_at(piece.device))) return std::nullopt;
  }
  return found->second.read(*range, hooks_.now());
}

// Every piece is checked each time: one that had no value may since have got one from a poll that began before the
// write.
bool PollingService::is_ready(const Waiting& waiting) {
  bool is_ready = true;
  for (const auto& [piece, written] : waiting.needs) {
    if (!poller_.plan().pieces[piece].predates(written)) continue;
    poller_.hurry(piece);
    is_ready = false;
  }
  return is_ready;
}

void PollingService::settle(const Waiting& waiting) {
  const VirtualRegisters& unit = units_.at(waiting.unit);
  if (const auto range = parse_read(waiting.request)) {
    fetch_overheard(waiting.unit, *range);
    return waiting.settled(unit.read(*range, hooks_.now()));
  }
  auto writes = unit.writes_for(waiting.request, hooks_.now());
  if (const auto* exception = std::get_if<Exception>(&writes))
    return waiting.settled(exception_for(waiting.request, *exception));
  waiting.settled(std::get<0>(std::move(writes)));
}

void PollingService::hand_questions_to(PollingService& successor) {
  for (auto& [client, waiting] : std::exchange(waiting_, {}))
    successor.ask(waiting.unit, client, std::move(waiting.request), std::move(waiting.settled));
}

void PollingService::written(DeviceRef device, const Pdu& request) {
  if (device.device == kBroadcast) return poller_.broadcast_on(device.line, hooks_.now());
  const auto write = parse_write(request);
  poller_.written(device, write ? std::optional{write->range} : std::nullopt, hooks_.now());
  poll();
}

void PollingService::client_was_answered(DeviceRef device, const Range& range, const Answer& answer) {
  if (poller_.client_was_answered(device, range, answer, hooks_.now())) hooks_.wake_at(poller_.next_due());
}

Duration PollingService::client_reads(DeviceRef device, const Range& range) {
  if (settings_->device_polls.empty()) return 0ms;
  const Duration keep_for = poller_.client_reads(device, range, hooks_.now());
  if (keep_for > 0ms) hooks_.wake_at(poller_.next_due());
  return keep_for;
}

}  // namespace rtugate
