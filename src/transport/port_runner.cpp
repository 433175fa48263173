#include "transport/port_runner.h"

#include <algorithm>
#include <array>

namespace rtugate {
namespace {

constexpr Duration kWarningRemembered = 10min;
// A connection that ends sooner after a reply was not ended for being idle.
constexpr Duration kSurelyIdle = 100ms;

}  // namespace

PortRunner::PortRunner(const std::string& name, PortSetup port, const LineSetup& line, std::shared_ptr<PortLogic> logic,
                       HandOver hand_over, Hooks hooks, std::unique_ptr<Pacer> pacer)
    : port_(std::move(port)),
      hand_over_(std::move(hand_over)),
      hooks_(std::move(hooks)),
      connects_on_demand_(!line.listen_only && !line.is_stream()),
      logic_(std::move(logic)),
      transport_(make_transport(port_, line)),
      pacer_(pacer ? std::move(pacer) : make_thread_pacer(name, port_.realtime_priority, hooks_.notice)) {
  pacer_->start([this](const Transport::Watched& found) { return turn(found); });
}

PortRunner::~PortRunner() {
  stop(false);
  pacer_->join();
}

void PortRunner::take_port(const Legacy& legacy) {
  const std::scoped_lock lock{mutex_};
  logic_->inherit(legacy);
  has_port_ = true;
  pacer_->wake();
}

void PortRunner::stop(bool settle) {
  {
    const std::scoped_lock lock{mutex_};
    stopping_ = true;
    settle_ = settle;
    logic_->stop(Clock::now());
  }
  pacer_->wake();
}

// A busy line will wake soon enough by itself, and waking it costs more than the request did. Woken under
// the lock, a thread would only go to sleep again on that.
void PortRunner::unlock_and_wake(Lock& lock, Time now) {
  if (logic_->has_work()) last_work_ = now;
  const bool must_reopen = is_resting_ && logic_->has_work();
  if (must_reopen) is_resting_ = false;
  const bool must_wake = must_reopen || (sleeps_until_ != kLongAgo && logic_->next_wake(now) < sleeps_until_);
  if (must_wake) sleeps_until_ = kLongAgo;
  lock.unlock();
  if (must_wake) pacer_->wake();
}

std::vector<PortWarning> PortRunner::warnings(Time now) const {
  std::vector<PortWarning> all = warnings_;
  if (now < lost_at_ + kWarningRemembered) all.push_back(loss_warning_);
  return all;
}

bool PortRunner::has_made_progress() {
  const bool progressed = progressed_.exchange(false) || finished_;
  pacer_->wake();
  return progressed;
}

std::optional<Pacer::Wait> PortRunner::turn(const Transport::Watched& found) {
  if (const auto failure = transport_->handle(found)) lose_port(*failure);
  if (!transport_->is_open() && Clock::now() >= transport_->next_attempt()) try_to_open();
  // The clock is read first: whatever came before that moment is then heard before any timeout or silence is judged.
  const Time now = Clock::now();
  if (transport_->is_open()) listen();

  Lock lock{mutex_};
  sleeps_until_ = kLongAgo;
  if (logic_->has_work()) last_work_ = now;
  renew_if_spent(now);
  if (const auto transmission = logic_->advance(now)) {
    lock.unlock();
    transmit(*transmission);
    lock.lock();
  }
  renew_if_spent(now);
  const auto wait = next_wait(now);
  sleeps_until_ = wait ? wait->until : kLongAgo;
  const std::vector<Notice> notices = logic_->take_notices();
  hand_over_(lock);
  for (const Notice& notice : notices) hooks_.notice(notice);
  progressed_ = true;
  if (wait) return wait;
  close();
  finished_ = true;
  if (hooks_.finished) hooks_.finished();
  return std::nullopt;
}

std::optional<Pacer::Wait> PortRunner::next_wait(Time now) {
  const Time idle_at = close_if_idle(now);
  const bool is_open = transport_->is_open();
  const bool tries_again = !is_open && wants_port();
  Pacer::Wait wait{
      .until = std::min({logic_->next_wake(now), idle_at, tries_again ? transport_->next_attempt() : kNever}),
      .is_exact = is_open && !logic_->is_exchanging()};
  if (is_open || tries_again) wait.watched = transport_->watched();
  if (!logic_->awaits_bytes(now)) wait.watched[0].fd = -1;
  if (is_open && logic_->needs_vigil()) wait.until = std::min(wait.until, vigil_.next_look());
  if (!stopping_ || logic_->has_work()) return wait;
  wait.until = std::min(wait.until, logic_->settled_at());
  return settle_ && now < logic_->settled_at() ? std::optional{wait} : std::nullopt;
}

void PortRunner::renew_if_spent(Time now) {
  if (!transport_->is_open() || logic_->is_exchanging()) return;
  if (transport_->is_spent()) {
    logic_->saw(Habit::single_use, now);
  } else if (!logic_->wants_new_connection(now)) {
    return;
  }
  close();
  logic_->port_closed(now);
}

// Returns when to look again.
Time PortRunner::close_if_idle(Time now) {
  if (!port_.host || !port_.host->close_when_idle || !transport_->is_open() || logic_->has_work()) return kNever;
  const Time idle_at = last_work_ + *port_.host->close_when_idle;
  if (now < idle_at) return idle_at;
  close();
  logic_->port_closed(now);
  is_resting_ = true;
  return kNever;
}

void PortRunner::try_to_open() {
  if (const std::scoped_lock lock{mutex_}; !wants_port()) return;
  pacer_->let_go();
  const auto failure = transport_->open();
  const std::vector<PortWarning> found = transport_->is_open() ? transport_->warnings() : warnings_;
  for (std::size_t n = 0; n < found.size() && found != warnings_; ++n)
    hooks_.notice({Notice::Level::warning, found[n].text});
  const std::scoped_lock lock{mutex_};
  warnings_ = found;
  last_work_ = Clock::now();
  vigil_.begin(last_work_);
  if (failure) logic_->port_lost(failure->message, Clock::now(), transport_->cause());
  if (transport_->is_open()) logic_->port_opened(Clock::now(), transport_->takes_wire_time(), transport_->bursts());
}

void PortRunner::listen() {
  std::array<std::uint8_t, 4096> buffer;
  const auto bytes = transport_->read(buffer);
  if (!bytes) return lose_port(bytes.failure());
  if (bytes->empty() && !logic_->needs_vigil()) return;
  const std::scoped_lock lock{mutex_};
  const Time now = Clock::now();
  logic_->held_up(vigil_.look(now));
  if (bytes->empty()) return;
  if (logic_->has_work()) last_work_ = now;
  logic_->hear(*bytes, now);
}

void PortRunner::transmit(const Transmission& transmission) {
  const auto last_bit = transport_->transmit(transmission.frame, transmission.serial);
  if (!last_bit) return lose_port(last_bit.failure());
  // Sending may take as long as the frame does, and the other end is silent meanwhile.
  vigil_.excuse(transmission.serial.wire_time(transmission.frame.size()), Clock::now());
  const std::scoped_lock lock{mutex_};
  logic_->sent(*last_bit);
}

std::optional<PortWarning> PortRunner::close() {
  pacer_->let_go();
  return transport_->close();
}

void PortRunner::lose_port(const Failure& failure) {
  const auto warning = close();
  if (warning && Clock::now() > lost_at_ + kWarningRemembered) hooks_.notice({Notice::Level::warning, warning->text});
  const std::scoped_lock lock{mutex_};
  if (warning) std::tie(loss_warning_, lost_at_) = std::pair{*warning, Clock::now()};
  const Time now = Clock::now();
  if (!transport_->reopens_at_once()) return logic_->port_lost(failure.message, now, transport_->cause());
  is_resting_ = connects_on_demand_ && !logic_->has_work();
  if (is_resting_ && now > last_work_ + kSurelyIdle) logic_->saw(Habit::closes_idle, now);
  logic_->port_closed(now);
}

}  // namespace rtugate
