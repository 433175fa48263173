#include "polling/polling_service.h"
#include "support/fake_line.h"

namespace rtugate {

TEST(OverheardBlocks, FollowTheLineAtOnceWithTheirTrueAge) {
  const std::string keys = "baud: 9600, listen_only: true, units: [1]";
  FakeLine line{keys};
  const auto config = std::make_shared<const Config>(config_from(
      "lines: [{port: /dev/a, " + keys +
      "}]\nvirtual_units: [{unit: 9, blocks: [{at: 0, unit: 1, address: 0}, {at: 1, unit: 1, address: 1}]}]"));
  const auto forward = [&](std::size_t /*line*/, Request request, const PollingService::Done& done) {
    line.logic().submit(std::move(request), line.now());
    done(line.logic().take_answers().at(0));
  };
  PollingService service{config, {forward, [&] { return line.now(); }, [](Time /*when*/) {}}};
  const auto read = [&](std::string_view request) {
    Pdu answer;
    service.ask(Unit{9}, ClientId{1}, hex(request), [&](PollingService::Outcome got) { answer = std::get<Pdu>(got); });
    return answer;
  };
  for (const char* frame : {"01 03 0000 0001", "01 03 02 1111", "01 03 0001 0001", "01 03 02 2222"})
    line.device_sends(frame);
  line.pass(3s);
  service.poll();
  EXPECT_EQ(read("03 0000 0002"), hex("03 04 1111 2222"));
  EXPECT_EQ(read("03 EA60 0001"), hex("03 02 001E"));
  line.device_sends("01 06 0001 0005");
  EXPECT_EQ(read("01 EA60 0002"), hex("01 01 01"));
  EXPECT_EQ(read("03 0001 0001"), hex("83 0B"));
}

}  // namespace rtugate
