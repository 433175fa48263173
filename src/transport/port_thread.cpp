#include "transport/port_thread.h"

#include <pthread.h>

#include <algorithm>
#include <array>

#include "base/text.h"

namespace rtugate {
namespace {

constexpr Duration kWarningRemembered = 10min;
// A connection that ends sooner after a reply was not ended for being idle.
constexpr Duration kSurelyIdle = 100ms;

}  // namespace

PortThread::PortThread(std::string name, PortSetup port, const LineSetup& line, std::shared_ptr<PortLogic> logic,
                       HandOver hand_over, Hooks hooks)
    : port_(std::move(port)),
      hand_over_(std::move(hand_over)),
      hooks_(std::move(hooks)),
      connects_on_demand_(!line.listen_only && !line.is_stream()),
      logic_(std::move(logic)),
      transport_(make_transport(port_, line)),
      thread_([this, name = std::move(name)] { run(name); }) {}

PortThread::~PortThread() {
  stop(false);
  thread_.join();
}

void PortThread::take_port(const Legacy& legacy) {
  const std::scoped_lock lock{mutex_};
  logic_->inherit(legacy);
  has_port_ = true;
  wakeup_.signal();
}

void PortThread::stop(bool settle) {
  {
    const std::scoped_lock lock{mutex_};
    stopping_ = true;
    settle_ = settle;
    logic_->stop(Clock::now());
  }
  wakeup_.signal();
}

// On a busy line the thread will wake soon enough by itself, and waking it costs more than the request did. Woken under
// the lock, it would only go to sleep again on that.
void PortThread::unlock_and_wake(Lock& lock, Time now) {
  if (logic_->has_work()) last_work_ = now;
  const bool must_reopen = is_resting_ && logic_->has_work();
  if (must_reopen) is_resting_ = false;
  const bool must_wake = must_reopen || (sleeps_until_ != kLongAgo && logic_->next_wake(now) < sleeps_until_);
  if (must_wake) sleeps_until_ = kLongAgo;
  lock.unlock();
  if (must_wake) wakeup_.signal();
}

std::vector<PortWarning> PortThread::warnings(Time now) const {
  std::vector<PortWarning> all = warnings_;
  if (now < lost_at_ + kWarningRemembered) all.push_back(loss_warning_);
  return all;
}

bool PortThread::has_made_progress() {
  const bool progressed = progressed_.exchange(false) || finished_;
  wakeup_.signal();
  return progressed;
}

void PortThread::run(const std::string& name) {
  ::pthread_setname_np(::pthread_self(), name.substr(0, 15).c_str());
  demand_exact_sleeps();
  const sched_param priority{port_.realtime_priority};
  if (const int error =
          priority.sched_priority > 0 ? ::pthread_setschedparam(::pthread_self(), SCHED_FIFO, &priority) : 0) {
    hooks_.notice({Notice::Level::warning,
                   "cannot run in real time (" + error_text(error) + "); raise LimitRTPRIO or ulimit -r"});
  }
  while (turn()) progressed_ = true;
  transport_->close();
  finished_ = true;
  if (hooks_.finished) hooks_.finished();
}

bool PortThread::turn() {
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
  const Time idle_at = close_if_idle(now);
  const bool tries_again = !transport_->is_open() && wants_port();
  Time wake = std::min({logic_->next_wake(now), idle_at, tries_again ? transport_->next_attempt() : kNever});
  const bool is_in_gap = transport_->is_open() && !logic_->is_exchanging();
  const bool awaits_bytes = logic_->awaits_bytes(now);
  if (transport_->is_open() && logic_->needs_vigil()) wake = std::min(wake, vigil_.next_look());
  bool done = false;
  if (stopping_ && !logic_->has_work()) {
    wake = std::min(wake, logic_->settled_at());
    done = !settle_ || now >= logic_->settled_at();
  }
  sleeps_until_ = wake;
  const std::vector<Notice> notices = logic_->take_notices();
  hand_over_(lock);
  for (const Notice& notice : notices) hooks_.notice(notice);
  if (done) return false;

  const Transport::Watched own =
      transport_->is_open() || tries_again ? transport_->watched() : Transport::Watched{{{-1, 0, 0}, {-1, 0, 0}}};
  std::array<pollfd, 3> watched{{{wakeup_.descriptor(), POLLIN, 0}, own[0], own[1]}};
  if (!awaits_bytes) watched[1].fd = -1;
  if (is_in_gap) {
    before_sending_.wait_until(watched, wake);
  } else {
    wait_until(watched, wake);
  }
  if (watched[0].revents != 0) wakeup_.clear();
  if (const auto failure = transport_->handle({watched[1], watched[2]})) lose_port(*failure);
  return true;
}

void PortThread::renew_if_spent(Time now) {
  if (!transport_->is_open() || logic_->is_exchanging()) return;
  if (transport_->is_spent()) {
    logic_->saw(Habit::single_use, now);
  } else if (!logic_->wants_new_connection(now)) {
    return;
  }
  transport_->close();
  logic_->port_closed(now);
}

// Returns when to look again.
Time PortThread::close_if_idle(Time now) {
  if (!port_.host || !port_.host->close_when_idle || !transport_->is_open() || logic_->has_work()) return kNever;
  const Time idle_at = last_work_ + *port_.host->close_when_idle;
  if (now < idle_at) return idle_at;
  transport_->close();
  logic_->port_closed(now);
  is_resting_ = true;
  return kNever;
}

void PortThread::try_to_open() {
  if (const std::scoped_lock lock{mutex_}; !wants_port()) return;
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

void PortThread::listen() {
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

void PortThread::transmit(const Transmission& transmission) {
  const auto last_bit = transport_->transmit(transmission.frame, transmission.serial);
  if (!last_bit) return lose_port(last_bit.failure());
  // Sending may take as long as the frame does, and the other end is silent meanwhile.
  vigil_.excuse(transmission.serial.wire_time(transmission.frame.size()), Clock::now());
  const std::scoped_lock lock{mutex_};
  logic_->sent(*last_bit);
}

void PortThread::lose_port(const Failure& failure) {
  const auto warning = transport_->close();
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
