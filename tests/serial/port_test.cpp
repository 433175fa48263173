#include "serial/port.h"

#include <asm/termbits.h>
#include <fmt/core.h>
#include <linux/gpio.h>
#include <linux/serial.h>
#include <sys/ioctl.h>

#include <csignal>

#include "support/helpers.h"

namespace rtugate {

// A UART at descriptor 3 and two GPIO chips, which writes down the calls that matter on the wire.
class FakeKernel : public Kernel {
 public:
  int open(const std::string& path) override {
    return path.starts_with("/dev/gpiochip") ? note("", 10 + path.back() - '0', "open chip") : note("", 3, "open");
  }
  void close(int descriptor) override {
    if (descriptor == 3 || descriptor == 20) note(descriptor == 3 ? "close" : "free pin");
  }
  int lock(int /*descriptor*/) override { return note("", 0, "lock"); }
  int flush(int /*descriptor*/) override { return 0; }
  int drain(int /*descriptor*/) override { return note("drain"); }
  int read(int /*descriptor*/, std::span<std::uint8_t> /*buffer*/) override { return note("", -EAGAIN, "read"); }
  int write(int /*descriptor*/, ByteView bytes) override {
    empty_at = time + SerialSettings{}.wire_time(bytes.size()) + lag;
    return note("write", static_cast<int>(bytes.size()));
  }
  Time now() override { return time; }
  void sleep_until(Time until) override { time = std::max(time, until); }
  bool is_pseudo_terminal(int /*descriptor*/) override { return is_pseudo; }
  TtyDriver driver_of(int /*descriptor*/) override {
    TtyDriver now = driver;
    if (now.latency_timer && (serial_flags & static_cast<int>(ASYNC_LOW_LATENCY)) != 0) now.latency_timer = 1ms;
    return now;
  }
  bool is_console(const std::string& path) override { return path == "/dev/console"; }
  std::string holder_of(const std::string& /*path*/) override { return "minicom (pid 7)"; }
  std::string group_of(const std::string& /*path*/) override { return "dialout"; }
  Strings gpio_chips() override { return {"/dev/gpiochip0", "/dev/gpiochip1"}; }

  int control(int descriptor, unsigned long request, void* argument) override {
    switch (request) {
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
        rs485 = *static_cast<serial_rs485*>(argument);
        rs485.flags &= rs485_supported;
        return note("", 0, "rs485");
      case TIOCGRS485:
        *static_cast<serial_rs485*>(argument) = rs485;
        return 0;
      case TIOCMBIS:
        return note("rts on");
      case TIOCMBIC:
        return note("rts off");
      case TIOCSERGETLSR:
        *static_cast<unsigned*>(argument) = time >= empty_at ? TIOCSER_TEMT : 0;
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

  TtyDriver driver;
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
    const LineConfig line = config_from("lines: [{baud: 9600, <<: {port: /dev/uart}, " + keys + "}]").lines[0];
    return Port::open(line.port, {line.setup.serial}, line.setup.echo, kernel);
  }
  std::string refusal(const std::string& keys) {
    const auto port = open(keys);
    return port ? "" : port.error();
  }

  FakeKernel kernel;
  const Bytes frame = rtu("01 03 0000 0001");
};

TEST_F(Ports, SettingsAreRawExactAndLowLatency) {
  const auto port = open("format: 7O2, protocol: modbus-ascii");
  EXPECT_EQ(kernel.settings.c_cflag, B9600 | CS7 | PARENB | PARODD | CSTOPB | CREAD | CLOCAL);
  EXPECT_EQ(kernel.settings.c_iflag, INPCK);
  EXPECT_EQ(kernel.serial_flags, ASYNC_LOW_LATENCY);
  EXPECT_TRUE((*port)->transmit(frame, {14400}));
  EXPECT_EQ(kernel.settings.c_cflag & CBAUD, BOTHER);
  EXPECT_EQ(kernel.settings.c_ospeed, 14400);
}

TEST_F(Ports, BurstAndLatencyFollowTheDriver) {
  const auto arrival = [&](const TtyDriver& driver) {
    kernel.driver = driver;
    kernel.serial_flags = 0;
    const auto port = open("");
    return fmt::format("{} bytes, {:.1f} ms", (*port)->burst(), in_milliseconds((*port)->latency()));
  };
  EXPECT_EQ(arrival({"uart-pl011"}), "16 bytes, 3.3 ms");
  EXPECT_EQ(arrival({"ch341-uart", true}), "32 bytes, 7.0 ms");
  EXPECT_EQ(arrival({"novel"}), "16 bytes, 5.0 ms");
  EXPECT_EQ(arrival({"novel", true}), "64 bytes, 21.0 ms");
  EXPECT_EQ(arrival({"ftdi_sio", true, 16ms}), "62 bytes, 1.0 ms");
  kernel.errors = {{"low latency", EPERM}};
  EXPECT_EQ(arrival({"ftdi_sio", true, 40ms}), "62 bytes, 40.0 ms");
  kernel.is_pseudo = true;
  EXPECT_EQ(arrival({}), "1 bytes, 0.0 ms");
}

TEST_F(Ports, EachRefusalNamesItsCure) {
  EXPECT_THAT(refusal("port: /dev/console"), HasSubstr("is the serial console"));
  kernel.distort = [](termios2& settings) { settings.c_cflag &= ~tcflag_t{PARENB}; };
  EXPECT_EQ(refusal("format: 8E1"),
            "/dev/uart cannot do even parity (the Pi's mini UART has none); use /dev/ttyAMA0 or a USB adapter");
  kernel.distort = [](termios2& settings) { settings.c_ospeed = 9375; };
  EXPECT_THAT(refusal(""), HasSubstr("cannot do 9600 baud and would use 9375"));
  kernel.errors = {{"lock", EWOULDBLOCK}};
  kernel.calls.clear();
  EXPECT_THAT(refusal("direction: rts"), HasSubstr("in use by minicom (pid 7)"));
  EXPECT_THAT(kernel.calls, ElementsAre("close"));
  kernel.errors = {{"open", EACCES}};
  EXPECT_THAT(refusal(""), HasSubstr("usermod -aG dialout"));
  kernel.errors = {{"open", EPERM}};
  EXPECT_THAT(refusal(""), HasSubstr("DeviceAllow"));
}

TEST_F(Ports, RtsIsOnFromBeforeTheFirstBitUntilJustAfterTheLast) {
  {
    const auto port = open("direction: rts, direction_before: 2ms, direction_after: 500us");
    const auto last_bit = (*port)->transmit(frame, {});
    EXPECT_EQ(kernel.last_time["write"] - kernel.last_time["rts on"], 2ms);
    EXPECT_GE(*last_bit, kernel.empty_at);
    EXPECT_GE(kernel.last_time["rts off"] - kernel.empty_at, 500us);
    EXPECT_LT(kernel.last_time["rts off"] - kernel.empty_at, 600us);
  }
  EXPECT_THAT(kernel.calls, ElementsAre("rts off", "rts off", "rts on", "write", "rts off", "rts off", "close"));
  EXPECT_NE(kernel.settings.c_cflag & HUPCL, 0);
}

TEST_F(Ports, AnActiveLowRtsStaysAssertedEvenAfterClosing) {
  EXPECT_TRUE((*open("direction: rts, direction_polarity: active-low"))->transmit(frame, {}));
  EXPECT_THAT(kernel.calls, ElementsAre("rts on", "rts on", "rts off", "write", "rts on", "rts on", "close"));
  EXPECT_EQ(kernel.settings.c_cflag & HUPCL, 0);
}

TEST_F(Ports, TheDriverIsReleasedWhateverFails) {
  const auto port = open("direction: rts");
  for (const char* failing : {"rts on", "write", "lsr", ""}) {
    kernel.errors = {{failing, EIO}};
    if (*failing == 0) kernel.errors.clear();
    kernel.lag = *failing == 0 ? Duration{1h} : 0ms;
    EXPECT_FALSE((*port)->transmit(frame, {})) << failing;
    EXPECT_EQ(kernel.calls.back(), "rts off") << failing;
  }
  EXPECT_LT(kernel.time - Time{}, 1s);
}

TEST_F(Ports, TheDriverIsReleasedInACrash) {
  const auto crash_in_mid_frame = [&] {
    DriverPin::release_all_on_fatal_signals();
    const auto port = open("direction: gpio, gpio_pin: 17");
    kernel.calls.reserve(100);
    kernel.observer = [](const std::string& call) {
      std::fputs(call.c_str(), stderr);
      if (call == "write") std::raise(SIGQUIT);
    };
    static_cast<void>((*port)->transmit(frame, {}));
  };
  GTEST_FLAG_SET(death_test_style, "fast");
  EXPECT_EXIT(crash_in_mid_frame(), testing::KilledBySignal(SIGQUIT), "writepin off");
}

TEST_F(Ports, AnAdapterThatCannotSayWhenItIsEmptyIsDrained) {
  const auto port = open("direction: rts");
  kernel.errors = {{"lsr", ENOTTY}};
  kernel.calls.clear();
  EXPECT_TRUE((*port)->transmit(frame, {}));
  EXPECT_THAT(kernel.calls, ElementsAre("rts on", "write", "drain", "rts off"));
  EXPECT_GE(kernel.last_time["rts off"] - kernel.last_time["write"], SerialSettings{}.wire_time(8));
}

TEST_F(Ports, TheGpioChipIsFoundByItsLabel) {
  EXPECT_TRUE((*open("direction: gpio, gpio_pin: 17, direction_polarity: active-low"))->transmit(frame, {}));
  EXPECT_THAT(kernel.calls, ElementsAre("take pin of chip 1", "pin off", "pin off", "pin on", "write", "pin off",
                                        "pin off", "free pin", "close"));
  EXPECT_EQ(kernel.pin.offsets[0], 17);
  EXPECT_EQ(kernel.pin.config.flags, GPIO_V2_LINE_FLAG_OUTPUT | GPIO_V2_LINE_FLAG_ACTIVE_LOW);
  EXPECT_THAT(refusal("direction: gpio, gpio_pin: 17, gpio_chip: pinctrl-rp2"),
              HasSubstr("did you mean \"pinctrl-rp1\""));
  kernel.errors = {{"take pin", EBUSY}};
  EXPECT_THAT(refusal("direction: gpio, gpio_pin: 17"), HasSubstr("gpioinfo"));
  kernel.errors = {{"open chip", EACCES}};
  EXPECT_THAT(refusal("direction: gpio, gpio_pin: 17"), HasSubstr("group gpio"));
}

TEST_F(Ports, KernelModeIsReadBackAndLeavesThePinToTheKernel) {
  kernel.rs485.flags = SER_RS485_TERMINATE_BUS;
  const auto last_bit = (*open("direction: kernel, direction_before: 3ms"))->transmit(frame, {});
  EXPECT_EQ(*last_bit - Time{}, 3ms + SerialSettings{}.wire_time(8));
  EXPECT_EQ(kernel.rs485.flags, SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND | SER_RS485_TERMINATE_BUS);
  EXPECT_EQ(kernel.rs485.delay_rts_after_send, 0);
  EXPECT_THAT(kernel.calls, ElementsAre("write", "close"));
  kernel.rs485_supported = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND;
  EXPECT_THAT(refusal("direction: kernel, direction_polarity: active-low"),
              HasSubstr("cannot do that \"direction_polarity\""));
  kernel.errors = {{"rs485", ENOTTY}};
  EXPECT_THAT(refusal("direction: kernel"), HasSubstr("has no RS-485 mode"));
}

TEST(Direction, KeysThatWouldDoNothingAreMistakes) {
  const std::pair<const char*, const char*> cases[] = {
      {"direction: gpio", "has no \"gpio_pin\""},
      {"gpio_pin: 4", "needs \"direction: gpio\""},
      {"direction_after: 1ms", "switches itself"},
      {"direction: kernel, direction_after: 500us", "whole milliseconds"},
      {"direction: rts, direction_before: 1s", "100ms"}};
  for (const auto& [keys, message] : cases)
    EXPECT_THAT(problems_in(std::string{"lines: [{port: /dev/a, baud: 9600, "} + keys + "}]"), HasSubstr(message));
}

}  // namespace rtugate
