#include <sys/resource.h>

#include <filesystem>

#include "history/database.h"
#include "status/http.h"
#include "support/daemon_test.h"

namespace rtugate {

class History : public DaemonTest {
 protected:
  static std::string site(const std::string& history = "history: {file: history.db}\n") {
    return one_line("devices: [{unit: 1, name: 'O''Brien <b>'}, {unit: 2, response_timeout: 20ms}]") +
           "http: {listen: $PORT2}\n" + history;
  }
  bool lists(const std::string& text, const Strings& options = {}) const {
    Strings arguments{"history"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return eventually([&] { return command(arguments).output.find(text) != std::string::npos; });
  }
  std::string fetch(const std::string& target) const {
    const auto body = http_get({*parse_ip("127.0.0.1"), static_cast<std::uint16_t>(second_port())}, target);
    return body ? *body : body.error();
  }
  void stop(int signal) {
    program().signal(signal);
    EXPECT_EQ(program().wait(), signal == SIGKILL ? 128 + SIGKILL : 0);
  }
};

TEST_F(History, SurvivesAKillAndIsReadWhileTheGatewayIsDown) {
  plug("a", plain_wiring(115200, {1}));
  start(site());
  EXPECT_EQ(client().ask(2, read), hex("83 0B"));
  EXPECT_EQ(client().ask(1, hex("03 2000 0001")), hex("83 02"));
  client().ask(1, hex("06 0005 0007"));
  program().signal(SIGHUP);
  EXPECT_TRUE(lists("reloaded"));
  EXPECT_THAT(fetch("/api/history?unit=2"), AllOf(HasSubstr("no-reply"), Not(HasSubstr("holding 5"))));
  EXPECT_THAT(fetch("/api/history?since=x"), HasSubstr("400"));
  stop(SIGKILL);
  EXPECT_THAT(command({"history", "--since", "10min"}).output,
              AllOf(HasSubstr("has started"), HasSubstr("no-reply on a, 1 request failed"),
                    HasSubstr("(O'Brien <b>): Exception 02"),
                    HasSubstr("write by 127.0.0.1 to unit 1 on a: holding 5 = 7: done")));
  EXPECT_THAT(command({"history", "--unit", "2", "--frames"}).output, HasSubstr("[02 03 00 00 00 01 84 39]"));
  EXPECT_THAT(command({"history", "--kind", "fault", "--json"}).output, HasSubstr("\"meaning\":\"@1 exception 02"));
  EXPECT_EQ(command({"history", "--until", "2001-02-03 04:05", "--json"}).output, "[]\n");
  EXPECT_EQ(command({"history", "--since", "yesterday evening"}).code, 2);
  const std::string soon = run({"date", "--date=1 hour", "+%R"}).output.substr(0, 5);
  EXPECT_THAT(command({"history", "--since", "10min", "--until", soon}).output, HasSubstr("has started"));
  EXPECT_THAT(command({"history", "--since", "1h", "--until", "2h"}).errors, HasSubstr("--until lies before --since"));
  start(site());
  stop(SIGTERM);
  EXPECT_THAT(split(command({"history", "--kind", "start"}).output, '\n'),
              ElementsAre(HasSubstr("started"), HasSubstr("started"), HasSubstr("stopping"), ""));
}

TEST_F(History, AReloadTurnsItOnAndOff) {
  plug("a", plain_wiring(115200, {1}));
  start(site(""));
  EXPECT_EQ(client().ask(2, read), hex("83 0B"));
  EXPECT_THAT(command({"history"}).errors, HasSubstr("the history is off"));
  EXPECT_THAT(fetch("/api/history"), HasSubstr("404"));
  for (const char* history : {"history: {file: history.db}\n", ""}) {
    configure(site(history));
    program().signal(SIGHUP);
    EXPECT_TRUE(eventually(
        [&] { return (fetch("/api/status").find("\"history\":null") == std::string::npos) == (*history != 0); }));
    client().ask(1, hex(*history != 0 ? "06 0005 0001" : "06 0005 0002"));
  }
  stop(SIGTERM);
  EXPECT_THAT(split(command({"history", "--file", path("history.db")}).output, '\n'),
              ElementsAre(HasSubstr("reloaded"), HasSubstr("= 1"), ""));
}

TEST_F(History, ADamagedFileIsNamedAndKeptAndClientsAreServed) {
  plug("a", plain_wiring(115200, {1}));
  const std::string junk(9000, 'x');
  write_file(path("history.db"), junk);
  start(site());
  EXPECT_TRUE(program().prints("history: cannot write " + path("history.db")));
  EXPECT_EQ(client().ask(1, read), value);
  EXPECT_THAT(command({"status"}).output, HasSubstr("history: cannot write"));
  EXPECT_THAT(fetch("/metrics"), HasSubstr("rtugate_history_up 0"));
  EXPECT_THAT(fetch("/api/history"), HasSubstr("503"));
  EXPECT_EQ(command({"history"}).code, 1);
  EXPECT_EQ(read_file(path("history.db")), junk);
  std::filesystem::remove(path("history.db"));
  EXPECT_TRUE(lists("has started"));
}

TEST_F(History, WhatALockedOrFullFileCouldNotTakeIsWrittenLater) {
  plug("a", plain_wiring(115200, {1}));
  start(site());
  EXPECT_TRUE(lists("has started"));
  {
    const Database other{path("history.db"), true};
    other.run("BEGIN IMMEDIATE");
    client().ask(1, hex("06 0005 0007"));
    EXPECT_TRUE(program().prints("database is locked"));
    EXPECT_EQ(client().ask(1, read), value);
    const rlimit small{8192, RLIM_INFINITY};
    ASSERT_EQ(::prlimit(program().pid(), RLIMIT_FSIZE, &small, nullptr), 0);
  }
  EXPECT_TRUE(eventually([&] { return fetch("/api/status").find("locked") == std::string::npos; }));
  EXPECT_THAT(fetch("/metrics"), HasSubstr("rtugate_history_up 0"));
  EXPECT_EQ(client().ask(1, read), value);
  const rlimit none{RLIM_INFINITY, RLIM_INFINITY};
  ASSERT_EQ(::prlimit(program().pid(), RLIMIT_FSIZE, &none, nullptr), 0);
  EXPECT_TRUE(lists("holding 5 = 7"));
}

}  // namespace rtugate
