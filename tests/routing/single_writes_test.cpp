#include "base/temporary_folder.h"
#include "harness/process.h"
#include "support/routed_plant.h"

namespace rtugate {

class SingleWrites : public RoutedPlant {
 protected:
  SingleWrites() {
    write_file(folder_.path() + "/own.yaml", "functions: [3, 16]\nmax_registers: 1");
    configure("lines: [{port: /a, baud: 115200, devices: [{unit: 1, profile: " + folder_.path() +
              "/own.yaml}]}]\nmasters: [{name: plc, port: /m, baud: 9600, units: [1]}]\n"
              "virtual_units: [{unit: 100, blocks: [{at: 0, unit: 1, address: 0, poll: 1s, writable: true},"
              "{at: 1, unit: 1, address: 5, poll: 1s, writable: true}]}]");
    pass(100ms);
  }

 private:
  TemporaryFolder folder_;
};

TEST_F(SingleWrites, ThoseOfAVirtualUnitReachADeviceWithoutFunction06) {
  EXPECT_EQ(ask(100, "06 0000 0007"), hex("06 0000 0007"));
  EXPECT_EQ(ask(100, "10 0000 0002 04 0008 0009"), hex("10 0000 0002"));
  EXPECT_THAT(written, ElementsAre("/a 011000000001020007", "/a 011000000001020008", "/a 011000050001020009"));
}

TEST_F(SingleWrites, SoDoThoseOfASerialMaster) {
  EXPECT_EQ(answer(send(1, "06 0000 0007", ClientId{2})), hex("06 0000 0007"));
  EXPECT_THAT(written, ElementsAre("/a 011000000001020007"));
}

TEST_F(SingleWrites, AStopLetsTheirPiecesFinish) {
  const Ticket write = send(1, "10 0000 0002 04 0008 0009");
  pass(3ms);
  stop();
  EXPECT_EQ(answer(write), hex("10 0000 0002"));
  EXPECT_THAT(written, ElementsAre("/a 011000000001020008", "/a 011000010001020009"));
}

}  // namespace rtugate
