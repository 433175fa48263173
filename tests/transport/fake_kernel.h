#pragma once

#include <asm/termbits.h>
#include <linux/gpio.h>
#include <linux/serial.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>

#include <cstring>
#include <utility>

#include "support/helpers.h"
#include "transport/tty/port.h"

namespace rtugate {

// A UART at descriptor 3 and two GPIO chips, which writes down the calls that matter on the wire.
class FakeKernel : public Kernel {
 public:
  int open(const std::string& path) override {
    if (path.starts_with("/dev/gpiochip")) return note("", 10 + path.back() - '0', "open chip");
    if (!calls.empty() && calls.back() == "close") calls.pop_back();  // Only the last closing matters on the wire.
    can_send = !is_in_rs485_mode();
    return note("", 3, "open");
  }
  void close(int descriptor) override {
    if (descriptor == 3 && !is_held_by_another) window = {};
    if (descriptor == 3 || descriptor == 20) note(descriptor == 3 ? "close" : "free pin");
  }
  int lock(int /*descriptor*/) override { return note("", 0, "lock"); }
  int flush(int /*descriptor*/) override { return 0; }
  int drain(int /*descriptor*/) override { return note("drain"); }
  int read(int descriptor, std::span<std::uint8_t> buffer) override {
    const Bytes bytes = std::exchange(descriptor == 3 ? incoming : events, {});
    std::copy(bytes.begin(), bytes.end(), buffer.begin());
    return note("", bytes.empty() ? -EAGAIN : static_cast<int>(bytes.size()), "read");
  }
  int write(int /*descriptor*/, ByteView bytes) override {
    empty_at = time + SerialSettings{}.wire_time(bytes.size()) + lag;
    if (can_send || is_in_rs485_mode()) written = copy_of(bytes);
    const int result = note("write", static_cast<int>(bytes.size()));
    time += write_takes;
    return result;
  }
  int watch_opens(const std::string& /*path*/) override { return 4; }
  Time now() override { return time; }
  void sleep_until(Time until) override { time = std::max(time, until); }
  bool is_pseudo_terminal(int /*descriptor*/) override { return is_pseudo; }
  TtyDriver driver_of(int /*descriptor*/) override {
    TtyDriver now = driver;
    if (now.latency_timer && (serial_flags & static_cast<int>(ASYNC_LOW_LATENCY)) != 0) now.latency_timer = 1ms;
    return now;
  }
  bool is_console(const std::string& path) override { return path == "/dev/console"; }
  std::string holder_of(const std::string& /*path*/) override {
    return is_pseudo && !is_held_by_another ? "" : "minicom (pid 7)";
  }
  std::string group_of(const std::string& /*path*/) override { return "dialout"; }
  Strings gpio_chips() override { return {"/dev/gpiochip0", "/dev/gpiochip1"}; }

  int control(int descriptor, unsigned long request, void* argument) override {
    ++controls;
    switch (request) {
      case TIOCGWINSZ:
        *static_cast<winsize*>(argument) = window;
        return 0;
      case TIOCSWINSZ:
        window = *static_cast<winsize*>(argument);
        return 0;
      case TCSETS:
      case TCSETSW:
      case TCSETS2:
      case TCSETSW2:
        settings = *static_cast<termios2*>(argument);
        if (distort) distort(settings);
        return 0;
      case TCGETS2:
        *static_cast<termios2*>(argument) = settings;
        return 0;
      case TIOCGSERIAL:
        static_cast<serial_struct*>(argument)->flags = serial_flags;
        return 0;
      case TIOCSSERIAL:
        if (errors.contains("low latency")) return -EPERM;
        serial_flags = static_cast<serial_struct*>(argument)->flags;
        return 0;
      case TIOCSRS485:
        if (errors.contains("rs485")) return -errors["rs485"];
        rs485 = *static_cast<serial_rs485*>(argument);
        rs485.flags &= rs485_supported;
        return 0;
      case TIOCGRS485:
        *static_cast<serial_rs485*>(argument) = rs485;
        return 0;
      case TIOCMBIS:
        return is_in_rs485_mode() ? 0 : note("rts on");
      case TIOCMBIC:
        return is_in_rs485_mode() ? 0 : note("rts off");
      case TIOCSERGETLSR:
        *static_cast<unsigned*>(argument) = time >= empty_at || driver.is_usb ? TIOCSER_TEMT : 0;
        return note("", 0, "lsr");
      case GPIO_GET_CHIPINFO_IOCTL:
        std::string_view{descriptor == 10 ? "raspberrypi-exp-gpio" : "pinctrl-rp1"}.copy(
            static_cast<gpiochip_info*>(argument)->label, GPIO_MAX_NAME_SIZE);
        return 0;
      case GPIO_V2_GET_LINE_IOCTL:
        pin = *static_cast<gpio_v2_line_request*>(argument);
        static_cast<gpio_v2_line_request*>(argument)->fd = 20;
        return note("take pin of chip " + std::to_string(descriptor - 10), 0, "take pin");
      case GPIO_V2_LINE_SET_VALUES_IOCTL:
        return note(static_cast<gpio_v2_line_values*>(argument)->bits != 0 ? "pin on" : "pin off");
      default:
        return 0;
    }
  }

  bool is_in_rs485_mode() const { return (rs485.flags & SER_RS485_ENABLED) != 0; }
  void visit(Port& port, std::uint32_t mask) {
    inotify_event event{};
    event.mask = mask;
    events.resize(sizeof event);
    std::memcpy(events.data(), &event, sizeof event);
    port.note_openings();
  }

  TtyDriver driver;
  Bytes incoming, written, events;
  winsize window{};
  bool is_held_by_another = false;
  bool can_send = true;
  int controls = 0;
  Duration write_takes{};
  bool is_pseudo = false;
  Strings calls;
  std::map<std::string, Time> last_time;
  std::map<std::string, int> errors;
  std::function<void(termios2&)> distort;
  std::function<void(const std::string&)> observer;
  termios2 settings{};
  serial_rs485 rs485{};
  std::uint32_t rs485_supported = UINT32_MAX;
  gpio_v2_line_request pin{};
  int serial_flags = 0;
  Time time, empty_at;
  Duration lag = 300us;

 private:
  int note(const std::string& call, int result = 0, const std::string& name = "") {
    if (!call.empty()) calls.push_back(call);
    if (observer) observer(call);
    last_time[call] = time;
    const auto error = errors.find(name.empty() ? call : name);
    return error == errors.end() ? result : -error->second;
  }
};

class Ports : public testing::Test {
 protected:
  Result<std::unique_ptr<Port>> open(const std::string& keys) {
    line = config_from("lines: [{baud: 9600, <<: {port: /dev/uart}, " + keys + "}]").lines[0];
    return Port::open(line.port, {line.setup.serial}, line.setup.echo, kernel);
  }
  std::string refusal(const std::string& keys) {
    const auto port = open(keys);
    return port ? "" : port.error();
  }

  Result<Bytes> hear(Port& port, const Bytes& bytes) {
    kernel.incoming = bytes;
    std::array<std::uint8_t, 64> buffer{};
    const auto heard = port.read(buffer);
    if (!heard) return heard.failure();
    return copy_of(*heard);
  }

  LineConfig line;
  FakeKernel kernel;
  const Bytes frame = rtu("01 03 0000 0001");
};

}  // namespace rtugate
