#include "server/session.h"

#include <algorithm>

namespace rtugate {

void Session::receive(ByteView bytes, Time now) {
  if (input_ended_) return;
  framer_.feed(bytes);
  last_input_ = now;
  pump(now);
}

void Session::end_input(Time now) {
  input_ended_ = true;
  pump(now);
}

void Session::answer(Ticket ticket, Pdu pdu, Time now) {
  Slot& slot = slots_.at(static_cast<std::size_t>(static_cast<std::uint64_t>(ticket) - first_ticket_));
  if (is_exception(pdu)) ++exceptions_;
  slot.adu.pdu = std::move(pdu);
  slot.answered = true;
  pump(now);
}

Time Session::deadline() const {
  if (frame_began_ == kNever || input_ended_) return kNever;
  return framer_.needs_pause() ? last_input_ + kRtuPause : frame_began_ + kHalfFrameLimit;
}

void Session::tick(Time now) {
  if (now < deadline()) return;
  if (framer_.needs_pause()) {
    if (auto adu = framer_.end_by_pause()) enqueue(std::move(*adu), now);
    return pump(now);
  }
  fault_ = "it left a request unfinished";
  input_ended_ = true;
}

void Session::output_sent(std::size_t count, Time now) {
  output_.erase(output_.begin(), output_.begin() + static_cast<std::ptrdiff_t>(count));
  pump(now);
}

void Session::enqueue(Adu adu, Time now) {
  slots_.push_back({std::move(adu), now});
  frame_began_ = kNever;
  ++requests_;
}

// The router may answer from within `ask`, which comes back here; the outer call then does the rest.
void Session::pump(Time now) {
  if (std::exchange(pumping_, true)) return;
  for (bool moved = true; moved;) {
    moved = flush_answered() || dispatch_next();
    if (moved || is_full()) continue;
    auto adu = framer_.next();
    if (!adu && input_ended_) adu = framer_.end_by_pause();
    if (adu) {
      enqueue(std::move(*adu), now);
      moved = true;
    }
  }
  pumping_ = false;
  // While the client is held back, the unfinished request is our doing and not its own.
  frame_began_ = framer_.mid_frame() && !is_full() ? std::min(frame_began_, now) : kNever;
  if (framer_.broken()) {
    fault_ = framing_ == TcpFraming::modbus_tcp ? "it sent something that is not Modbus TCP"
                                                : "it sent something that is not Modbus RTU";
    input_ended_ = true;
  }
}

bool Session::flush_answered() {
  if (slots_.empty() || !slots_.front().answered) return false;
  const Adu& adu = slots_.front().adu;
  // An RTU master expects no answer to a broadcast, and would take one for the next request's.
  if (framing_ == TcpFraming::modbus_tcp || !router_.is_broadcast(asker_, adu.unit)) append_adu(output_, framing_, adu);
  slots_.pop_front();
  ++first_ticket_;
  --dispatched_;
  return true;
}

bool Session::dispatch_next() {
  if (dispatched_ == slots_.size()) return false;
  Slot& slot = slots_[dispatched_];
  const bool stands_alone = router_.is_in_memory(asker_, slot.adu.unit);
  if (dispatched_ > 0 && (stands_alone || last_stands_alone_)) return false;
  last_stands_alone_ = stands_alone;
  const Ticket ticket{first_ticket_ + dispatched_++};
  router_.ask(asker_, ticket, slot.adu.unit, std::move(slot.adu.pdu), slot.asked);
  return true;
}

}  // namespace rtugate
