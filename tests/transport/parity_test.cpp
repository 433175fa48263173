#include "transport/fake_kernel.h"
#include "transport/tty/warnings.h"

namespace rtugate {

class Parities : public Ports {
 protected:
  /// What goes to the driver for the characters 1 and 3.
  Bytes sent(const TtyDriver& driver, const std::string& keys) {
    kernel.driver = driver;
    const auto port = open("protocol: modbus-ascii, " + keys);
    EXPECT_TRUE((*port)->transmit(text("13"), line.setup.serial));
    return kernel.written;
  }
  std::string warnings(const TtyDriver& driver, const std::string& keys) {
    kernel.driver = driver;
    const auto port = open(keys);
    std::string all;
    for (const PortWarning& warning : warnings_for(**port, line.setup)) all += warning.cause + ": " + warning.text;
    return all;
  }

  const TtyDriver ch340{"ch341-uart", true}, ftdi{"ftdi_sio", true};
};

TEST_F(Parities, TheGatewayMakesTheBitWhereTheDriverFallsShort) {
  for (const TtyDriver& driver : {ch340, {"cdc_acm", true}, {"novel", true}, {"bcm2835-aux-uart"}})
    EXPECT_EQ(sent(driver, "format: 7E1"), hex("B1 33")) << driver.name;
  EXPECT_EQ(sent(ch340, "format: 7O1"), hex("31 B3"));
  EXPECT_EQ(sent(ch340, "format: 8E1"), text("13"));
  EXPECT_EQ(sent(ch340, "format: 7E1, software_parity: false"), text("13"));
  EXPECT_EQ(sent(ftdi, "format: 7E1"), text("13"));
  EXPECT_EQ(sent(ftdi, "format: 7E1, software_parity: true"), hex("B1 33"));
}

TEST_F(Parities, APseudoTerminalGetsItOnlyWhenAsked) {
  kernel.is_pseudo = true;
  EXPECT_EQ(sent({}, "format: 7E1"), text("13"));
  EXPECT_EQ(sent({}, "format: 7E1, software_parity: true"), hex("B1 33"));
}

TEST_F(Parities, AnUnknownUartThatDropsParityGetsItToo) {
  kernel.distort = [](termios2& settings) { settings.c_cflag &= ~tcflag_t{PARENB}; };
  EXPECT_EQ(sent({}, "format: 7E1"), hex("B1 33"));
  EXPECT_THAT(refusal("protocol: modbus-ascii, format: 7E1, software_parity: false"),
              HasSubstr("remove \"software_parity"));
}

TEST_F(Parities, ABadCharacterBecomesNulAndTheFormatFollowsEachFrame) {
  kernel.driver = ch340;
  const auto port = open("protocol: modbus-ascii, format: 7E2");
  EXPECT_EQ(kernel.settings.c_cflag & (CSIZE | PARENB | CSTOPB), CS8 | CSTOPB);
  EXPECT_EQ(*hear(**port, hex("B1 B9 33")), hex("31 00 33"));
  EXPECT_TRUE((*port)->transmit(frame, {9600, {8, Parity::none, 2}}));
  EXPECT_EQ(kernel.written, frame);
  EXPECT_EQ(*hear(**port, hex("B1 B9 33")), hex("B1 B9 33"));
  EXPECT_TRUE((*port)->transmit(text("1"), {9600, {7, Parity::odd, 1}}));
  EXPECT_EQ(*hear(**port, hex("B1 B9 31")), hex("00 39 31"));
}

TEST_F(Parities, RepliesThatNothingProtectsAreNamedWithTheCure) {
  const std::string scale = "devices: {unit: 1, name: scale, profile: f331-uni}, format: ";
  EXPECT_THAT(warnings(ch340, scale + "8E1"),
              AllOf(HasSubstr("unprotected: "), HasSubstr("unit 1 (scale)"), HasSubstr("to 7E1")));
  EXPECT_THAT(warnings(ch340, scale + "7E1, software_parity: false"), HasSubstr("Remove \"software_parity"));
  EXPECT_THAT(warnings(ftdi, scale + "8N1"), HasSubstr("8N1 has no parity"));
  EXPECT_EQ(warnings(ch340, scale + "7E1"), "");
  EXPECT_EQ(warnings(ftdi, scale + "8E1"), "");
  EXPECT_EQ(warnings(ch340, "format: 8E1"), "");
  EXPECT_EQ(warnings(ch340, "devices: {unit: 1, profile: shimaden-fp93}"), "");
  EXPECT_THAT(warnings(ch340, "devices: {unit: 1, profile: shimaden-fp93, options: {bcc: 4}}"),
              HasSubstr("unprotected"));
  EXPECT_THAT(warnings(ch340, "direction: rts"), HasSubstr("slow-direction"));
  kernel.is_pseudo = true;
  EXPECT_EQ(warnings({}, scale + "8N1"), "");
}

TEST(SoftwareParity, IsQuestionedWhereItCanDoNothing) {
  const std::string line = "lines: [{port: /dev/a, baud: 9600, software_parity: true, format: 8E1";
  EXPECT_THAT(problems_in(line + "}]"), HasSubstr("does nothing here"));
  EXPECT_EQ(problems_in(line + ", devices: {unit: 1, protocol: modbus-ascii, format: 7E1}}]"), "");
}

}  // namespace rtugate
