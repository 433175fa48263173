#include "routing/router.h"
#include "support/helpers.h"
#include "support/prompt_line.h"

namespace rtugate {

TEST(OverheardBlocks, FollowTheLineAtOnceWithTheirTrueAge) {
  const auto config = std::make_shared<const Config>(
      config_from("lines: [{port: /dev/a, baud: 9600, listen_only: true, units: [1]}]\n"
                  "virtual_units: [{unit: 9, blocks: [{at: 0, unit: 1, address: 0}, {at: 1, unit: 1, address: 1}]}]"));
  Time now = Time{} + 1h;
  const auto line = std::make_shared<PromptLine>(config->lines[0], now);
  line->take_port({});
  const Access access;
  Pdu answer;
  Router router{[&] { return now; }, [](Time /*when*/) {}};
  router.configure(make_routes(config, {line}, now), everybody(access));
  router.attach({ClientId{1}}, [&](Ticket, Pdu pdu) { answer = std::move(pdu); });
  const auto hear = [&](std::string_view frame) { line->logic().hear(rtu(frame), now += 15ms); };
  const auto read = [&](std::string_view request) {
    router.ask(ClientId{1}, {{}, Unit{9}, hex(request), now});
    return answer;
  };
  for (const char* frame : {"01 03 0000 0001", "01 03 02 1111", "01 03 0001 0001", "01 03 02 2222"}) hear(frame);
  line->logic().advance(now += 3s);
  EXPECT_EQ(read("03 0000 0002"), hex("03 04 1111 2222"));
  EXPECT_EQ(read("03 EA60 0001"), hex("03 02 001E"));
  hear("01 06 0001 0005");
  EXPECT_EQ(read("01 EA60 0002"), hex("01 01 01"));
  EXPECT_EQ(read("03 0001 0001"), hex("83 0B"));
}

TEST(OverheardBlocks, ShowWhatTheOtherMasterWroteAlsoAfterAReload) {
  const auto config = std::make_shared<const Config>(
      config_from("lines: [{port: /dev/a, baud: 9600, listen_only: true, serve_writes: true, units: [1]}]\n"
                  "virtual_units: [{unit: 9, blocks: [{at: 0, unit: 1, address: 7}]}]"));
  Time now = Time{} + 1h;
  const auto line = std::make_shared<PromptLine>(config->lines[0], now);
  line->take_port({});
  const Access access;
  std::vector<Pdu> answers;
  Router router{[&] { return now; }, [](Time /*when*/) {}};
  router.configure(make_routes(config, {line}, now), everybody(access));
  router.attach({ClientId{1}}, [&](Ticket, Pdu pdu) { answers.push_back(std::move(pdu)); });
  for (const char* frame : {"01 10 0007 0001 02 1111", "01 10 0007 0001"}) line->logic().hear(rtu(frame), now += 15ms);
  line->logic().advance(now += 3s);
  router.configure(make_routes(config, {line}, now), everybody(access));
  for (const char* request : {"03 0000 0001", "03 EA60 0001"})
    router.ask(ClientId{1}, {{}, Unit{9}, hex(request), now});
  EXPECT_THAT(answers, ElementsAre(hex("03 02 1111"), hex("03 02 001E")));
}

}  // namespace rtugate
