#include "line/notices.h"

#include "support/helpers.h"

namespace rtugate {

TEST(Notices, AFloodIsThinnedAndTheLossIsTold) {
  Notices notices;
  for (int second = 0; second < 3600; ++second) notices.add(Notice::Level::info, "flap", Time{} + second * 1s);
  const std::vector<Notice> kept = notices.take();
  EXPECT_EQ(kept.size(), 183);
  EXPECT_EQ(kept.back().text, "flap (29 earlier messages were left out)");
}

}  // namespace rtugate
