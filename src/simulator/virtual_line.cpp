#include "simulator/virtual_line.h"

#include <asm/termbits.h>
#include <fcntl.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "base/timing.h"

namespace rtugate::simulator {

VirtualLine::VirtualLine(std::string link, Wiring wiring)
    : link_(std::move(link)),
      wiring_(std::move(wiring)),
      master_(::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK)),
      adapter_(wiring_.adapter.value_or(AdapterModel{})),
      serial_(wiring_.serial) {
  std::array<char, 64> name{};
  if (!master_ || ::unlockpt(master_.get()) != 0 || ::ptsname_r(master_.get(), name.data(), name.size()) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot make a pseudo-terminal");
  }
  // Held open, or the line would hang up whenever the gateway closes it.
  slave_ = Descriptor{::open(name.data(), O_RDWR | O_NOCTTY | O_CLOEXEC)};
  termios raw{};
  raw.c_cflag = CS8 | CREAD | CLOCAL | B9600;
  raw.c_cc[VMIN] = 1;
  ::ioctl(slave_.get(), TCSETS, &raw);
  if (std::filesystem::is_symlink(link_)) std::filesystem::remove(link_);
  std::filesystem::create_symlink(name.data(), link_);
  thread_ = std::thread{[this] { run(); }};
}

VirtualLine::~VirtualLine() {
  ::unlink(link_.c_str());
  wakeup_.signal();
  thread_.join();
}

void VirtualLine::run() {
  demand_exact_sleeps();
  Time next_talk = wiring_.talker ? Clock::now() : kNever;
  while (true) {
    std::array<pollfd, 2> watched{{{wakeup_.descriptor(), POLLIN, 0}, {master_.get(), POLLIN, 0}}};
    wait_until(watched, std::min({next_talk, adapter_.next_handover(), due_.empty() ? kNever : due_.begin()->first}));
    if (watched[0].revents != 0) return;
    if (watched[1].revents != 0) receive();
    if (const Time now = Clock::now(); now >= next_talk) {
      Reply frame{wiring_.talker->frame(now)};
      if (wiring_.fault) wiring_.fault(frame);
      schedule(frame, now);
      next_talk = std::max(next_talk + wiring_.talker->period, now + serial_.wire_time(frame.bytes.size()));
    }
    deliver();
  }
}

// With nobody listening the buffer fills, and bytes are lost as on a real wire.
void VirtualLine::deliver() {
  Bytes bytes;
  while (!due_.empty() && due_.begin()->first <= Clock::now()) {
    quiet_since_ = std::max(quiet_since_, Clock::now());
    append(bytes, due_.extract(due_.begin()).mapped().bytes);
  }
  while (adapter_.next_handover() <= Clock::now()) append(bytes, adapter_.hand_over());
  while (!on_wire_.empty() && on_wire_.begin()->second <= Clock::now())
    quiet_since_ = std::max(quiet_since_, on_wire_.extract(on_wire_.begin()).mapped());
  if (bytes.empty()) return;
  [[maybe_unused]] const ssize_t count = ::write(master_.get(), bytes.data(), bytes.size());
}

void VirtualLine::receive() {
  const Time now = Clock::now() + adapter_.model().transfer;
  std::array<std::uint8_t, 1024> buffer;
  const ssize_t count = ::read(master_.get(), buffer.data(), buffer.size());
  if (count <= 0) return;
  if (heard_.empty() || now > quiet_since_ || heard_.size() > buffer.size()) {
    const bool collides =
        std::any_of(due_.begin(), due_.end(), [&](const auto& due) { return due.second.frame_began <= now; }) ||
        (!on_wire_.empty() && on_wire_.begin()->first <= now);
    heard_.clear();
    began_ = now;
    gap_ = collides ? -1ns : now - quiet_since_;
    port_baud_ = port_baud();
    serial_.baud = port_baud_ != 0 ? port_baud_ : wiring_.serial.baud;
  }
  const ByteView bytes = ByteView{buffer}.first(static_cast<std::size_t>(count));
  if (wiring_.echo) schedule({copy_of(bytes)}, began_ + serial_.wire_time(heard_.size()));
  append(heard_, bytes);
  quiet_since_ = began_ + serial_.wire_time(heard_.size());
  if (wiring_.observer) wiring_.observer({began_, heard_, gap_});
  offer(now);
}

void VirtualLine::offer(Time now) {
  bool understood = false;
  for (const Instrument& instrument : wiring_.instruments) {
    if (instrument.baud != 0 && port_baud_ != 0 && instrument.baud != port_baud_) continue;
    Reaction reaction = instrument.respond(heard_, now);
    understood |= reaction.has_value();
    if (!reaction || reaction->empty()) continue;
    Reply reply{std::move(*reaction), instrument.delay};
    if (wiring_.fault) wiring_.fault(reply);
    schedule(reply, quiet_since_ + resolve({}, serial_).frame_gap);
  }
  if (understood) heard_.clear();
}

void VirtualLine::schedule(const Reply& reply, Time start) {
  start += reply.delay;
  if (wiring_.adapter) {
    on_wire_.emplace(start, start + serial_.wire_time(reply.bytes.size()));
    for (std::size_t n = 0; n < reply.bytes.size(); ++n)
      adapter_.receive(reply.bytes[n], start + serial_.wire_time(n + 1), serial_);
    return;
  }
  Duration pauses{};
  for (std::size_t first = 0; first < reply.bytes.size(); first += reply.burst, pauses += reply.pause) {
    const ByteView burst = ByteView{reply.bytes}.subspan(first, std::min(reply.burst, reply.bytes.size() - first));
    due_.emplace(start + serial_.wire_time(first + burst.size()) + pauses, Burst{copy_of(burst), start});
  }
}

// A pseudo-terminal keeps the rate that the master sets, though not its parity. 0 under an emulator that cannot tell.
int VirtualLine::port_baud() const {
  termios2 settings{};
  return ::ioctl(master_.get(), TCGETS2, &settings) == 0 ? static_cast<int>(settings.c_ospeed) : 0;
}

}  // namespace rtugate::simulator
