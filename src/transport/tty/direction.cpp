#include "transport/tty/direction.h"

#include <fmt/core.h>
#include <linux/gpio.h>
#include <linux/serial.h>
#include <sys/ioctl.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>

namespace rtugate {
namespace {

// Room for every line, and for its successor during a reload.
std::array<std::atomic<const DriverPin*>, 128> live_pins{};

void swap_live_pin(const DriverPin* from, const DriverPin* to) {
  for (std::atomic<const DriverPin*>& slot : live_pins) {
    const DriverPin* expected = from;
    if (slot.compare_exchange_strong(expected, to)) return;
  }
}

void release_pins_and_die(int number) {
  for (const std::atomic<const DriverPin*>& slot : live_pins) {
    if (const DriverPin* pin = slot.load()) pin->drive(false);
  }
  std::raise(number);  // The handler ran once and is gone.
}

Result<int> request_line(const Handle& chip, const std::string& label, const PortSetup& setup) {
  gpio_v2_line_request request{};
  request.offsets[0] = static_cast<std::uint32_t>(setup.gpio_pin);
  request.num_lines = 1;
  std::strcpy(request.consumer, "rtugate");
  // An output starts inactive, so the driver is never on in between.
  request.config.flags = GPIO_V2_LINE_FLAG_OUTPUT | (setup.active_high ? 0 : GPIO_V2_LINE_FLAG_ACTIVE_LOW);
  const int result = chip.control(GPIO_V2_GET_LINE_IOCTL, &request);
  if (result >= 0) return request.fd;
  return Failure{fmt::format("cannot take pin {} of {}: {}; {}", setup.gpio_pin, label, error_text(-result),
                             result == -EBUSY ? "\"gpioinfo\" shows which program or overlay has it"
                                              : "check \"gpio_pin\", which is the GPIO number and not the header's")};
}

// By label, since the chips' numbers change between Pi models and between kernels.
Result<int> open_gpio(const PortSetup& setup, Kernel& kernel) {
  Strings labels;
  for (const std::string& path : kernel.gpio_chips()) {
    const Handle chip{kernel, kernel.open(path)};
    if (chip.get() == -EACCES)
      return Failure{
          fmt::format("no permission to open {}; add the user to the group gpio, which must own that device", path)};
    gpiochip_info info{};
    if (chip.get() < 0 || chip.control(GPIO_GET_CHIPINFO_IOCTL, &info) < 0) continue;
    const std::string& label = labels.emplace_back(info.label, ::strnlen(info.label, sizeof info.label));
    if (setup.gpio_chip.empty() ? label.starts_with("pinctrl-") : label == setup.gpio_chip)
      return request_line(chip, label, setup);
  }
  return Failure{fmt::format("no GPIO chip has the label {}; set \"gpio_chip\"; {}",
                             setup.gpio_chip.empty() ? "of a Raspberry Pi's" : in_quotes(setup.gpio_chip),
                             suggestion(setup.gpio_chip, labels))};
}

}  // namespace

std::optional<Failure> enable_kernel_rs485(const Handle& tty, const PortSetup& setup, bool echo) {
  constexpr std::uint32_t kOurs =
      SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND | SER_RS485_RTS_AFTER_SEND | SER_RS485_RX_DURING_TX;
  serial_rs485 got{};
  tty.control(TIOCGRS485, &got);
  serial_rs485 wanted{};
  // A termination that the device tree switched on stays on.
  wanted.flags = (got.flags & SER_RS485_TERMINATE_BUS) | SER_RS485_ENABLED | (echo ? SER_RS485_RX_DURING_TX : 0U) |
                 (setup.active_high ? SER_RS485_RTS_ON_SEND : SER_RS485_RTS_AFTER_SEND);
  wanted.delay_rts_before_send = static_cast<std::uint32_t>(setup.before_send / 1ms);
  wanted.delay_rts_after_send = static_cast<std::uint32_t>(setup.after_send / 1ms);
  got = wanted;
  // Twice, since a PL011 moves the pin to its idle level only if it is in this mode already.
  tty.control(TIOCSRS485, &got);
  got = wanted;
  const int result = tty.control(TIOCSRS485, &got);
  if (result == -EINVAL && wanted.delay_rts_after_send > 0) {
    return Failure{fmt::format("the driver of {} cannot wait after a frame in RS-485 mode; remove \"direction_after\"",
                               setup.path)};
  }
  // The kernel drops what the driver cannot do, and still reports success.
  if (result < 0 || tty.control(TIOCGRS485, &got) < 0 || (got.flags & SER_RS485_ENABLED) == 0) {
    return Failure{
        fmt::format("the driver of {} has no RS-485 mode; use \"direction: auto\" for a USB adapter, else rts or gpio",
                    setup.path)};
  }
  const char* dropped = nullptr;
  if (((got.flags ^ wanted.flags) & kOurs) != 0)
    dropped =
        ((got.flags ^ wanted.flags) & SER_RS485_RX_DURING_TX) != 0 ? "\"echo\" setting" : "\"direction_polarity\"";
  if (got.delay_rts_before_send != wanted.delay_rts_before_send ||
      got.delay_rts_after_send != wanted.delay_rts_after_send)
    dropped = "direction delay";
  if (dropped == nullptr) return std::nullopt;
  return Failure{fmt::format("the driver of {} cannot do that {} in RS-485 mode; change it, or use \"direction: rts\"",
                             setup.path, dropped)};
}

std::optional<Failure> disable_kernel_rs485(const Handle& tty, const PortSetup& setup) {
  serial_rs485 mode{};
  if (tty.control(TIOCSRS485, &mode) == 0 && tty.control(TIOCGRS485, &mode) == 0 &&
      (mode.flags & SER_RS485_ENABLED) == 0)
    return std::nullopt;
  return Failure{fmt::format("the driver of {} stays in RS-485 mode and switches RTS itself; use \"direction: auto\"",
                             setup.path)};
}

Result<std::unique_ptr<DriverPin>> DriverPin::open(const PortSetup& setup, const Handle& tty, Kernel& kernel) {
  const auto line = setup.direction == Direction::gpio ? open_gpio(setup, kernel) : -1;
  if (!line) return line.failure();
  std::unique_ptr<DriverPin> pin{new DriverPin{tty, setup.active_high}};
  if (*line >= 0) pin->gpio_.emplace(kernel, *line);
  if (const int result = pin->drive(false); result < 0) {
    return Failure{fmt::format("cannot switch the direction pin of {}: {}; use another \"direction\"", setup.path,
                               error_text(-result))};
  }
  swap_live_pin(nullptr, pin.get());
  return pin;
}

DriverPin::~DriverPin() {
  drive(false);
  swap_live_pin(this, nullptr);
}

int DriverPin::drive(bool on) const {
  if (gpio_) {
    gpio_v2_line_values values{.bits = on ? 1U : 0U, .mask = 1};
    return gpio_->control(GPIO_V2_LINE_SET_VALUES_IOCTL, &values);
  }
  int rts = TIOCM_RTS;
  return tty_.control(on == active_high_ ? TIOCMBIS : TIOCMBIC, &rts);
}

void DriverPin::release_all_on_fatal_signals() {
  struct sigaction action {};
  action.sa_handler = release_pins_and_die;
  action.sa_flags = static_cast<int>(SA_RESETHAND);
  for (const int number : {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGQUIT, SIGSEGV}) ::sigaction(number, &action, nullptr);
}

}  // namespace rtugate
