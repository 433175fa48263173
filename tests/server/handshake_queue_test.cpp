#include "server/tls/handshake_queue.h"

#include "support/helpers.h"

namespace rtugate {

class Handshakes : public testing::Test {
 protected:
  using Id = HandshakeQueue::Id;
  using Kind = HandshakeQueue::Verdict::Kind;
  using Verdict = HandshakeQueue::Verdict;

  /// Returns the last of them.
  Id arrive(std::size_t count, int host, bool speaks = true) {
    for (std::size_t n = 0; n < count; ++n) {
      queue.add(++last, *parse_ip("192.0.2." + std::to_string(host)), now);
      if (speaks) queue.has_spoken(last);
    }
    return last;
  }

  std::vector<Verdict> verdicts() {
    std::vector<Verdict> all;
    while (const auto verdict = queue.next(now)) all.push_back(*verdict);
    return all;
  }

  HandshakeQueue queue;
  Time now{};
  Id last = 0;
};

TEST_F(Handshakes, SilentConnectionsTakeNoTurnAndEndAfterTenSeconds) {
  arrive(100, 1, false);
  const Id good = arrive(1, 1);
  EXPECT_THAT(verdicts(), ElementsAre(Verdict{good, Kind::start}));
  queue.remove(good);
  now = queue.deadline(now);
  EXPECT_EQ(now, Time{} + 10s);
  EXPECT_THAT(verdicts(), AllOf(testing::SizeIs(100), testing::Each(testing::Field(&Verdict::kind, Kind::too_slow))));
  EXPECT_EQ(queue.deadline(now), kNever);
}

TEST_F(Handshakes, ABurstFromOneHostWaitsAndNoneIsLost) {
  arrive(256, 1);
  std::size_t started = 0;
  for (auto batch = verdicts(); !batch.empty(); batch = verdicts()) {
    EXPECT_EQ(batch.size(), 16);
    for (const Verdict& verdict : batch) {
      started += verdict.kind == Kind::start ? 1 : 0;
      queue.remove(verdict.id);
    }
  }
  EXPECT_EQ(started, 256);
}

TEST_F(Handshakes, OneHostsStuckOnesDoNotDelayAnotherHost) {
  arrive(200, 1);
  verdicts();
  const Id good = arrive(1, 2);
  arrive(10, 1);
  EXPECT_THAT(verdicts(), ElementsAre(Verdict{good, Kind::start}));
}

TEST_F(Handshakes, WhenAllPlacesAreStuckANewcomerWaitsOneTurn) {
  for (int host = 1; host <= 8; ++host) arrive(40, host);
  EXPECT_EQ(verdicts().size(), 64);
  const Id good = arrive(1, 9);
  EXPECT_THAT(verdicts(), IsEmpty());
  now = queue.deadline(now);
  EXPECT_EQ(now, Time{} + 2s);
  EXPECT_EQ(queue.next(now)->kind, Kind::crowded_out);
  EXPECT_EQ(queue.next(now), (Verdict{good, Kind::start}));
}

TEST_F(Handshakes, TheHostThatHoldsTheMostMakesRoom) {
  arrive(1, 1, false);
  arrive(257, 2, false);
  EXPECT_THAT(verdicts(), ElementsAre(Verdict{2, Kind::crowded_out}));
  arrive(128, 3, false);
  EXPECT_THAT(verdicts(), ElementsAre(Verdict{3, Kind::crowded_out}));
}

}  // namespace rtugate
