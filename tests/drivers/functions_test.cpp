#include "config/profile_examples.h"
#include "support/own_profile.h"

namespace rtugate {

class WithoutSingleWrites : public OwnProfile {
 protected:
  /// Plays a request and its reply in turn, and returns the client's answer.
  Pdu answer_to(std::string_view request, const Strings& frames, const std::string& keys = "") {
    FakeLine& line = with("functions: [1, 3, 15, 16]\n" + keys);
    const auto asked = line.ask(Unit{1}, request);
    for (std::size_t n = 0; n < frames.size(); n += 2) {
      line.expect_sent(frames[n]);
      line.device_sends(frames[n + 1]);
    }
    line.expect_nothing_sent();
    return asked.answer();
  }
};

TEST_F(WithoutSingleWrites, TheyGoAsMultipleOnesAndAreAnsweredAsAsked) {
  EXPECT_EQ(answer_to("06 0028 000A", {"01 10 0028 0001 02 000A", "01 10 0028 0001"}), hex("06 0028 000A"));
  EXPECT_EQ(answer_to("05 0003 FF00", {"01 0F 0003 0001 01 01", "01 0F 0003 0001"}), hex("05 0003 FF00"));
  EXPECT_EQ(answer_to("06 0028 000A", {"01 10 0028 0001 02 000A", "01 90 02"}), hex("86 02"));
  EXPECT_EQ(answer_to("05 0003 0000", {"01 0F 0003 0001 01 00", "01 8F 03"}), hex("85 03"));
}

TEST_F(WithoutSingleWrites, OneThatGetsNoReplyIsSentOnce) {
  FakeLine& line = with("functions: [3, 16]", "retries: 2, marker: none");
  const auto asked = line.ask(Unit{1}, "06 0028 000A");
  line.expect_sent("01 10 0028 0001 02 000A");
  line.expect_nothing_sent();
  EXPECT_EQ(asked.answer(), hex("86 0B"));
}

TEST_F(WithoutSingleWrites, OneThatIsMalformedOrOutOfRangeIsNotSent) {
  EXPECT_EQ(answer_to("05 0003 1234", {}), hex("85 03"));
  EXPECT_EQ(answer_to("06 0000 0009", {}, "points: [{name: a, address: 0, range: [0, 1]}]"), hex("86 03"));
  EXPECT_EQ(with("functions: [3]").ask(Unit{1}, "06 0000 0001").answer(), hex("86 01"));
}

TEST_F(WithoutSingleWrites, NoPieceOfASplitWriteIsOne) {
  const Strings frames = {"01 10 0000 0001 02 0007", "01 10 0000 0001", "01 10 0001 0001 02 0008", "01 10 0001 0001"};
  for (const char* keys : {"max_registers: 1", "points: [{name: a, address: 1, write_function: 6}]"})
    EXPECT_EQ(answer_to("10 0000 0002 04 0007 0008", frames, keys), hex("10 0000 0002")) << keys;
  EXPECT_EQ(answer_to("0F 0000 0002 01 01",
                      {"01 0F 0000 0001 01 01", "01 0F 0000 0001", "01 0F 0001 0001 01 00", "01 0F 0001 0001"},
                      "max_bits: 1"),
            hex("0F 0000 0002"));
}

TEST_F(WithoutSingleWrites, APointThatAsksForFunction06GetsAWarning) {
  Problems problems;
  check_profile({"own.yaml", "functions: [3, 16]\npoints: [{name: a, address: 1, write_function: 6}]"}, problems);
  EXPECT_THAT(problems.text(), AllOf(HasSubstr("warning"), HasSubstr("add 6 to \"functions\"")));
}

}  // namespace rtugate
