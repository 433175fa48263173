#include "transport/tty/terminal.h"

#include <fmt/core.h>
#include <sys/ioctl.h>

#include <array>
#include <cerrno>
#include <cmath>
#include <cstring>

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

// The older calls read only the start of the same structure. They do for a named rate, and emulators know them.
unsigned long setting_call(const termios2& settings, bool when_drained) {
  if ((settings.c_cflag & CBAUD) == BOTHER) return when_drained ? TCSETSW2 : TCSETS2;
  return when_drained ? TCSETSW : TCSETS;
}

}  // namespace

Terminal::Terminal(const Handle& tty) : tty_(tty) {
  get(found_);
  tty_.control(TIOCGRS485, &found_rs485_);
}

int Terminal::get(termios2& settings) const {
  return tty_.control(TCGETS2, &settings) == 0 ? 0 : tty_.control(TCGETS, &settings);
}

int Terminal::set(const SerialSettings& serial, bool hang_up) {
  termios2 settings{};
  // With INPCK a character with bad parity arrives as NUL. Dropped, it would turn 1234 into 134.
  settings.c_iflag = INPCK;
  settings.c_cflag = CREAD | CLOCAL | format_flags(serial.format) | rate_flag(serial.baud) | (hang_up ? HUPCL : 0U);
  settings.c_ispeed = settings.c_ospeed = static_cast<speed_t>(serial.baud);
  settings.c_cc[VMIN] = 1;
  const int result = tty_.control(setting_call(settings, ours_.has_value()), &settings);
  const int read_back = get(settings);
  ours_ = settings;
  return result < 0 ? result : read_back;
}

bool Terminal::dropped_parity(const CharacterFormat& format) const {
  const tcflag_t differing = ours_.value().c_cflag ^ format_flags(format);
  return (differing & PARENB) != 0 || (format.parity != Parity::none && (differing & PARODD) != 0);
}

std::optional<Failure> Terminal::shortfall(const std::string& path, const SerialSettings& wanted) const {
  const termios2& got = ours_.value();
  if (dropped_parity(wanted.format)) {
    return Failure{fmt::format(
        "{} cannot do {} parity (the Pi's mini UART has none); {}", path,
        wanted.format.parity == Parity::odd ? "odd" : "even",
        wanted.format.data_bits == 7 ? "remove \"software_parity: false\"" : "use /dev/ttyAMA0 or a USB adapter")};
  }
  if (((got.c_cflag ^ format_flags(wanted.format)) & (CSIZE | CSTOPB)) != 0) {
    return Failure{fmt::format("{} cannot do the format {}; choose another on the devices, or use another adapter",
                               path, to_string(wanted.format))};
  }
  if (std::abs(static_cast<double>(got.c_ospeed) - wanted.baud) > wanted.baud * kBaudTolerance) {
    return Failure{fmt::format("{} cannot do {} baud and would use {}; choose another rate, or use another adapter",
                               path, wanted.baud, got.c_ospeed)};
  }
  return std::nullopt;
}

bool Terminal::was_changed() const {
  if (!ours_) return false;
  termios2 now = *ours_;
  return get(now) == 0 &&
         (now.c_iflag != ours_->c_iflag || now.c_oflag != ours_->c_oflag || now.c_cflag != ours_->c_cflag ||
          now.c_lflag != ours_->c_lflag || now.c_ospeed != ours_->c_ospeed || now.c_cc[VMIN] != ours_->c_cc[VMIN]);
}

// Returns whether that changed anything.
bool Terminal::set_low_latency(bool on) const {
  constexpr int kFlag = ASYNC_LOW_LATENCY;
  serial_struct serial{};
  if (tty_.control(TIOCGSERIAL, &serial) < 0 || ((serial.flags & kFlag) != 0) == on) return false;
  serial.flags ^= kFlag;
  return tty_.control(TIOCSSERIAL, &serial) == 0;
}

void Terminal::ask_for_low_latency() { raised_low_latency_ = set_low_latency(true); }

void Terminal::restore_settings(bool keep_rts) {
  if (!ours_) return;
  termios2 settings = found_;
  if (keep_rts) settings.c_cflag &= ~tcflag_t{HUPCL};
  tty_.control(setting_call(settings, false), &settings);
}

void Terminal::restore_driver_modes() {
  if (raised_low_latency_) set_low_latency(false);
  serial_rs485 mode{};
  if (tty_.control(TIOCGRS485, &mode) < 0 || std::memcmp(&mode, &found_rs485_, sizeof mode) == 0) return;
  mode = found_rs485_;
  tty_.control(TIOCSRS485, &mode);
}

}  // namespace rtugate
