#include "transport/tty/port.h"

#include <fmt/core.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "transport/tty/parity.h"
#include "transport/tty/terminal.h"

namespace rtugate {
namespace {

// A write reaches the adapter with the next USB frame, or the one after it.
constexpr Duration kUsbDelay = 2ms;
constexpr Duration kCheckSettingsEvery = 1s;

Failure busy_port(const std::string& path, Kernel& kernel) {
  const std::string holder = kernel.holder_of(path);
  if (!holder.empty())
    return {fmt::format("{} is in use by {}; stop that program, or name another port", path, holder)};
  return {fmt::format("{0} is in use by another program or line; \"sudo fuser -v {0}\" shows which", path)};
}

Failure unopened(const std::string& path, int error, Kernel& kernel) {
  if (error == EBUSY) return busy_port(path, kernel);
  if (error == ENOENT)
    return {fmt::format("{} does not exist; plug in the adapter, or see \"ls /dev/serial/by-id\" for its name", path)};
  if (error == EACCES) {
    const std::string group = kernel.group_of(path);
    if (group == "root" || group == "tty") {
      return {
          fmt::format("no permission to open {}, which belongs to the group {} and not to dialout; if it is the "
                      "serial console, turn that off (raspi-config, Interface Options, Serial Port)",
                      path, group)};
    }
    return {fmt::format(
        "no permission to open {0}; add the user to the group {1} (sudo usermod -aG {1} USER) and log in again", path,
        group.empty() ? "dialout" : group)};
  }
  if (error == EPERM) {
    return {
        fmt::format("{0} is not among the devices that this service may use; add \"DeviceAllow={0} rw\" with "
                    "\"systemctl edit rtugate\"",
                    path)};
  }
  return {fmt::format("cannot open {}: {}", path, error_text(error))};
}

}  // namespace

Port::Port(PortSetup setup, Kernel& kernel, int descriptor)
    : setup_(std::move(setup)),
      kernel_(kernel),
      tty_(kernel, descriptor),
      is_pseudo_(kernel.is_pseudo_terminal(descriptor)) {}

Port::~Port() {
  if (!terminal_) return;
  if (!is_pseudo_ && last_bit_ != kLongAgo) kernel_.sleep_until(last_bit_ + kUsbDelay);
  // Settings that another program has made since are not ours to undo.
  if (!terminal_->was_changed()) terminal_->restore_settings(setup_.direction == Direction::rts && !setup_.active_high);
  kernel_.flush(tty_.get());  // Or closing would wait half a minute for bytes that a dead adapter never takes.
  pin_.reset();
  terminal_->restore_driver_modes();
  tty_.control(TIOCNXCL);
}

Result<std::unique_ptr<Port>> Port::open(const PortSetup& setup, const std::vector<SerialSettings>& settings, bool echo,
                                         Kernel& kernel) {
  if (kernel.is_console(setup.path)) {
    return Failure{
        fmt::format("{} is the serial console; turn that off (raspi-config, Interface Options, Serial Port) "
                    "and reboot",
                    setup.path)};
  }
  const int descriptor = kernel.open(setup.path);
  if (descriptor < 0) return unopened(setup.path, -descriptor, kernel);
  std::unique_ptr<Port> port{new Port{setup, kernel, descriptor}};
  port->keep_off_the_line();
  if (auto failure = port->claim()) return *failure;
  port->terminal_->ask_for_low_latency();
  if (!port->is_pseudo_) port->uart_ = uart_behind(kernel.driver_of(port->descriptor()));
  if (auto failure = port->take_direction(echo)) return *failure;
  for (const SerialSettings& serial : settings) {
    if (auto failure = port->apply(serial)) return *failure;
    port->slowest_baud_ = std::min(port->slowest_baud_, serial.baud);
  }
  if (port->pin_) port->pin_->drive(false);  // Setting a rate can raise RTS again, as opening did.
  kernel.flush(port->descriptor());
  port->open_watch_.emplace(kernel, setup.path);
  port->next_check_ = kernel.now() + kCheckSettingsEvery;
  return port;
}

// Linux opens a tty with RTS raised, and at first sends back whatever it hears.
void Port::keep_off_the_line() {
  if (!setup_.listen_only) return;
  int rts = TIOCM_RTS;
  if (setup_.direction == Direction::rts && setup_.active_high) tty_.control(TIOCMBIC, &rts);
  constexpr tcflag_t kEchoes = ECHO | ECHONL;
  termios2 settings{};
  if (tty_.control(TCGETS2, &settings) < 0) tty_.control(TCGETS, &settings);
  if ((settings.c_lflag & kEchoes) == 0) return;
  settings.c_lflag &= ~kEchoes;
  tty_.control(TCSETS, &settings);
  kernel_.flush(tty_.get());
}

std::optional<Failure> Port::claim() {
  termios2 settings{};
  if (tty_.control(TCGETS, &settings) == -ENOTTY) {
    return Failure{fmt::format("{} is not a serial port; name one such as /dev/ttyUSB0", setup_.path)};
  }
  // The lock stops other gateways and terminal programs even as root; TIOCEXCL stops everybody else.
  if (kernel_.lock(tty_.get()) == -EWOULDBLOCK) return busy_port(setup_.path, kernel_);
  if (auto failure = find_earlier_holder()) return failure;
  if (const int result = tty_.control(TIOCEXCL); result < 0) return lost(-result);
  terminal_ = std::make_unique<Terminal>(tty_);
  return std::nullopt;
}

// Programs such as mbusd take no lock, and the service cannot see other users' processes. But the kernel forgets a
// tty's window size when the last holder closes it, so a size that outlives our closing shows another holder.
std::optional<Failure> Port::find_earlier_holder() {
  if (is_pseudo_) {
    if (kernel_.holder_of(setup_.path).empty()) return std::nullopt;
    return busy_port(setup_.path, kernel_);
  }
  // Opening it again would raise RTS again, which may be what turns the driver on.
  if (setup_.listen_only && setup_.direction != Direction::gpio) return std::nullopt;
  winsize found{};
  if (tty_.control(TIOCGWINSZ, &found) < 0) return std::nullopt;
  winsize marked = found;
  marked.ws_xpixel = found.ws_xpixel == 1 ? 2 : 1;
  if (tty_.control(TIOCSWINSZ, &marked) < 0) return std::nullopt;
  if (auto failure = reopen()) return failure;
  winsize now{};
  if (tty_.control(TIOCGWINSZ, &now) < 0 || now.ws_xpixel != marked.ws_xpixel) return std::nullopt;
  tty_.control(TIOCSWINSZ, &found);
  return busy_port(setup_.path, kernel_);
}

std::optional<Failure> Port::reopen() {
  tty_.reset(-1);
  tty_.reset(kernel_.open(setup_.path));
  if (tty_.get() < 0) return unopened(setup_.path, -tty_.get(), kernel_);
  keep_off_the_line();
  if (kernel_.lock(tty_.get()) == -EWOULDBLOCK) return busy_port(setup_.path, kernel_);
  return std::nullopt;
}

// In RS-485 mode the kernel ignores our RTS. A PL011 that leaves the mode keeps its transmitter off until it is opened
// again.
std::optional<Failure> Port::leave_rs485_mode() {
  if (auto failure = disable_kernel_rs485(tty_, setup_)) return failure;
  tty_.control(TIOCNXCL);
  if (auto failure = reopen()) return failure;
  if (const int result = tty_.control(TIOCEXCL); result < 0) return lost(-result);
  return std::nullopt;
}

std::optional<Failure> Port::take_direction(bool echo) {
  const serial_rs485& found = terminal_->rs485_as_found();
  const bool is_in_rs485_mode = (found.flags & SER_RS485_ENABLED) != 0;
  if (setup_.direction == Direction::automatic) {
    if (is_in_rs485_mode) kernel_delays_ = {found.delay_rts_before_send * 1ms, found.delay_rts_after_send * 1ms};
    return std::nullopt;
  }
  if (setup_.direction == Direction::kernel) {
    kernel_delays_ = {setup_.before_send, setup_.after_send};
    return enable_kernel_rs485(tty_, setup_, echo);
  }
  if (setup_.direction == Direction::rts && is_in_rs485_mode) {
    if (auto failure = leave_rs485_mode()) return failure;
  }
  auto pin = DriverPin::open(setup_, tty_, kernel_);
  if (!pin) return pin.failure();
  pin_ = std::move(*pin);
  return std::nullopt;
}

bool Port::has_software_parity(const CharacterFormat& format) const {
  return parity_fits_in_byte(format) && setup_.software_parity.value_or(!uart_.makes_parity || !uart_.reports_parity);
}

bool Port::checks_parity(const CharacterFormat& format) const {
  return has_software_parity(format) || (format.parity != Parity::none && uart_.reports_parity);
}

std::optional<Failure> Port::apply(const SerialSettings& serial) {
  const bool is_software = has_software_parity(serial.format);
  const SerialSettings wire =
      is_software ? SerialSettings{serial.baud, {8, Parity::none, serial.format.stop_bits}} : serial;
  software_parity_ = is_software ? serial.format.parity : Parity::none;
  if (std::exchange(applied_, wire) == wire) return std::nullopt;
  // So that the kernel turns the driver off even if the process is killed. With active-low it would turn it on.
  const int result = terminal_->set(wire, setup_.direction == Direction::rts && setup_.active_high);
  // A pseudo-terminal has no wire: Linux drops its parity and character size.
  if (is_pseudo_ && (result == 0 || result == -EINVAL)) return std::nullopt;
  if (result == -EINVAL)
    return Failure{
        fmt::format("{} refuses {}; choose other settings, or use another adapter", setup_.path, to_string(serial))};
  if (result < 0) return lost(-result);
  if (terminal_->dropped_parity(wire.format)) {
    uart_.makes_parity = false;
    if (!is_software && has_software_parity(serial.format)) return apply(serial);
  }
  return terminal_->shortfall(setup_.path, wire);
}

void Port::note_openings() {
  open_watch_.value().update();
  next_check_ = kLongAgo;
}

// The check by the clock is for a change that comes without an opening, as from the far end of a pseudo-terminal.
std::optional<Failure> Port::check_undisturbed() {
  const Time now = kernel_.now();
  if (now < next_check_) return std::nullopt;
  const OpenWatch& visitors = open_watch_.value();
  if (!visitors.are_present()) next_check_ = now + kCheckSettingsEvery;
  was_disturbed_ = visitors.have_stayed(now) || terminal_->was_changed();
  if (!was_disturbed_) return std::nullopt;
  if (visitors.have_stayed(now)) return busy_port(setup_.path, kernel_);
  return Failure{fmt::format("another program changed the settings of {0}; stop it (\"sudo fuser -v {0}\" shows which)",
                             setup_.path)};
}

Result<ByteView> Port::read(std::span<std::uint8_t> buffer) {
  if (auto failure = check_undisturbed()) return *failure;
  const int count = kernel_.read(tty_.get(), buffer);
  if (count == -EAGAIN || count == -EINTR) return ByteView{};
  if (count <= 0) return lost(count == 0 ? ENODEV : -count);
  const std::span<std::uint8_t> bytes = buffer.first(static_cast<std::size_t>(count));
  if (software_parity_ != Parity::none) check_parity_bits(bytes, software_parity_);
  // The visitor may have taken some bytes, or have asked for these.
  if (open_watch_.value().are_present()) std::fill(bytes.begin(), bytes.end(), 0);
  return ByteView{bytes};
}

Result<Time> Port::transmit(ByteView frame, const SerialSettings& serial) {
  if (auto failure = check_undisturbed()) return *failure;
  if (auto failure = apply(serial)) return *failure;
  Bytes with_parity;
  if (software_parity_ != Parity::none) frame = with_parity = with_parity_bits(frame, software_parity_);
  auto last_bit = pin_ ? write_switched(frame, serial) : write_unswitched(frame, serial);
  if (last_bit) last_bit_ = *last_bit;
  return last_bit;
}

// In RS-485 mode, some PL011 drivers wait inside the write: for the first delay, or for the frame and both delays.
Result<Time> Port::write_unswitched(ByteView frame, const SerialSettings& serial) {
  const Duration wire_time = serial.wire_time(frame.size());
  const Time began = kernel_.now();
  if (auto failure = write_whole(frame)) return *failure;
  const Time now = kernel_.now();
  if (!kernel_delays_) return now + wire_time;
  const Time first_bit = began + kernel_delays_->before;
  unsigned status = 0;
  // The UART is asked, since a write also seems long when the thread was held up before it.
  if (now >= first_bit + wire_time / 2 && tty_.control(TIOCSERGETLSR, &status) == 0 && (status & TIOCSER_TEMT) != 0)
    return std::max(first_bit + wire_time, now - kernel_delays_->after);
  return std::max(now, first_bit) + wire_time;
}

Result<Time> Port::write_switched(ByteView frame, const SerialSettings& serial) {
  const int raised = pin_->drive(true);
  auto last_bit = raised < 0 ? lost(-raised) : write_driven(frame, serial);
  const int released = pin_->drive(false);
  return released < 0 ? lost(-released) : last_bit;
}

Result<Time> Port::write_driven(ByteView frame, const SerialSettings& serial) {
  const Duration wire_time = serial.wire_time(frame.size());
  kernel_.sleep_until(kernel_.now() + setup_.before_send);
  const Time earliest_end = kernel_.now() + wire_time;
  if (auto failure = write_whole(frame)) return *failure;
  if (uart_.reports_end) {
    if (auto failure = wait_until_empty(earliest_end, kernel_.now() + 2 * wire_time + 100ms)) return *failure;
  } else {
    // Late is better than a cut frame. The adapter starts after the write, and its rate may be 2% low.
    kernel_.sleep_until(kernel_.now() + kUsbDelay + wire_time + wire_time / 50);
    kernel_.drain(tty_.get());
  }
  const Time last_bit = std::max(kernel_.now(), earliest_end);
  kernel_.sleep_until(last_bit + setup_.after_send);
  return last_bit;
}

// tcdrain sleeps in kernel ticks, by when the reply has begun. So this sleeps through most of the frame, and then
// asks the UART until its shift register is empty.
std::optional<Failure> Port::wait_until_empty(Time earliest, Time latest) {
  constexpr Duration kAskEvery = 20us;
  kernel_.sleep_until(earliest - 200us);
  while (true) {
    const bool is_overdue = kernel_.now() > latest;
    unsigned status = 0;
    const int result = tty_.control(TIOCSERGETLSR, &status);
    if (result == -ENOTTY || result == -EINVAL) {
      kernel_.drain(tty_.get());
      return std::nullopt;
    }
    if (result < 0) return lost(-result);
    if ((status & TIOCSER_TEMT) != 0) return std::nullopt;
    if (is_overdue) return lost(ETIMEDOUT);
    kernel_.sleep_until(kernel_.now() + kAskEvery);
  }
}

// A frame is far smaller than the tty's buffer, so one that does not fit means that the port is stuck.
std::optional<Failure> Port::write_whole(ByteView frame) {
  const int count = kernel_.write(tty_.get(), frame);
  if (count == std::ssize(frame)) return std::nullopt;
  return lost(count < 0 ? -count : EAGAIN);
}

Failure Port::lost(int error) const {
  return {
      fmt::format("{} stopped working ({}); it is opened again as soon as it is back", setup_.path, error_text(error))};
}

}  // namespace rtugate
