#include "transport/tty/port.h"

#include <fmt/core.h>

#include <csignal>

#include "transport/fake_kernel.h"

namespace rtugate {

TEST_F(Ports, SettingsAreRawExactAndLowLatency) {
  const auto port = open("format: 7O2, protocol: modbus-ascii");
  EXPECT_EQ(kernel.settings.c_cflag, B9600 | CS7 | PARENB | PARODD | CSTOPB | CREAD | CLOCAL);
  EXPECT_EQ(kernel.settings.c_iflag, INPCK);
  EXPECT_EQ(kernel.serial_flags, ASYNC_LOW_LATENCY);
  EXPECT_TRUE((*port)->transmit(frame, {14400}));
  EXPECT_EQ(kernel.settings.c_cflag & CBAUD, BOTHER);
  EXPECT_EQ(kernel.settings.c_ospeed, 14400);
}

TEST_F(Ports, OneThatOnlyListensIsNotLeftSendingBackWhatItHears) {
  kernel.settings.c_lflag = ECHO;
  EXPECT_TRUE(open("listen_only: true"));
  EXPECT_EQ(kernel.settings.c_lflag & ECHO, 0);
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
    EXPECT_NE(kernel.settings.c_cflag & HUPCL, 0);
    EXPECT_GE(kernel.last_time["rts off"] - kernel.empty_at, 500us);
    EXPECT_LT(kernel.last_time["rts off"] - kernel.empty_at, 600us);
  }
  EXPECT_THAT(kernel.calls, ElementsAre("rts off", "rts off", "rts on", "write", "rts off", "rts off", "close"));
}

TEST_F(Ports, AnActiveLowRtsStaysAssertedEvenAfterClosing) {
  kernel.settings.c_cflag = HUPCL;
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
  auto port = open("direction: kernel, direction_before: 3ms");
  const auto last_bit = (*port)->transmit(frame, {});
  EXPECT_EQ(*last_bit - Time{}, 3ms + SerialSettings{}.wire_time(8));
  EXPECT_EQ(kernel.rs485.flags, SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND | SER_RS485_TERMINATE_BUS);
  EXPECT_EQ(kernel.rs485.delay_rts_after_send, 0);
  port->reset();
  EXPECT_THAT(kernel.calls, ElementsAre("write", "close"));
  kernel.rs485_supported = SER_RS485_ENABLED | SER_RS485_RTS_ON_SEND;
  EXPECT_THAT(refusal("direction: kernel, direction_polarity: active-low"),
              HasSubstr("cannot do that \"direction_polarity\""));
  kernel.errors = {{"rs485", ENOTTY}};
  EXPECT_THAT(refusal("direction: kernel"), HasSubstr("has no RS-485 mode"));
}

TEST_F(Ports, ARefusedDelayIsNamed) {
  kernel.errors = {{"rs485", EINVAL}};
  EXPECT_THAT(refusal("direction: kernel, direction_after: 1ms"), HasSubstr("remove \"direction_after\""));
}

TEST_F(Ports, TimeSpentInsideTheWriteIsCountedOnce) {
  const auto port = open("direction: kernel, direction_before: 3ms, direction_after: 2ms");
  const Duration wire_time = SerialSettings{}.wire_time(8);
  kernel.lag = 3ms;
  for (const Duration inside : {Duration{}, Duration{3ms}, 3ms + wire_time + 2ms}) {
    kernel.write_takes = inside;
    const Time began = kernel.time += 100ms;
    EXPECT_EQ(*(*port)->transmit(frame, {}) - began, 3ms + wire_time);
  }
}

TEST_F(Ports, RtsOnUsbOutlastsTheLastBitWhateverTheLineStatusSays) {
  kernel.lag = 1500us;
  for (const char* name : {"ftdi_sio", "ch341-uart", "novel"}) {
    kernel.driver = {name, true};
    const auto port = open("direction: rts");
    EXPECT_TRUE((*port)->transmit(frame, {}));
    EXPECT_GE(kernel.last_time["rts off"], kernel.empty_at) << name;
    EXPECT_LT(kernel.last_time["rts off"], kernel.empty_at + 1ms) << name;
  }
}

TEST_F(Ports, RtsWorksOnAPortThatWasInRs485Mode) {
  kernel.rs485.flags = SER_RS485_ENABLED | SER_RS485_RTS_AFTER_SEND;
  EXPECT_TRUE((*open("direction: rts"))->transmit(frame, {}));
  EXPECT_THAT(kernel.calls, ElementsAre("rts off", "rts off", "rts on", "write", "rts off", "rts off", "close"));
  EXPECT_EQ(kernel.written, frame);
  EXPECT_EQ(kernel.rs485.flags, SER_RS485_ENABLED | SER_RS485_RTS_AFTER_SEND);
}

TEST_F(Ports, AutoKeepsAnOverlaysModeAndCountsItsDelay) {
  kernel.rs485.flags = SER_RS485_ENABLED | SER_RS485_RTS_AFTER_SEND;
  kernel.rs485.delay_rts_before_send = 4;
  const auto port = open("");
  EXPECT_EQ(*(*port)->transmit(frame, {}) - Time{}, 4ms + SerialSettings{}.wire_time(8));
  EXPECT_EQ(kernel.rs485.flags, SER_RS485_ENABLED | SER_RS485_RTS_AFTER_SEND);
}

TEST_F(Ports, ThePortIsLeftAsItWasFoundOnClosingAndOnRefusal) {
  kernel.distort = [](termios2& settings) { settings.c_cflag &= ~tcflag_t{PARENB}; };
  for (const std::string format : {"8N1", "8E1"}) {
    kernel.settings.c_cflag = B1200 | CS7;
    kernel.settings.c_lflag = ICANON;
    EXPECT_EQ(refusal("direction: kernel, direction_before: 3ms, format: " + format).empty(), format == "8N1");
    EXPECT_EQ(kernel.settings.c_cflag, B1200 | CS7);
    EXPECT_EQ(kernel.settings.c_lflag, ICANON);
    EXPECT_EQ(kernel.rs485.flags, 0);
    EXPECT_EQ(kernel.rs485.delay_rts_before_send, 0);
    EXPECT_EQ(kernel.serial_flags, 0);
  }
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
