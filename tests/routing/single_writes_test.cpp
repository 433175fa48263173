#include "support/linked_plant.h"

namespace rtugate {

using SingleWrites = LinkedPlant;

TEST_F(SingleWrites, ThoseOfAVirtualUnitReachADeviceWithoutFunction06) {
  holding(0) = holding(5) = 0;
  start("  - {name: a, address: 0}\nfunctions: [3, 16]\n",
        "{at: 0, unit: 1, point: a, poll: 1s, writable: true}, {at: 1, unit: 1, address: 5, poll: 1s, writable: true}");
  EXPECT_EQ(ask(100, "06 0000 0007"), hex("06 0000 0007"));
  EXPECT_EQ(ask(100, "10 0000 0002 04 0008 0009"), hex("10 0000 0002"));
  EXPECT_THAT(written, ElementsAre("/a 011000000001020007", "/a 011000000001020008", "/a 011000050001020009"));
}

}  // namespace rtugate
