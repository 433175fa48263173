#include "transport/tty/uart.h"

#include <array>
#include <fstream>
#include <string_view>
#include <utility>

namespace rtugate {
namespace {

// A 16550 waits four characters of up to 12 bits. Adapters whose makers do not say are taken to do the same.
constexpr int kFourCharacters = 48;
constexpr Uart kUnknownUart{true, true, true, 16, kFourCharacters, 0ms};
constexpr Uart kUnknownAdapter{true, false, false, 64, kFourCharacters, 16ms};
constexpr Uart kPl011{true, true, true, 16, 32, 0ms};

// Makes parity, reports parity, reports the end, burst, idle bits, delay.
constexpr std::array<std::pair<std::string_view, Uart>, 9> kKnownUarts = {{
    {"uart-pl011", kPl011},
    {"pl011-axi", kPl011},
    {"bcm2835-aux-uart", {false, false, true, 8, kFourCharacters, 0ms}},
    // Its FIFO is emptied by a thread, over SPI or I2C.
    {"sc16is7xx", {true, true, true, 64, kFourCharacters, 2ms}},
    // Its line status is a copy from the last packet received.
    {"ftdi_sio", {true, true, false, 62, 0, 16ms}},
    {"ch341-uart", {true, false, false, 32, kFourCharacters, 2ms}},
    // Bad parity is only counted.
    {"cdc_acm", {true, false, false, 64, kFourCharacters, 2ms}},
    // Some CP2102 lack the mode that reports errors, and nothing shows which.
    {"cp210x", {true, false, false, 64, kFourCharacters, 2ms}},
    // Errors come by another endpoint than the bytes, and can be pinned on the wrong ones.
    {"pl2303", {true, false, false, 64, kFourCharacters, 2ms}},
}};

std::string link_name(const std::filesystem::path& link) {
  std::error_code missing;
  return std::filesystem::read_symlink(link, missing).filename();
}

}  // namespace

TtyDriver driver_in_sysfs(const std::filesystem::path& folder) {
  std::error_code missing;
  std::filesystem::path device = std::filesystem::canonical(folder / "device", missing);
  if (missing) return {};
  // Since Linux 6.5, two devices of the serial core stand between a UART and its tty.
  while (link_name(device / "subsystem") == "serial-base") device = device.parent_path();
  TtyDriver driver{link_name(device / "driver"), link_name(device / "subsystem").starts_with("usb")};
  if (int milliseconds = 0; std::ifstream{device / "latency_timer"} >> milliseconds)
    driver.latency_timer = milliseconds * 1ms;
  return driver;
}

Uart uart_behind(const TtyDriver& driver) {
  Uart uart = driver.is_usb ? kUnknownAdapter : kUnknownUart;
  for (const auto& [name, known] : kKnownUarts) {
    if (driver.name.starts_with(name)) uart = known;
  }
  uart.delay = driver.latency_timer.value_or(uart.delay);
  return uart;
}

}  // namespace rtugate
