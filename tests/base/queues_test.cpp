#include <gmock/gmock.h>

#include "base/fifo.h"
#include "base/inbox.h"

namespace rtugate {
namespace {

TEST(Fifo, KeepsTheOrderOfWhatComesWhileItIsEmptied) {
  Fifo<int> queue;
  for (int round = 0; round < 2; ++round) {
    queue.push_back(1);
    queue.push_back(2);
    EXPECT_EQ(queue.take(), 1);
    queue.push_back(3);
    EXPECT_EQ(queue.take(), 2);
    EXPECT_FALSE(queue.empty());
    EXPECT_EQ(queue.take(), 3);
    EXPECT_TRUE(queue.empty());
  }
}

TEST(Inbox, AsksForItsReaderOnceUntilThatHasCome) {
  Inbox<std::vector<int>> inbox;
  EXPECT_FALSE(inbox.put(std::vector<int>{}));
  EXPECT_TRUE(inbox.put(std::vector{1, 2}));
  EXPECT_FALSE(inbox.put(std::vector{3}));
  const std::vector<int> taken = inbox.take();
  EXPECT_TRUE(inbox.put(std::vector{4}));
  EXPECT_THAT(taken, testing::ElementsAre(1, 2, 3));
  EXPECT_THAT(inbox.take(), testing::ElementsAre(4));
  EXPECT_THAT(inbox.take(), testing::IsEmpty());
}

}  // namespace
}  // namespace rtugate
