#include "line/asking_line.h"
#include "support/fake_plant.h"

namespace rtugate {
namespace {

// Answers function 07 for the next frames, and returns the addresses that they went to.
std::string order_of_service(FakeLine& line, int frames) {
  std::string order;
  for (int n = 0; n < frames; ++n) {
    const std::string address = to_hex(ByteView{line.next_frame().bytes}.first(1));
    line.device_sends(address + "07 00");
    order += address[1];
  }
  return order;
}

}  // namespace

TEST(Arbiter, ClientsTakeTurnsHoweverMuchOneAsks) {
  FakeLine line{"baud: 9600"};
  for (int n = 0; n < 4; ++n) line.ask(Unit{1}, "07", {.client = 1});
  for (int n = 0; n < 2; ++n) line.ask(Unit{2}, "07", {.client = 2});
  line.ask(Unit{3}, "07", {.client = 3});
  EXPECT_EQ(order_of_service(line, 7), "1231211");
}

TEST(Arbiter, MoreConnectionsBuyAHostNoMoreTurns) {
  FakeLine line{"baud: 9600"};
  for (int n = 0; n < 6; ++n) line.ask(Unit{low_byte(1 + n / 2)}, "07", {.client = 1 + n / 2, .host = 1});
  for (int n = 0; n < 4; ++n) line.ask(Unit{9}, "07", {.client = 9, .host = 2});
  EXPECT_EQ(order_of_service(line, 10), "1929391923");
}

TEST(Arbiter, AHostWhoseReadIsSharedKeepsItsTurnForItsOtherConnections) {
  FakeLine line{"baud: 9600"};
  for (int n = 0; n < 3; ++n) {
    line.ask(Unit{1}, "03 0000 0001", {.client = 1, .host = 1});
    line.ask(Unit{1}, "03 0000 0001", {.client = 2, .host = 2});
  }
  line.ask(Unit{3}, "07", {.client = 3, .host = 2});
  line.expect_sent("01 03 0000 0001");
  line.device_sends("01 03 02 0000");
  line.expect_sent("03 07");
}

TEST(Arbiter, AHostThatFillsTheQueueDoesNotShutOutAnother) {
  FakeLine line{"baud: 9600"};
  for (int n = 0; n < static_cast<int>(AskingLine::kMostWaiting); ++n)
    line.ask(Unit{1}, "07", {.client = n / 32, .host = 1});
  EXPECT_TRUE(line.ask(Unit{1}, "07", {.client = 500, .host = 1}).is_answered());
  line.ask(Unit{2}, "07", {.client = 501, .host = 2});
  EXPECT_EQ(order_of_service(line, 2), "12");
}

TEST(Arbiter, AHighPriorityClientGoesNextButLeavesOneTurnInFive) {
  FakeLine line{"baud: 9600"};
  for (int n = 0; n < 3; ++n) line.ask(Unit{1}, "07", {.client = 1});
  for (int n = 0; n < 9; ++n) line.ask(Unit{2}, "07", {.client = 2, .priority = Priority::high});
  EXPECT_EQ(order_of_service(line, 12), "222212222121");
}

TEST(Arbiter, AHighPriorityClientDoesNotTakeEveryTurnOfASlowDevice) {
  FakeLine line{"baud: 9600, devices: [{unit: 1, min_interval: 100ms}, {unit: 2}]"};
  for (int n = 0; n < 20; ++n) line.ask(Unit{1}, "07", {.client = 1, .priority = Priority::high});
  for (int n = 0; n < 100; ++n) line.ask(Unit{2}, "07", {.client = 2});
  const auto modest = line.ask(Unit{1}, "07", {.client = 3});
  order_of_service(line, 30);
  EXPECT_TRUE(modest.is_answered());
}

TEST(Arbiter, ARequestThatWaitsTooLongIsRefusedAndNeverSent) {
  FakeLine line{"baud: 9600, retries: 0"};
  line.ask(Unit{1}, "07");
  const Time asked = line.now();
  const auto write = line.ask(Unit{2}, "06 0000 0001", {.client = 2, .max_wait = 200ms});
  line.expect_sent("01 07");
  EXPECT_EQ(write.answer(), hex("86 06"));
  EXPECT_EQ(line.now() - asked, 200ms);
  line.expect_nothing_sent();
}

TEST(Arbiter, AFullQueueRefusesAtOnce) {
  FakeLine line{"baud: 9600"};
  for (int n = 0; n < static_cast<int>(AskingLine::kMostWaiting); ++n) line.ask(Unit{1}, "07", {.client = n});
  EXPECT_EQ(line.ask(Unit{1}, "07").answer(), hex("87 06"));
}

TEST(Arbiter, TheWriteOfAClientThatIsGoneIsNotStarted) {
  FakeLine line{"baud: 9600"};
  line.ask(Unit{1}, "06 0000 0001");
  EXPECT_TRUE(line.logic().withdraw(ClientId{1}, Ticket{1}, true, line.now()));
  line.expect_nothing_sent();
}

TEST(Sharing, EqualReadsOfOtherClientsShareAFrameUntilItStarts) {
  FakeLine line{"baud: 9600"};
  const auto first = line.ask(Unit{1}, "03 0000 0001", {.client = 1});
  const auto own_again = line.ask(Unit{1}, "03 0000 0001", {.client = 1});
  const auto other = line.ask(Unit{1}, "03 0000 0001", {.client = 2});
  line.expect_sent("01 03 0000 0001");
  const auto too_late = line.ask(Unit{1}, "03 0000 0001", {.client = 3});
  line.device_sends("01 03 02 1111");
  line.expect_sent("01 03 0000 0001");
  line.device_sends("01 03 02 2222");
  for (const auto& asked : {first, other}) EXPECT_EQ(asked.answer(), hex("03 02 1111"));
  for (const auto& asked : {own_again, too_late}) EXPECT_EQ(asked.answer(), hex("03 02 2222"));
}

TEST(Sharing, AReadDoesNotOvertakeItsOwnClientsWrite) {
  FakeLine line{"baud: 9600"};
  line.ask(Unit{1}, "03 0000 0001", {.client = 1});
  line.ask(Unit{1}, "06 0000 2222", {.client = 2});
  const auto after_write = line.ask(Unit{1}, "03 0000 0001", {.client = 2});
  line.expect_sent("01 03 0000 0001");
  line.device_sends("01 03 02 1111");
  EXPECT_FALSE(after_write.is_answered());
}

TEST(Sharing, ASharedReadOutlivesTheClientThatStartedIt) {
  FakeLine line{"baud: 9600"};
  line.ask(Unit{1}, "03 0000 0001", {.client = 1});
  const auto other = line.ask(Unit{1}, "03 0000 0001", {.client = 2});
  line.expect_sent("01 03 0000 0001");
  EXPECT_TRUE(line.logic().withdraw(ClientId{1}, Ticket{1}, true, line.now()));
  line.expect_sent("01 03 0000 0001");
  line.device_sends("01 03 02 1111");
  EXPECT_EQ(other.answer(), hex("03 02 1111"));
}

TEST(Sharing, CanBeTurnedOff) {
  FakeLine line{"baud: 9600, share_reads: false"};
  line.ask(Unit{1}, "03 0000 0001", {.client = 1});
  const auto other = line.ask(Unit{1}, "03 0000 0001", {.client = 2});
  line.expect_sent("01 03 0000 0001");
  line.device_sends("01 03 02 1111");
  EXPECT_FALSE(other.is_answered());
}

class Remembered : public testing::Test {
 protected:
  Remembered() {
    line.ask(Unit{1}, "03 0000 0002");
    sampled = line.expect_sent("01 03 0000 0002").at;
    line.device_sends("01 03 04 1111 2222");
  }
  bool is_served_from_memory() { return line.ask(Unit{1}, "03 0001 0001").is_answered(); }

  FakeLine line{"baud: 9600, max_age: 5s, broadcast: true, devices: [{unit: 1}, {unit: 255, address: 1}]"};
  Time sampled;
};

TEST_F(Remembered, ValuesServeUntilTheyAreMaxAgeOldCountedFromTheRequest) {
  line.pass(sampled + 5s - line.now());
  EXPECT_EQ(line.ask(Unit{1}, "03 0001 0001").answer(), hex("03 02 2222"));
  line.pass(1ns);
  EXPECT_FALSE(is_served_from_memory());
}

TEST_F(Remembered, AnyWriteToTheInstrumentEndsThatEvenOneThatFailed) {
  EXPECT_EQ(line.ask(Unit{255}, "05 0009 FF00", {.client = 2}).answer(), hex("85 0B"));
  EXPECT_FALSE(is_served_from_memory());
}

TEST_F(Remembered, SoDoesABroadcast) {
  line.ask(Unit{0}, "06 0001 0000", {.client = 2}).answer();
  EXPECT_FALSE(is_served_from_memory());
}

TEST_F(Remembered, AClientsWaitingWriteComesBeforeItsRead) {
  line.ask(Unit{1}, "06 0001 3333");
  EXPECT_FALSE(is_served_from_memory());
}

TEST(Arbiter, ASerialMasterThatGivesUpSoonerThanItsTurnComesKeepsItsPlace) {
  FakeLine line{"baud: 9600, units: 1, min_interval: 500ms"};
  line.attach(plain_reply);
  for (int n = 0; n < 20; ++n) line.ask(Unit{1}, "03 0000 0001", {.client = 2 + n % 2, .host = low_byte(1 + n % 2)});
  const Time began = line.now();
  while (line.now() < began + 8s && is_exception(line.ask(Unit{1}, "06 0005 0001", {.max_wait = 300ms}).answer())) {
  }
  EXPECT_LT(line.now() - began, 1200ms);
}

}  // namespace rtugate
