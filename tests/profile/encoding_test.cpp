#include "profile/encoding.h"

#include <cmath>

#include "support/helpers.h"

namespace rtugate {

TEST(Encoding, EveryWordOrderGoesBothWays) {
  const std::pair<WordOrder, Words> orders[] = {{WordOrder::abcd, {0x1122, 0x3344}},
                                                {WordOrder::cdab, {0x3344, 0x1122}},
                                                {WordOrder::badc, {0x2211, 0x4433}},
                                                {WordOrder::dcba, {0x4433, 0x2211}}};
  for (const auto& [order, words] : orders) {
    const Encoding encoding{PointType::uint32, order};
    EXPECT_EQ(encode(encoding, 0x11223344), words);
    EXPECT_EQ(decode(encoding, words), 0x11223344);
  }
  EXPECT_EQ(encode({PointType::float32}, -1.25), (Words{0xBFA0, 0}));
  EXPECT_EQ(encode({PointType::int32}, -2), (Words{0xFFFF, 0xFFFE}));
}

TEST(Encoding, ScaleAndOffsetSayWhatACountIsWorth) {
  const Encoding tenths{.scale = 0.1, .offset = -40};
  EXPECT_EQ(encode(tenths, 21.5), Words{615});
  EXPECT_DOUBLE_EQ(decode(tenths, {615}), 21.5);
}

TEST(Encoding, AValueThatDoesNotFitIsNeverWrappedOrClipped) {
  EXPECT_FALSE(encode({PointType::int16}, 32768));
  EXPECT_FALSE(encode({PointType::uint16}, -1));
  EXPECT_FALSE(encode({PointType::uint32}, 4294967296.0));
  EXPECT_FALSE(encode({PointType::float32}, 1e39));
  EXPECT_FALSE(encode({PointType::int32}, NAN));
  EXPECT_FALSE(encode({PointType::bit}, 2));
  EXPECT_FALSE(encode({.type = PointType::uint16, .first_bit = 4, .bit_count = 2}, 4));
  EXPECT_FALSE(encode_string({.type = PointType::string, .length = 2}, "abc"));
}

TEST(Encoding, StringsArePaddedWithZeros) {
  const Encoding encoding{.type = PointType::string, .length = 5};
  EXPECT_EQ(encode_string(encoding, "kg/"), (Words{0x6B67, 0x2F00, 0}));
  EXPECT_EQ(decode_string(encoding, {0x6B67, 0x2020, 0}), "kg");
}

}  // namespace rtugate
