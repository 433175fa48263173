#include "base/wait.h"

#include <sys/eventfd.h>
#include <sys/prctl.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace rtugate {

void wait_until(std::span<pollfd> descriptors, Time deadline) {
  timespec timeout{};
  if (deadline != kNever) {
    const Duration left = std::max<Duration>(deadline - Clock::now(), 0ns);
    timeout.tv_sec = static_cast<decltype(timeout.tv_sec)>(left / 1s);
    timeout.tv_nsec = static_cast<decltype(timeout.tv_nsec)>((left % 1s).count());
  }
  for (pollfd& descriptor : descriptors) descriptor.revents = 0;
  ::ppoll(descriptors.data(), descriptors.size(), deadline == kNever ? nullptr : &timeout, nullptr);
}

void PreciseSleeper::wait_until(std::span<pollfd> descriptors, Time deadline) {
  constexpr Duration kLongestLead = 150us;
  const Time alarm = deadline == kNever ? kNever : deadline - lead_;
  const bool sleeps = Clock::now() < alarm;
  rtugate::wait_until(descriptors, alarm);
  const Time now = Clock::now();
  if (now < alarm) return;
  // These steps balance where two sleeps in five still end late. Fewer would cost much more spinning.
  if (sleeps) lead_ = std::clamp<Duration>(lead_ + (now > deadline ? 3us : -2us), 0us, kLongestLead);
  while (Clock::now() < deadline) continue;
}

void demand_exact_sleeps() { ::prctl(PR_SET_TIMERSLACK, 1UL); }

Wakeup::Wakeup() : event_(::eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) {
  if (!event_) throw std::system_error(errno, std::generic_category(), "eventfd");
}

void Wakeup::signal() const { ::eventfd_write(event_.get(), 1); }

void Wakeup::clear() const {
  eventfd_t count = 0;
  ::eventfd_read(event_.get(), &count);
}

}  // namespace rtugate
