#include "base/temporary_folder.h"
#include "harness/process.h"
#include "routing/router.h"
#include "status/snapshot.h"
#include "support/held_line.h"
#include "support/helpers.h"

namespace rtugate {
namespace {

// Units 1 and 2 are one device, and unit 100 shows its registers 10 and 20.
constexpr const char* kGuardedPlant = R"(
lines:
  - name: a
    port: /dev/a
    baud: 9600
    broadcast: true
    devices: [{unit: 1}, {unit: 2, address: 1}, {unit: 3}, {unit: 4, name: gauge, profile: mks-900}]
virtual_units:
  - unit: 100
    blocks:
      - {at: 0, unit: 1, table: holding, address: 10, count: 1, writable: true, poll: 10min}
      - {at: 1, unit: 1, table: holding, address: 20, count: 1, writable: true, poll: 10min}
)";

std::string rule_problems(const std::string& rule) {
  return problems_in(kGuardedPlant + ("clients: [{from: 127.0.0.1, " + rule + "}]"));
}

}  // namespace

class Writes : public testing::Test {
 protected:
  void allow(const std::string& rules) {
    const auto config = std::make_shared<Config>(
        config_from(kGuardedPlant + ("clients: [{from: 127.0.0.1, writes: [" + rules + "]}]")));
    line = std::make_shared<HeldLine>(config->lines[0]);
    access = config->server.clients[0].access;
    router.configure(make_routes(config, {line}, Time{}), everybody(access));
    router.attach(requester, [this](Ticket, Pdu pdu) { answer = std::move(pdu); });
  }

  /// The exception's code, or 0 if the request has reached the line.
  int ask(int unit, const Pdu& request) {
    router.give_up(requester.client, Ticket{tickets});
    line->requests.clear();
    answer.clear();
    router.ask(requester.client, {Ticket{++tickets}, Unit{low_byte(unit)}, request, Time{}});
    EXPECT_NE(line->requests.empty(), answer.empty());
    return answer.empty() ? 0 : answer.at(1);
  }
  int ask(int unit, std::string_view request) { return ask(unit, hex(request)); }
  void reply(std::string_view pdu, bool was_sent = true) {
    const Request request = line->requests.at(0);
    line->requests.clear();
    router.take({{.client = request.client, .ticket = request.ticket, .pdu = hex(pdu), .was_sent = was_sent}});
  }
  std::string last_record() { return to_string(router.writes().records().back()); }

  Router router{[] { return Time{}; }, [](Time) {}};
  std::shared_ptr<HeldLine> line;
  Requester requester{.client = ClientId{1}, .name = std::make_shared<std::string>("plc"), .role = "operator"};
  Access access;
  std::uint64_t tickets = 0;
  Pdu answer;
};

TEST_F(Writes, EveryWayToChangeStateIsHeldToTheList) {
  allow("{unit: 1, address: 10-19, range: [0, 500]}, {unit: 1, address: 20}");
  const std::pair<const char*, int> cases[] = {{"03 0000 0001", 0},
                                               {"06 0013 01F4", 0},
                                               {"06 0013 01F5", 3},
                                               {"06 0013 FFFF", 3},
                                               {"06 0009 0001", 1},
                                               {"10 0013 0002 04 0001 FFFF", 0},
                                               {"10 0014 0002 04 0001 0001", 1},
                                               {"10 0009 0002 04 0001 FFFF", 1},
                                               {"10 000A 0002 04 0001 0300", 3},
                                               {"10 000A 0001 04 0001 0001", 1},
                                               {"05 000A FF00", 1},
                                               {"0F 000A 0001 01 01", 1},
                                               {"16 000A 0000 0001", 1},
                                               {"16 0014 0000 0001", 0},
                                               {"16 0015 0000 0001", 1},
                                               {"17 0000 0001 000A 0001 02 0001", 0},
                                               {"17 000A 0001 0000 0001 02 0001", 1},
                                               {"17 0000 0001 000A 0001 02 0300", 3},
                                               {"15 09 06 0001 000A 0001 0001", 1},
                                               {"41 000A 0001", 1},
                                               {"08 0001 0000", 1},
                                               {"08 0004 0000", 1},
                                               {"2B 0D 00", 1}};
  for (const auto& [request, code] : cases) EXPECT_EQ(ask(1, request), code) << request;
  for (const int unit : {0, 2, 3, 77}) EXPECT_EQ(ask(unit, "06 000A 0001"), 1) << unit;
  EXPECT_EQ(ask(100, "06 0000 0001"), 1);
}

TEST_F(Writes, ALimitHoldsBesideWiderRulesAndByEveryWayToItsRegister) {
  allow("{unit: 1, address: 10, range: [-5, 500]}, {unit: [0-3, 100]}");
  for (const int unit : {0, 1, 2}) {
    EXPECT_EQ(ask(unit, "06 000A FFFB"), 0) << unit;
    EXPECT_EQ(ask(unit, "06 000A 01F5"), 3) << unit;
    EXPECT_EQ(ask(unit, "16 000A 0000 01F5"), 1) << unit;
  }
  EXPECT_EQ(ask(3, "06 000A 01F5"), 0);
  EXPECT_EQ(ask(100, "10 0000 0002 04 01F5 0000"), 3);
  EXPECT_EQ(ask(100, "10 0000 0002 04 01F4 FFFF"), 0);
}

TEST_F(Writes, APointIsJudgedByItsWholeValue) {
  allow("{point: gauge.set_point_1, range: [1, 2.5]}, {unit: 3, address: 6, type: int32, scale: 0.1, allowed: [7000]}");
  const std::pair<const char*, int> cases[] = {{"10 0000 0002 04 4020 0000", 0},
                                               {"10 0000 0002 04 4040 0000", 3},
                                               {"10 0000 0002 04 7FC0 0000", 3},
                                               {"06 0000 4020", 1},
                                               {"06 0001 0000", 1},
                                               {"10 0002 0002 04 4020 0000", 1}};
  for (const auto& [request, code] : cases) EXPECT_EQ(ask(4, request), code) << request;
  EXPECT_EQ(ask(3, "10 0006 0002 04 0001 1170"), 0);
  EXPECT_EQ(ask(3, "10 0006 0002 04 0000 1170"), 3);
}

TEST_F(Writes, AnEmptyListAllowsNothingAndAFunctionOnlyItself) {
  allow("");
  EXPECT_EQ(ask(1, "06 0000 0000"), 1);
  allow("{unit: 1, function: 0x41}");
  EXPECT_EQ(ask(1, "41 00"), 0);
  EXPECT_EQ(ask(1, "42 00"), 1);
  EXPECT_EQ(ask(1, "06 0000 0000"), 1);
}

TEST_F(Writes, ARuleThatCanNeverMatchIsWarnedOf) {
  for (const char* rule :
       {"writes: {unit: 9}", "writes: {unit: 1, line: b}", "writes: {unit: 1, table: input}",
        "writes: {point: gauge.pressure}", "writes: {unit: 4, address: 50}", "writes: {unit: 100, address: 2}",
        "writes: {unit: 1, function: 3}", "writes: {unit: 1, address: 0, range: [70000, 80000]}",
        "units: 2, writes: {unit: 1}", "access: read-only, writes: {unit: 1}", "priority: high}, {from: 127.0.0.1",
        "role: operator"})
    EXPECT_THAT(rule_problems(rule), AllOf(HasSubstr("warning: th"), HasSubstr("can never match"))) << rule;
  EXPECT_THAT(rule_problems("writes: {unit: 4, address: 0, range: [0, 5]}"), HasSubstr("\"point: gauge.set_point_1\""));
}

TEST_F(Writes, AMistakeNeverWidensARule) {
  for (const char* rule :
       {"writes: {unit: 1, adress: 5}", "writes: {unit: 1, address: }", "writes: ", "writes: {address: 5}",
        "writes: {unit: 1, range: [0, 5]}", "writes: {point: gauge.set_point}", "writes: {unit: 1, function: 6}",
        "writes: {unit: 1, address: 0, range: }", "writes: {unit: 1, address: 0, allowed: []}", "role: []", "role: "}) {
    Problems problems;
    EXPECT_FALSE(parse_config({"own.yaml", kGuardedPlant + ("clients: [{from: 127.0.0.1, " + std::string{rule} + "}]")},
                              problems))
        << rule;
  }
}

TEST(Twins, ALimitOnAPointClosesItsRealTwinUnlessThatHasLimitsToo) {
  const TemporaryFolder folder;
  write_file(folder.path() + "/kiln.yaml",
             "points: [{name: sv, address: 0, real: sv_f}, {name: sv_f, address: 2, type: float32}]");
  const auto refusal = [&](const std::string& more) {
    const Config config = config_from(
        "lines: [{port: /dev/a, baud: 9600, devices: [{unit: 1, name: kiln, profile: " + folder.path() +
        "/kiln.yaml}]}]\nclients: [{from: 127.0.0.1, writes: [{point: kiln.sv, range: [0, 500]}" + more + "]}]");
    return check_limits_at(config.server.clients[0].access.writes.value(), config.lines[0].setup, 0,
                           hex("10 0002 0002 04 4480 0000"));
  };
  EXPECT_EQ(refusal(""), Exception::illegal_function);
  EXPECT_EQ(refusal(", {point: kiln.sv_f, range: [0, 50]}"), Exception::illegal_value);
  EXPECT_EQ(refusal(", {point: kiln.sv_f, range: [0, 2000]}"), std::nullopt);
}

TEST(Roles, WithFromTooBothMustMatch) {
  ServerSettings settings;
  settings.clients = {{{{*parse_network("192.0.2.0/24")}, {"operator"}}}, {{{}, {"viewer"}}, {.read_only = true}}};
  EXPECT_TRUE(settings.access_for(*parse_ip("192.0.2.1"), "operator"));
  EXPECT_FALSE(settings.access_for(*parse_ip("198.51.100.1"), "operator"));
  EXPECT_FALSE(settings.access_for(*parse_ip("192.0.2.1"), "Operator"));
  EXPECT_FALSE(settings.access_for(*parse_ip("192.0.2.1")));
  EXPECT_TRUE(settings.access_for(*parse_ip("198.51.100.1"), "viewer")->read_only);
}

TEST_F(Writes, TheRecordSaysWhoWroteWhatAndWhatCameOfIt) {
  allow("{unit: [0-1, 4, 100]}");
  ask(4, "10 0000 0002 04 4020 0000");
  reply("10 0000 0002");
  EXPECT_EQ(last_record(), "write by plc as \"operator\" to unit 4 on a: gauge.set_point_1 = 2.5: done");
  ask(3, "10 0005 0002 04 0001 0002");
  EXPECT_THAT(last_record(), HasSubstr("holding 5-6 = 1 2: refused (exception 01)"));
  const std::tuple<int, const char*, bool, const char*> outcomes[] = {{1, "86 0B", true, "unknown"},
                                                                      {1, "86 0B", false, "not-sent"},
                                                                      {1, "86 02", true, "failed"},
                                                                      {0, "06 0000 0001", true, "broadcast"},
                                                                      {100, "06 000A 0001", true, "done"}};
  for (const auto& [unit, pdu, was_sent, outcome] : outcomes) {
    ask(unit, "06 0000 0001");
    reply(pdu, was_sent);
    EXPECT_THAT(last_record(), HasSubstr(std::string{"holding 0 = 1: "} + outcome));
  }
  ask(1, "03 0000 0001");
  reply("03 02 0000");
  EXPECT_EQ(router.writes().total(), 7);
}

TEST_F(Writes, AWriteIsRecordedThoughItsClientHasLeft) {
  allow("{unit: 1}");
  ask(1, "06 0000 0001");
  line->have_started = true;
  router.detach(requester.client);
  reply("06 0000 0001");
  EXPECT_THAT(last_record(), HasSubstr(": done"));
}

TEST_F(Writes, TheLastThousandAreKept) {
  allow("");
  for (int n = 0; n < 1002; ++n) ask(1, "06 0000 0001");
  EXPECT_EQ(router.writes().records().size(), 1000);
  EXPECT_THAT(writes_json(router.writes(), 0), testing::StartsWith(R"({"next":1002,"writes":[{"number":2,"time":"2)"));
  EXPECT_THAT(writes_json(router.writes(), 1001),
              testing::EndsWith(
                  R"("client":"plc","role":"operator","unit":1,"line":"a",)"
                  R"("target":"holding 0","value":"1","request":"0600000001","outcome":"refused","exception":1}]})"));
  EXPECT_EQ(writes_json(router.writes(), 1002), R"({"next":1002,"writes":[]})");
}

}  // namespace rtugate
