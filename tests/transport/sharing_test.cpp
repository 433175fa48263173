#include "transport/fake_kernel.h"

namespace rtugate {

TEST_F(Ports, AnEarlierHolderThatTookNoLockIsFoundAndLeftAlone) {
  kernel.is_held_by_another = true;
  kernel.settings.c_cflag = B1200;
  for (const bool is_pseudo : {false, true}) {
    kernel.is_pseudo = is_pseudo;
    EXPECT_THAT(refusal("direction: kernel"), HasSubstr("in use by minicom"));
    EXPECT_EQ(kernel.settings.c_cflag, B1200);
    EXPECT_EQ(kernel.window.ws_xpixel, 0);
  }
}

TEST_F(Ports, NothingIsBelievedWhileAnotherProgramHasThePort) {
  const auto port = open("");
  kernel.visit(**port, IN_OPEN);
  EXPECT_EQ(*hear(**port, text("12")), hex("00 00"));
  kernel.visit(**port, IN_CLOSE_NOWRITE);
  kernel.time += 1s;
  EXPECT_EQ(*hear(**port, text("12")), text("12"));
  kernel.visit(**port, IN_OPEN);
  kernel.time += 200ms;
  EXPECT_THAT((*port)->transmit(frame, {}).error(), HasSubstr("in use by minicom"));
  EXPECT_TRUE((*port)->was_disturbed());
}

TEST_F(Ports, ChangedSettingsAreNoticedBeforeTheNextByteAndNotUndone) {
  auto port = open("");
  kernel.visit(**port, IN_OPEN);
  kernel.settings.c_iflag = IGNPAR;
  kernel.visit(**port, IN_CLOSE_WRITE);
  EXPECT_THAT(hear(**port, text("134")).error(), HasSubstr("changed the settings of /dev/uart"));
  port->reset();
  EXPECT_EQ(kernel.settings.c_iflag, IGNPAR);
}

TEST_F(Ports, AHealthyLineLooksAtItsSettingsOnlyOnceASecond) {
  const auto port = open("");
  kernel.controls = 0;
  for (int exchange = 0; exchange < 150; ++exchange) {
    kernel.time += 10ms;
    EXPECT_TRUE((*port)->transmit(frame, {}));
    EXPECT_TRUE(hear(**port, frame));
  }
  EXPECT_EQ(kernel.controls, 1);
  kernel.settings.c_ospeed = 1200;
  kernel.time += 1s;
  EXPECT_FALSE((*port)->transmit(frame, {}));
}

}  // namespace rtugate
