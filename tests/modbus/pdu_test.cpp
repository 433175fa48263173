#include "modbus/ascii.h"
#include "modbus/rtu.h"
#include "support/helpers.h"

namespace rtugate {

TEST(Rtu, TheManualsFramesHaveTheirChecksums) {
  // Shimaden FP93, TAIE FY (with its misprint put right) and Conotec.
  for (const char* frame :
       {"01 03 0300 0001 844E", "01 03 02 0064 B9AF", "01 83 02 C0F1", "01 06 0300 0064 8865", "01 86 03 0261",
        "01 03 008A 0001 A5E0", "01 03 02 03E8 B8FA", "01 83 03 0131", "01 06 0000 0064 8821",
        "01 10 0000 0002 04 0064 03E8 B2CE", "01 10 0000 0002 41C8", "01 90 02 CDC1", "01 06 0000 3F800000 EA3B"}) {
    const Bytes bytes = hex(frame);
    EXPECT_EQ(rtu_frame(Address{1}, rtu_pdu(bytes)), bytes) << frame;
  }
}

TEST(Ascii, TheManualsFramesAreMadeAndRead) {
  const std::pair<const char*, const char*> frames[] = {{":010303000001F8", "03 0300 0001"},
                                                        {":010302006496", "03 02 0064"},
                                                        {":0183027A", "83 02"},
                                                        {":01060300006492", "06 0300 0064"},
                                                        {":01860376", "86 03"},
                                                        {":0103008A000171", "03 008A 0001"},
                                                        {":01030203E80F", "03 02 03E8"},
                                                        {":01100000000204006403E89A", "10 0000 0002 04 0064 03E8"},
                                                        {":011000000002ED", "10 0000 0002"},
                                                        {":0190026D", "90 02"}};
  for (const auto& [spelling, pdu] : frames) {
    const Bytes frame = bytes_of(std::string{spelling} + "\r\n");
    EXPECT_EQ(ascii_frame(Address{1}, hex(pdu)), frame);
    EXPECT_EQ(parse_ascii_frame(frame).value().pdu, hex(pdu));
  }
}

TEST(Ascii, ADamagedFrameIsNone) {
  for (const char* frame :
       {":010302006497\r\n", ":01030200649\r\n", ":010302006496\r", "010302006496\r\n", ":01FF\r\n"}) {
    EXPECT_FALSE(parse_ascii_frame(bytes_of(frame))) << frame;
  }
}

TEST(Pdu, MalformedRequestsOfStandardFunctionsEarnAnException) {
  for (const char* pdu :
       {"03 0000", "03 0000 0000", "03 0000 007E", "01 0000 07D1", "03 0000 0001 00", "05 0000 0001",
        "10 0000 0002 02 0001", "0F 0000 0009 01 FF", "17 0000 007E 0000 0001 02 0000", "08 00", "07 00"}) {
    EXPECT_EQ(check_request(hex(pdu)), Exception::illegal_value) << pdu;
  }
  EXPECT_EQ(check_request(hex("03 FFFF 0002")), Exception::illegal_address);
  EXPECT_EQ(check_request(hex("83 02")), Exception::illegal_function);
  for (const char* pdu : {"03 FFFF 0001", "41", "08 0000 01020304", "2B 0D 01 02 03"})
    EXPECT_FALSE(check_request(hex(pdu))) << pdu;
}

TEST(Pdu, OnlyKnownReadsLeaveADeviceAsItIs) {
  for (const char* pdu :
       {"01", "04", "07", "08 0000 1234", "08 000B 0000", "0B", "0C", "11", "14", "18", "2B 0E 01 00"}) {
    EXPECT_FALSE(changes_state(hex(pdu))) << pdu;
  }
  for (const char* pdu : {"05", "06", "08 0001 0000", "08 0004 0000", "08 000A 0000", "08 0014 0000", "08", "0F", "10",
                          "15", "16", "17", "2B 0D", "41"}) {
    EXPECT_TRUE(changes_state(hex(pdu))) << pdu;
  }
}

TEST(Pdu, BitsArePackedFromTheLowEnd) {
  EXPECT_EQ(read_answer(Table::discrete, {0, 0, 0, 0, 0, 1, 0, 0, 1}), hex("02 02 20 01"));
  EXPECT_EQ(parse_write(hex("0F 0000 0004 01 05")).value().values, (Words{1, 0, 1, 0}));
  EXPECT_EQ(write_request({{Table::coil, 2, 1}, {1}}), hex("05 0002 FF00"));
}

}  // namespace rtugate
