#include "server/tls/handshaker.h"

#include <fmt/core.h>
#include <pthread.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <utility>

#include "base/text.h"

namespace rtugate {
namespace {

// Not SCHED_IDLE: on a busy machine that would leave too little time to let anybody in.
constexpr int kHandshakeNiceness = 10;

bool is_plain_modbus(ByteView first) { return first.size() >= 6 && word_at(first, 2) == 0 && first[4] == 0; }

}  // namespace

Handshaker::Handshaker(std::function<void(Handshake)> finished)
    : finished_(std::move(finished)), thread_([this] { run(); }) {}

Handshaker::~Handshaker() {
  stopping_ = true;
  wakeup_.signal();
  thread_.join();
}

bool Handshaker::begin(Handshake handshake) {
  {
    const std::scoped_lock lock{mutex_};
    if (arrivals_.size() >= HandshakeQueue::kMostHeld) return false;
    arrivals_.push_back(std::move(handshake));
  }
  wakeup_.signal();
  return true;
}

void Handshaker::run() {
  ::pthread_setname_np(::pthread_self(), "handshakes");
  const auto self = static_cast<id_t>(::gettid());
  ::setpriority(PRIO_PROCESS, self, ::getpriority(PRIO_PROCESS, self) + kHandshakeNiceness);
  while (!stopping_) {
    const Time now = Clock::now();
    while (const auto verdict = queue_.next(now)) obey(*verdict);
    std::vector<pollfd> sockets;
    std::vector<Id> ids;
    for (const auto& [id, each] : pending_) {
      if (each.events == 0) continue;
      sockets.push_back({each.handshake.socket.get(), each.events, 0});
      ids.push_back(id);
    }
    sockets.push_back({wakeup_.descriptor(), POLLIN, 0});
    wait_until(sockets, queue_.deadline(now));
    for (std::size_t n = 0; n < ids.size() && !stopping_; ++n) {
      if (sockets[n].revents != 0) pending_.at(ids[n]).handshake.stream ? advance(ids[n]) : hear_first_bytes(ids[n]);
    }
    if (sockets.back().revents != 0) take_arrivals();
  }
}

void Handshaker::take_arrivals() {
  wakeup_.clear();
  std::vector<Handshake> arrivals;
  {
    const std::scoped_lock lock{mutex_};
    arrivals.swap(arrivals_);
  }
  for (Handshake& handshake : arrivals) {
    queue_.add(++last_id_, handshake.peer.address, Clock::now());
    pending_.emplace(last_id_, Pending{std::move(handshake)});
  }
}

void Handshaker::obey(const HandshakeQueue::Verdict& verdict) {
  using Kind = HandshakeQueue::Verdict::Kind;
  if (verdict.kind == Kind::crowded_out) return finish(verdict.id, "too many TLS handshakes are unfinished");
  if (verdict.kind == Kind::too_slow) {
    return finish(verdict.id,
                  fmt::format("it did not finish the TLS handshake in {}", to_string(HandshakeQueue::kTimeLimit)));
  }
  auto& [handshake, events] = pending_.at(verdict.id);
  handshake.stream = std::make_unique<TlsStream>(handshake.context, handshake.socket.get());
  events = POLLIN;
}

void Handshaker::hear_first_bytes(Id id) {
  Pending& pending = pending_.at(id);
  std::array<std::uint8_t, 6> first{};
  const ssize_t count = ::recv(pending.handshake.socket.get(), first.data(), first.size(), MSG_PEEK);
  if (count < 0 && errno == EAGAIN) return;
  if (count > 0 && !is_plain_modbus(ByteView{first}.first(static_cast<std::size_t>(count)))) {
    pending.events = 0;
    return queue_.has_spoken(id);
  }
  queue_.remove(id);
  finish(id, count > 0 ? "it sent plain Modbus TCP to a TLS port; turn on TLS in the client, or use a plain listener"
                       : "it hung up before the TLS handshake");
}

void Handshaker::advance(Id id) {
  auto& [handshake, events] = pending_.at(id);
  const TlsStream::Step step = handshake.stream->shake_hands();
  if (step == TlsStream::Step::needs_input || step == TlsStream::Step::needs_room) {
    events = step == TlsStream::Step::needs_input ? POLLIN : POLLOUT;
    return;
  }
  queue_.remove(id);
  finish(id, handshake.stream->fault());
}

void Handshaker::finish(Id id, std::string refusal) {
  Handshake handshake = std::move(pending_.extract(id).mapped().handshake);
  handshake.refusal = std::move(refusal);
  if (!handshake.refusal.empty()) {
    // Closing with bytes unread sends a reset, which can cost the client the alert that tells it why.
    std::array<std::uint8_t, 8192> unread{};
    ::recv(handshake.socket.get(), unread.data(), unread.size(), 0);
    handshake.stream.reset();
    handshake.socket = {};
  }
  finished_(std::move(handshake));
}

}  // namespace rtugate
