#include "base/text.h"

#include "support/helpers.h"

namespace rtugate {

TEST(Text, IntegersAreDecimalUnlessMarkedHex) {
  EXPECT_EQ(parse_integer("010"), 10);
  EXPECT_EQ(parse_integer("0x0A"), 10);
  EXPECT_EQ(parse_integer(" -08 "), -8);
  for (const char* bad : {"", "0x", "--1", "1.0", "1e3", "9,600", "99999999999999999999"})
    EXPECT_FALSE(parse_integer(bad)) << bad;
}

TEST(Text, NumbersAreFinite) {
  EXPECT_EQ(parse_number("+0.5"), 0.5);
  for (const char* bad : {"nan", "inf", "1e999", "0,5", "+"}) EXPECT_FALSE(parse_number(bad)) << bad;
}

TEST(Text, EveryByteCanBeSpelledAndReadBack) {
  Bytes all;
  for (int byte = 0; byte < 256; ++byte) all.push_back(low_byte(byte));
  EXPECT_EQ(text(spelled(all)), all);
}

TEST(Text, ASuggestionIsTheClosestWordOrTheWholeList) {
  EXPECT_EQ(suggestion("bauds", {"port", "baud"}), "did you mean \"baud\"?");
  EXPECT_EQ(suggestion("colour", {"port", "baud"}), "use one of: port, baud");
}

TEST(Ip, EndpointsTakeEitherFamilyAndEitherHalf) {
  const Endpoint usual{*parse_ip("0.0.0.0"), 502};
  const auto parsed = [&](const char* written) { return to_string(parse_endpoint(written, usual).value()); };
  EXPECT_EQ(parsed("[::1]:1502"), "[::1]:1502");
  EXPECT_EQ(parsed("::"), "[::]:502");
  EXPECT_EQ(parsed("1502"), "0.0.0.0:1502");
  EXPECT_EQ(parsed(":1502"), "0.0.0.0:1502");
  EXPECT_EQ(parsed("localhost"), "127.0.0.1:502");
  for (const char* bad : {"", "plc:502", "1.2.3.4:0", "1.2.3.4:70000", "[::1"})
    EXPECT_FALSE(parse_endpoint(bad, usual)) << bad;
}

TEST(Ip, ANetworkHoldsItsAddressesOnEitherKindOfSocket) {
  const Network network = parse_network("192.0.2.128/25").value();
  EXPECT_TRUE(network.contains(*parse_ip("192.0.2.200")));
  EXPECT_TRUE(network.contains(*parse_ip("::ffff:192.0.2.200")));
  EXPECT_FALSE(network.contains(*parse_ip("192.0.2.127")));
  EXPECT_FALSE(parse_network("0.0.0.0/0")->contains(*parse_ip("2001:db8::1")));
  EXPECT_FALSE(parse_network("192.0.2.0/33"));
}

TEST(Timing, TheGapCountsElevenBitsAndHasAFloorAboveNineteenThousand) {
  EXPECT_EQ(resolve({}, {9600}).frame_gap, 4010417ns);
  EXPECT_EQ(resolve({}, {9600, {8, Parity::even, 2}}).frame_gap / 1us, 4375);
  EXPECT_EQ(resolve({}, {115200}).frame_gap, 1750us);
  EXPECT_EQ(resolve({.frame_gap = Span{.characters = 3.5}}, {115200}).frame_gap, 1750us);
  EXPECT_EQ(resolve({}, {1200}).byte_timeout / 1ms, 183);
}

}  // namespace rtugate
