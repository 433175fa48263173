#include "values/store.h"

#include "support/helpers.h"

namespace rtugate {

class Stored : public testing::Test {
 protected:
  /// Each register of the read holds `value`.
  void keep(int first, int count, std::uint16_t value, const Cuts& cuts = {}, Duration polled_for = -1ms) {
    now += 1s;
    store.keep({{Table::holding, first, count},
                {Words(static_cast<std::size_t>(count), value), {}, now},
                cuts,
                now + polled_for});
  }
  Words find(int first, int count, const Cuts& own_cuts = {}) const {
    return store.find({{Table::holding, first, count}}, own_cuts).value_or(Recalled{}).words;
  }

  Time now;
  Store store{4};
};

TEST_F(Stored, TheNewestReadThatHoldsTheWholeRangeServesIt) {
  keep(0, 10, 1);
  keep(4, 2, 2);
  EXPECT_THAT(find(4, 2), ElementsAre(2, 2));
  EXPECT_THAT(find(5, 2), ElementsAre(1, 1));
  keep(10, 2, 3);
  EXPECT_THAT(find(9, 2), IsEmpty());
}

TEST_F(Stored, TheReaderSaysHowOldAValueMayBe) {
  keep(0, 1, 1);
  EXPECT_TRUE(store.find({{Table::holding, 0, 1}, now}));
  EXPECT_FALSE(store.find({{Table::holding, 0, 1}, now + 1ns}));
}

TEST_F(Stored, AReadCrossesACutOnlyWhereItWouldBeCutItself) {
  keep(0, 20, 1, {10});
  EXPECT_THAT(find(9, 2), IsEmpty());
  EXPECT_THAT(find(1, 12, {11}), IsEmpty());
  EXPECT_THAT(find(10, 2), ElementsAre(1, 1));
  EXPECT_EQ(find(0, 12, {10}).size(), 12);
}

TEST_F(Stored, ARefusalOfAClientsReadLeavesOtherPolledRangesAlone) {
  keep(0, 4, 1, {}, 1min);
  keep(4, 4, 2);
  store.refused({Table::holding, 2, 4}, Exception::illegal_address, false, now);
  EXPECT_THAT(find(4, 1), ElementsAre(2));
  store.refused({Table::holding, 2, 4}, Exception::device_failure, false, now);
  EXPECT_THAT(find(3, 1), ElementsAre(1));
  EXPECT_THAT(find(4, 1), IsEmpty());
  EXPECT_THAT(find(6, 1), ElementsAre(2));
}

TEST_F(Stored, ARefusedPollMakesItsOwnRangeVoidWhichPeopleStillSee) {
  keep(0, 4, 1, {}, 1min);
  store.refused({Table::holding, 2, 2}, Exception::illegal_address, true, now);
  EXPECT_THAT(find(0, 2), ElementsAre(1, 1));
  EXPECT_THAT(find(1, 2), IsEmpty());
  EXPECT_TRUE(store.find({{Table::holding, 1, 2}, kLongAgo, true}));
}

TEST_F(Stored, AWriteBetweenTheFramesOfAnotherIsStillAwaited) {
  const Write one{{Table::holding, 1, 1}, {7}};
  const Write long_one{{Table::holding, 0, 2}, {5, 5}};
  const auto is_doubted = [&] { return store.find({one.range}).value().doubted != kNever; };
  store.expect(one, now + 10ms, now + 20ms);
  store.expect(long_one, now, now + 40ms);
  keep(0, 2, 5);
  EXPECT_TRUE(is_doubted());
  store.expect(long_one, now, now + 40ms);
  keep(0, 2, 5);
  EXPECT_FALSE(is_doubted());
}

TEST_F(Stored, ClientsPushOutTheirOldestReadsAndNeverAPoll) {
  keep(100, 1, 9, {}, 1h);
  for (int first = 0; first < 10; ++first) keep(first, 1, 1);
  EXPECT_THAT(find(100, 1), ElementsAre(9));
  EXPECT_THAT(find(5, 1), IsEmpty());
  EXPECT_THAT(find(6, 1), ElementsAre(1));
}

}  // namespace rtugate
