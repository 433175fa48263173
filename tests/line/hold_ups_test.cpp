#include "support/fake_line.h"

namespace rtugate {

TEST(HoldUps, AStreamsFrameThatMayHaveWaitedIsAsOldAsTheHoldUp) {
  FakeLine line{"baud: 9600, devices: [{unit: 1, profile: and-stream, max_age: 1s}]"};
  const Time since = line.now();
  line.pass(5s);
  line.logic().held_up({since, line.now() + 100ms});
  line.device_sends(text("ST,+0001.234 kg<CR><LF>"));
  const Pdu request = read_request(line.logic().setup().devices[0].profile->point("weight")->range());
  EXPECT_EQ(line.ask(Unit{1}, request, {}).answer(), exception_for(request, Exception::no_reply));
  line.device_sends(text("ST,+0001.234 kg<CR><LF>"), {.after = 200ms});
  EXPECT_FALSE(is_exception(line.ask(Unit{1}, request, {}).answer()));
}

TEST(HoldUps, AnEchoThatIsReadLateConfirmsNoWrite) {
  FakeLine line{"baud: 9600, units: 1", true};
  line.ask(Unit{1}, "06 0000 0001");
  const Bytes frame = line.expect_sent("01 06 0000 0001").bytes;
  line.logic().hear(frame, line.now() + 200ms);
  EXPECT_THAT(line.logic().take_answers(), IsEmpty());
}

// A turn reads the clock before it reads the port, so the reply is heard a moment after the time that `advance` gets.
TEST(HoldUps, AfterAReplyTheLineSleepsToTheEndOfTheGapAtOnce) {
  FakeLine line{"baud: 115200, units: 1"};
  line.ask(Unit{1}, "03 0000 0001");
  line.ask(Unit{1}, "03 0001 0001");
  line.expect_sent("01 03 0000 0001");
  const Time turn = line.now() + 5ms;
  line.logic().hear(rtu("01 03 02 1111"), turn + 2us);
  EXPECT_FALSE(line.logic().advance(turn));
  EXPECT_EQ(line.logic().next_wake(turn), turn + 2us + 1750us);
}

TEST(StreamLine, EvenACounterIsUnknownWhileThePortIsMissing) {
  FakeLine line{"baud: 9600, devices: [{unit: 1, profile: barcode}]"};
  const Lookup count{line.logic().setup().devices[0].profile->point("count")->range()};
  EXPECT_THAT(line.logic().recall(0, count).words, Not(IsEmpty()));
  line.logic().port_lost("gone", line.now());
  EXPECT_THAT(line.logic().recall(0, count).words, IsEmpty());
}

TEST(HoldUps, SoIsAnOverheardValue) {
  for (const Duration held : {300ms, 5000ms}) {
    FakeLine line{"baud: 9600, listen_only: true, units: [1], max_age: 200ms"};
    const Time since = line.now();
    line.pass(held);
    line.logic().held_up({since, line.now() + 100ms});
    for (const char* frame : {"01 03 0000 0001", "01 03 02 1111"}) line.device_sends(frame);
    EXPECT_EQ(line.ask(Unit{1}, "03 0000 0001").answer(), hex("83 0B"));
    line.pass(200ms);
    for (const char* frame : {"01 03 0000 0001", "01 03 02 2222"}) line.device_sends(frame);
    EXPECT_EQ(line.ask(Unit{1}, "03 0000 0001").answer(), hex("03 02 2222"));
  }
}

}  // namespace rtugate
