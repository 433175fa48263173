#include "transport/line_runner.h"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "transport/tty/warnings.h"

namespace rtugate {
namespace {

constexpr Duration kLookForPortEvery = 400ms;
constexpr Duration kLongestOpeningPause = 4s;
constexpr Duration kDisturbanceRemembered = 10min;

// The first device's come last, so that the port is left right for a talker.
std::vector<SerialSettings> settings_in_use(const LineSetup& line) {
  std::vector<SerialSettings> all;
  if (line.broadcast || line.devices.empty()) all.push_back(line.serial);
  for (auto device = line.devices.rbegin(); device != line.devices.rend(); ++device) {
    std::erase(all, device->serial);
    all.push_back(device->serial);
  }
  return all;
}

}  // namespace

LineRunner::LineRunner(LineSetup line, PortSetup port, Hooks hooks)
    : port_setup_(std::move(port)), hooks_(std::move(hooks)), line_(std::move(line), hooks_.traffic) {}

LineRunner::~LineRunner() {
  if (!thread_.joinable()) return;
  stop(false);
  thread_.join();
}

void LineRunner::start(bool is_port_free) {
  if (is_port_free && !is_port_free_.exchange(true)) doorbell_.ring();
  if (!thread_.joinable()) thread_ = std::thread{[this] { run(); }};
}

void LineRunner::stop(bool settle) {
  {
    const std::scoped_lock lock{mutex_};
    stopping_ = true;
    settle_ = settle;
    line_.stop(Clock::now());
  }
  start(false);
  doorbell_.ring();
}

void LineRunner::take_over_from(const LineRunner& predecessor) {
  const std::scoped_lock lock{mutex_, predecessor.mutex_};
  line_.inherit_doubt(predecessor.line_.instruments_in_doubt());
}

std::vector<Answer> LineRunner::submit(Request request) {
  const std::scoped_lock lock{mutex_};
  const Time now = Clock::now();
  line_.submit(std::move(request), now);
  wake_if_needed(now);
  return line_.take_answers();
}

std::vector<Answer> LineRunner::cancel(ClientId client) {
  const std::scoped_lock lock{mutex_};
  const Time now = Clock::now();
  line_.cancel(client, now);
  wake_if_needed(now);
  return line_.take_answers();
}

// On a busy line the thread will wake soon enough by itself, and waking it costs more than the request did.
void LineRunner::wake_if_needed(Time now) {
  if (sleeps_until_ == kLongAgo || line_.next_wake(now) >= sleeps_until_) return;
  sleeps_until_ = kLongAgo;
  doorbell_.ring();
}

LineStatus LineRunner::status() const {
  const std::scoped_lock lock{mutex_};
  const Time now = Clock::now();
  LineStatus status = line_.status(now);
  status.warnings = warnings_;
  if (now < disturbed_ + kDisturbanceRemembered) status.warnings.push_back(shared_port_warning(port_setup_.path));
  return status;
}

void LineRunner::peek(const Line::Peeker& peeker) const {
  const std::scoped_lock lock{mutex_};
  line_.peek(peeker);
}

bool LineRunner::has_made_progress() {
  const bool progressed = progressed_.exchange(false) || !thread_.joinable();
  doorbell_.ring();
  return progressed;
}

void LineRunner::run() {
  ::pthread_setname_np(::pthread_self(), ("line " + setup().name).substr(0, 15).c_str());
  demand_exact_sleeps();
  const sched_param priority{port_setup_.realtime_priority};
  if (const int error =
          priority.sched_priority > 0 ? ::pthread_setschedparam(::pthread_self(), SCHED_FIFO, &priority) : 0) {
    hooks_.notice({Notice::Level::warning,
                   "cannot run in real time (" + error_text(error) + "); raise LimitRTPRIO or ulimit -r"});
  }
  while (turn()) progressed_ = true;
  port_.reset();
  finished_ = true;
  if (hooks_.finished) hooks_.finished();
}

bool LineRunner::turn() {
  const bool may_open = is_port_free_;
  if (!port_ && may_open && Clock::now() >= next_opening_) try_to_open();
  // The clock is read first: whatever came before that moment is then heard before any timeout or silence is judged.
  const Time now = Clock::now();
  if (port_) listen();

  std::unique_lock lock{mutex_};
  sleeps_until_ = kLongAgo;
  if (const auto transmission = line_.advance(now)) {
    lock.unlock();
    transmit(*transmission);
    lock.lock();
  }
  Time wake = std::min(line_.next_wake(now), port_ || !may_open ? kNever : next_opening_);
  const bool is_in_gap = port_ && !line_.is_exchanging();
  bool done = false;
  if (stopping_ && !line_.is_exchanging()) {
    wake = std::min(wake, line_.settled_at());
    done = !settle_ || now >= line_.settled_at();
  }
  sleeps_until_ = wake;
  hand_over(lock);
  if (done) return false;

  std::array<pollfd, 3> watched{{{doorbell_.descriptor(), POLLIN, 0},
                                 {port_ ? port_->descriptor() : -1, POLLIN, 0},
                                 {port_ ? port_->visitors_descriptor() : -1, POLLIN, 0}}};
  if (is_in_gap) {
    before_sending_.wait_until(watched, wake);
  } else {
    wait_until(watched, wake);
  }
  if (watched[0].revents != 0) doorbell_.clear();
  if (watched[2].revents != 0) port_->note_visitors();
  if ((watched[1].revents & (POLLERR | POLLHUP | POLLNVAL)) != 0) {
    lose_port(port_setup_.path + " is gone; it is opened again as soon as it is back", kLookForPortEvery);
  }
  return true;
}

void LineRunner::hand_over(std::unique_lock<std::mutex>& lock) {
  std::vector<Answer> answers = line_.take_answers();
  const std::vector<Notice> notices = line_.take_notices();
  lock.unlock();
  if (!answers.empty()) hooks_.answers(std::move(answers));
  for (const Notice& notice : notices) hooks_.notice(notice);
}

void LineRunner::try_to_open() {
  if (const std::scoped_lock lock{mutex_}; stopping_) {
    next_opening_ = kNever;
    return;
  }
  const bool exists = ::access(port_setup_.path.c_str(), F_OK) == 0;
  if (std::exchange(is_missing_, !exists) && !exists) {
    next_opening_ = Clock::now() + kLookForPortEvery;
    return;
  }
  auto opened = Port::open(port_setup_, settings_in_use(setup()), setup().echo);
  if (!opened) {
    // Looking for a missing file is free. Opening a port only to refuse it again is not, and toggles its pins.
    opening_pause_ =
        exists ? std::clamp(opening_pause_ * 2, kLookForPortEvery, kLongestOpeningPause) : kLookForPortEvery;
    return lose_port(opened.error(), opening_pause_);
  }
  port_ = std::move(*opened);
  is_missing_ = false;
  opening_pause_ = {};
  show_warnings(warnings_for(*port_, setup()));
  const std::scoped_lock lock{mutex_};
  line_.port_opened(Clock::now(), port_->takes_wire_time(), Bursts{port_->burst(), port_->latency()});
}

void LineRunner::show_warnings(std::vector<PortWarning> warnings) {
  if (warnings == warnings_) return;
  for (const PortWarning& warning : warnings) hooks_.notice({Notice::Level::warning, warning.text});
  const std::scoped_lock lock{mutex_};
  warnings_ = std::move(warnings);
}

void LineRunner::listen() {
  std::array<std::uint8_t, 4096> buffer;
  const auto bytes = port_->read(buffer);
  if (!bytes) return lose_port(bytes.error(), kLookForPortEvery);
  if (bytes->empty()) return;
  const std::scoped_lock lock{mutex_};
  line_.hear(*bytes, Clock::now());
}

void LineRunner::transmit(const Transmission& transmission) {
  const auto last_bit = port_->transmit(transmission.frame, transmission.serial);
  if (!last_bit) return lose_port(last_bit.error(), kLookForPortEvery);
  const std::scoped_lock lock{mutex_};
  line_.sent(*last_bit);
}

void LineRunner::lose_port(const std::string& reason, Duration retry_after) {
  const bool was_disturbed = port_ && port_->was_disturbed();
  port_.reset();  // While it is held open, a replugged adapter would come back under another name.
  next_opening_ = Clock::now() + retry_after;
  const std::scoped_lock lock{mutex_};
  if (was_disturbed) disturbed_ = Clock::now();
  line_.port_lost(reason, Clock::now());
}

}  // namespace rtugate
