#include "serial/port.h"

#include <asm/termbits.h>
#include <fmt/core.h>
#include <linux/serial.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>

namespace rtugate {
namespace {

// What the kernel itself takes for the same rate, and about half of what a UART forgives.
constexpr double kBaudTolerance = 0.02;

// A named rate where there is one, so that stty and older drivers understand it.
tcflag_t rate_flag(int baud) {
  constexpr std::array<std::pair<int, tcflag_t>, 12> kNamed = {{{300, B300},
                                                                {600, B600},
                                                                {1200, B1200},
                                                                {2400, B2400},
                                                                {4800, B4800},
                                                                {9600, B9600},
                                                                {19200, B19200},
                                                                {38400, B38400},
                                                                {57600, B57600},
                                                                {115200, B115200},
                                                                {230400, B230400},
                                                                {460800, B460800}}};
  for (const auto& [rate, flag] : kNamed) {
    if (rate == baud) return flag;
  }
  return BOTHER;
}

tcflag_t format_flags(const CharacterFormat& format) {
  tcflag_t flags = format.data_bits == 7 ? CS7 : CS8;
  if (format.parity != Parity::none) flags |= PARENB;
  if (format.parity == Parity::odd) flags |= PARODD;
  if (format.stop_bits == 2) flags |= CSTOPB;
  return flags;
}

std::optional<Failure> compare_settings(const std::string& path, const SerialSettings& wanted, const termios2& got) {
  const tcflag_t differing = got.c_cflag ^ format_flags(wanted.format);
  if ((differing & PARENB) != 0 || (wanted.format.parity != Parity::none && (differing & PARODD) != 0)) {
    return Failure{
        fmt::format("{} cannot do {} parity (the Pi's mini UART has none); use /dev/ttyAMA0 or a USB adapter", path,
                    wanted.format.parity == Parity::odd ? "odd" : "even")};
  }
  if ((differing & (CSIZE | CSTOPB)) != 0) {
    return Failure{fmt::format("{} cannot do the format {}; choose another on the devices, or use another adapter",
                               path, to_string(wanted.format))};
  }
  if (std::abs(static_cast<double>(got.c_ospeed) - wanted.baud) > wanted.baud * kBaudTolerance) {
    return Failure{fmt::format("{} cannot do {} baud and would use {}; choose another rate, or use another adapter",
                               path, wanted.baud, got.c_ospeed)};
  }
  return std::nullopt;
}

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
  if (!is_claimed_) return;
  kernel_.flush(tty_.get());  // Or closing would wait half a minute for bytes that a dead adapter never takes.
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
  if (auto failure = port->claim()) return *failure;
  port->ask_for_low_latency();
  if (!port->is_pseudo_) port->uart_ = uart_behind(kernel.driver_of(descriptor));
  if (auto failure = port->take_direction(echo)) return *failure;
  for (const SerialSettings& serial : settings) {
    if (auto failure = port->apply(serial)) return *failure;
    port->slowest_baud_ = std::min(port->slowest_baud_, serial.baud);
  }
  if (port->pin_) port->pin_->drive(false);  // Setting a rate can raise RTS again, as opening did.
  kernel.flush(descriptor);
  return port;
}

std::optional<Failure> Port::claim() {
  termios2 settings{};
  if (tty_.control(TCGETS, &settings) == -ENOTTY) {
    return Failure{fmt::format("{} is not a serial port; name one such as /dev/ttyUSB0", setup_.path)};
  }
  // The lock stops other gateways and terminal programs even as root; TIOCEXCL stops everybody else.
  if (kernel_.lock(tty_.get()) == -EWOULDBLOCK) return busy_port(setup_.path, kernel_);
  if (const int result = tty_.control(TIOCEXCL); result < 0) return lost(-result);
  is_claimed_ = true;
  return std::nullopt;
}

std::optional<Failure> Port::take_direction(bool echo) {
  if (setup_.direction == Direction::automatic) return std::nullopt;
  if (setup_.direction == Direction::kernel) return enable_kernel_rs485(tty_, setup_, echo);
  auto pin = DriverPin::open(setup_, tty_, kernel_);
  if (!pin) return pin.failure();
  pin_ = std::move(*pin);
  return std::nullopt;
}

std::optional<Failure> Port::apply(const SerialSettings& serial) {
  termios2 settings{};
  // With INPCK a character with bad parity arrives as NUL. Dropped, it would turn 1234 into 134.
  settings.c_iflag = INPCK;
  settings.c_cflag = CREAD | CLOCAL | format_flags(serial.format) | rate_flag(serial.baud);
  settings.c_ispeed = settings.c_ospeed = static_cast<speed_t>(serial.baud);
  settings.c_cc[VMIN] = 1;
  // So that the kernel turns the driver off even if the process is killed. With active-low it would turn it on.
  if (setup_.direction == Direction::rts && setup_.active_high) settings.c_cflag |= HUPCL;
  // The older call reads only the start of the same structure. It does for a named rate, and emulators know it.
  const auto [at_once, when_drained] = rate_flag(serial.baud) == BOTHER
                                           ? std::array<unsigned long, 2>{TCSETS2, TCSETSW2}
                                           : std::array<unsigned long, 2>{TCSETS, TCSETSW};
  const int result = tty_.control(applied_ ? when_drained : at_once, &settings);
  applied_ = serial;
  // A pseudo-terminal has no wire: Linux drops its parity and character size.
  if (is_pseudo_ && (result == 0 || result == -EINVAL)) return std::nullopt;
  if (result == -EINVAL)
    return Failure{
        fmt::format("{} refuses {}; choose other settings, or use another adapter", setup_.path, to_string(serial))};
  if (result < 0) return lost(-result);
  if (const int read_back = tty_.control(TCGETS2, &settings); read_back < 0) return lost(-read_back);
  return compare_settings(setup_.path, serial, settings);
}

// FTDI adapters otherwise hold received bytes for 16 ms. Drivers that have no such setting refuse, harmlessly.
void Port::ask_for_low_latency() {
  serial_struct serial{};
  if (tty_.control(TIOCGSERIAL, &serial) < 0) return;
  serial.flags |= static_cast<int>(ASYNC_LOW_LATENCY);
  tty_.control(TIOCSSERIAL, &serial);
}

Result<ByteView> Port::read(std::span<std::uint8_t> buffer) {
  const int count = kernel_.read(tty_.get(), buffer);
  if (count == -EAGAIN || count == -EINTR) return ByteView{};
  if (count <= 0) return lost(count == 0 ? ENODEV : -count);
  return ByteView{buffer.first(static_cast<std::size_t>(count))};
}

Result<Time> Port::transmit(ByteView frame, const SerialSettings& serial) {
  if (applied_ != serial) {
    if (auto failure = apply(serial)) return *failure;
  }
  if (!pin_) {
    if (auto failure = write_whole(frame)) return *failure;
    return kernel_.now() + setup_.before_send + serial.wire_time(frame.size());
  }
  const int raised = pin_->drive(true);
  auto last_bit = raised < 0 ? lost(-raised) : write_driven(frame, serial);
  const int released = pin_->drive(false);
  return released < 0 ? lost(-released) : last_bit;
}

// tcdrain sleeps in kernel ticks, by when the reply has begun. So this sleeps through most of the frame, and then
// asks the UART until its shift register is empty.
Result<Time> Port::write_driven(ByteView frame, const SerialSettings& serial) {
  constexpr Duration kAskEvery = 20us;
  kernel_.sleep_until(kernel_.now() + setup_.before_send);
  const Time earliest_end = kernel_.now() + serial.wire_time(frame.size());
  if (auto failure = write_whole(frame)) return *failure;
  const Time latest_end = kernel_.now() + 2 * serial.wire_time(frame.size()) + 100ms;
  kernel_.sleep_until(earliest_end - 200us);
  while (true) {
    const bool is_overdue = kernel_.now() > latest_end;
    unsigned status = 0;
    const int result = tty_.control(TIOCSERGETLSR, &status);
    if (result == -ENOTTY || result == -EINVAL) {
      kernel_.drain(tty_.get());  // Most USB adapters cannot be asked.
      break;
    }
    if (result < 0) return lost(-result);
    if ((status & TIOCSER_TEMT) != 0) break;
    if (is_overdue) return lost(ETIMEDOUT);
    kernel_.sleep_until(kernel_.now() + kAskEvery);
  }
  const Time last_bit = std::max(kernel_.now(), earliest_end);
  kernel_.sleep_until(last_bit + setup_.after_send);
  return last_bit;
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
