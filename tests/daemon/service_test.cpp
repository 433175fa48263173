#include <fcntl.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <cstring>
#include <thread>

#include "server/acceptor.h"
#include "support/daemon_test.h"
#include "transport/line_runner.h"

namespace rtugate {

class Service : public DaemonTest {
 protected:
  /// Returns what the program says of it.
  std::string reload(const std::string& yaml) {
    const std::size_t before = program().errors().size();
    const auto said = [&] { return program().errors().substr(before); };
    configure(yaml);
    program().signal(SIGHUP);
    eventually(
        [&] { return said().find("reloaded") != std::string::npos || said().find("is refused") != std::string::npos; });
    return said();
  }

  /// Plays systemd's part.
  std::string open_notify_socket(bool is_abstract = false) {
    sockaddr_un address{.sun_family = AF_UNIX};
    std::strncpy(address.sun_path, path("notify").c_str(), sizeof address.sun_path - 1);
    const auto size = static_cast<socklen_t>(SUN_LEN(&address));
    if (is_abstract) address.sun_path[0] = '\0';
    EXPECT_EQ(::bind(notify_.get(), reinterpret_cast<sockaddr*>(&address), size), 0);
    return "NOTIFY_SOCKET=" + (is_abstract ? "@" + path("notify").substr(1) : path("notify"));
  }
  bool is_told(const std::string& wanted) const {
    return eventually([&] {
      std::string message(512, '\0');
      return ::recv(notify_.get(), message.data(), message.size(), MSG_DONTWAIT) > 0 &&
             message.find(wanted) != std::string::npos;
    });
  }

 private:
  Descriptor notify_{::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)};
};

TEST_F(Service, AReloadKeepsConnectionsAndTheRequestsOfUnchangedLines) {
  plug_with_slow_device();
  plug("b", plain_wiring(115200, {1, 2}));
  const auto with_b_at = [](int address) {
    return one_line() + "  - {port: $DIR/b, baud: 115200, response_timeout: 10s, devices: {unit: 2, address: " +
           std::to_string(address) + "}}\n";
  };
  start(with_b_at(1));
  Client waiting = client();
  Client other = client();
  EXPECT_EQ(other.ask(2, read), value);
  waiting.send_request(1, 9, hex("07"));
  waiting.send_request(2, 1, read);
  ASSERT_TRUE(eventually([&] { return frames("a").size() == 1; }));
  EXPECT_THAT(reload(with_b_at(2)), HasSubstr("reloaded"));
  EXPECT_EQ(other.ask(2, read), hex("03 02 07D0"));
  release();
  EXPECT_EQ(waiting.receive().value().pdu, hex("07 00"));
  EXPECT_EQ(waiting.receive().value().pdu, value);
}

TEST_F(Service, ALineThatIsSlowToRetireHoldsUpOnlyItsSuccessorAndThatWithinMaxWait) {
  plug_with_slow_device();
  plug("b", plain_wiring(115200, {2}));
  start(one_line());
  Client waiting = client();
  waiting.send_request(1, 9, hex("07"));
  ASSERT_TRUE(eventually([&] { return frames("a").size() == 1; }));
  const std::string lines =
      one_line("retries: 2") + "  - {port: $DIR/b, baud: 115200, response_timeout: 10s, units: [2]}\n";
  EXPECT_THAT(reload(lines + "server: {listen: '127.0.0.1:$PORT', max_wait: 1s}"), HasSubstr("reloaded"));
  EXPECT_EQ(client().ask(2, read), hex("03 02 07D0"));
  EXPECT_EQ(client().ask(1, read), hex("83 06"));
  release();
  EXPECT_EQ(waiting.receive().value().pdu, hex("07 00"));
  EXPECT_TRUE(eventually([&] { return client().ask(1, read) == value; }));
}

TEST_F(Service, NewRulesApplyToOpenConnections) {
  plug("a", plain_wiring(115200, {1}));
  start(one_line());
  Client demoted = client("127.0.0.2");
  Client banned = client("127.0.0.3");
  for (Client* each : {&demoted, &banned}) EXPECT_EQ(each->ask(1, read), value);
  reload(one_line() + "clients: [{from: 127.0.0.2, access: read-only}]");
  EXPECT_EQ(demoted.ask(1, hex("06 0000 0001")), hex("86 01"));
  EXPECT_EQ(demoted.ask(1, read), value);
  EXPECT_TRUE(banned.is_closed_by_peer());
}

TEST_F(Service, AConnectionFollowsItsListenerToAnotherLineButNotToAnotherProtocol) {
  plug("a", plain_wiring(115200, {1}));
  plug("b", plain_wiring(115200, {2}));
  const auto with = [](const std::string& keys) {
    return one_line() +
           "  - {name: b, port: $DIR/b, baud: 115200, response_timeout: 10s, devices: {unit: 1, address: 2}}\n" +
           "server: {listen: {address: '127.0.0.1:$PORT', " + keys + "}}";
  };
  start(with("line: a"));
  Client old = client();
  EXPECT_EQ(old.ask(1, read), value);
  reload(with("line: b"));
  EXPECT_EQ(old.ask(1, read), hex("03 02 07D0"));
  EXPECT_THAT(reload(with("line: b, protocol: rtu-over-tcp")), HasSubstr("its listener has another protocol now"));
  EXPECT_TRUE(old.is_closed_by_peer());
}

TEST_F(Service, AConfigurationThatCannotBeReadToItsEndHoldsUpNeitherClientsNorAStop) {
  plug("a", plain_wiring(115200, {1}));
  start(one_line(), {open_notify_socket()});
  // Whoever has a lease on a file keeps others from opening it, as a disk that hangs would.
  const Descriptor file{::open(config_path().c_str(), O_RDWR | O_CLOEXEC)};
  const auto handler = std::signal(SIGIO, SIG_IGN);
  if (::fcntl(file.get(), F_SETLEASE, F_WRLCK) != 0) GTEST_SKIP() << "this file system has no leases";
  program().signal(SIGHUP);
  ASSERT_TRUE(is_told("RELOADING=1"));
  EXPECT_EQ(client().ask(1, read), value);
  program().signal(SIGTERM);
  EXPECT_EQ(program().wait(), 0);
  EXPECT_THAT(program().errors(), Not(HasSubstr("reload")));
  std::signal(SIGIO, handler);
}

TEST_F(Service, ALogThatNobodyReadsHoldsUpNoClientAndSaysWhatItLost) {
  plug("a", plain_wiring(115200, {1}));
  configure(one_line() +
            "server: {listen: '127.0.0.1:$PORT', log_writes: true}\nclients: [{from: 127.0.0.1, writes: []}]");
  ASSERT_EQ(::mkfifo(path("log").c_str(), 0600), 0);
  const Descriptor log{::open(path("log").c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)};
  Strings command = rtugate_with({"run", "--config", config_path()});
  command.insert(command.begin(), {"sh", "-c", R"(exec "$@" 2>"$0")", path("log")});
  Process gateway{command};
  ASSERT_TRUE(eventually([&] { return is_listening(port()); }));
  const auto flood = [&] {
    Client writer = client();
    for (int n = 0; n < 6000; ++n) ASSERT_EQ(writer.ask(1, hex("06 0000 0001")), hex("86 01"));
  };
  flood();
  EXPECT_EQ(client().ask(1, read), value);
  std::string logged;
  EXPECT_TRUE(eventually([&] {
    std::array<char, 65536> buffer{};
    logged.append(buffer.data(),
                  static_cast<std::size_t>(std::max<ssize_t>(::read(log.get(), buffer.data(), buffer.size()), 0)));
    return logged.find(" lines were left out") != std::string::npos;
  }));
  flood();
  gateway.signal(SIGTERM);
  EXPECT_EQ(gateway.wait(), 0);
}

TEST_F(Service, AWriteThatWaitedThroughAPauseOfTheProcessIsNotSent) {
  plug("a", plain_wiring(115200, {1}));
  start(one_line() + "server: {listen: '127.0.0.1:$PORT', max_wait: 1s}");
  Client scada = client();
  ASSERT_TRUE(eventually([&] { return scada.ask(1, read) == value; }));
  const std::size_t before = frames("a").size();
  program().signal(SIGSTOP);
  ASSERT_TRUE(eventually([&] {
    return read_file("/proc/" + std::to_string(program().pid()) + "/stat").find(") T ") != std::string::npos;
  }));
  scada.send_request(1, 1, hex("06 0000 0001"));
  std::this_thread::sleep_for(1500ms);
  program().signal(SIGCONT);
  EXPECT_EQ(scada.receive().value().pdu, hex("86 06"));
  EXPECT_EQ(frames("a").size(), before);
}

TEST_F(Service, ABadFileOrATakenPortIsRefusedWhole) {
  plug("a", plain_wiring(115200, {1}));
  start(one_line());
  EXPECT_THAT(reload(one_line("units: [7], colour: red")),
              AllOf(HasSubstr("unknown key \"colour\""), HasSubstr("the old one keeps running")));
  const std::string moved = one_line("units: [7]") + "server: {listen: '127.0.0.1:$PORT2'}";
  {
    const auto taken = listen_on({*parse_ip("127.0.0.1"), static_cast<std::uint16_t>(second_port())}, false);
    EXPECT_THAT(reload(moved), HasSubstr("the port is taken"));
  }
  Client old = client();
  EXPECT_EQ(old.ask(1, read), value);
  EXPECT_THAT(reload(moved), HasSubstr("reloaded"));
  EXPECT_FALSE(is_listening(port()));
  EXPECT_TRUE(old.is_closed_by_peer());
  EXPECT_EQ(Client{second_port()}.ask(1, read), hex("83 0A"));
}

TEST_F(Service, StoppingFinishesTheFrameOnTheWireAndAnswersWhatWaits) {
  plug_with_slow_device();
  start(one_line());
  Client scada = client();
  scada.send_request(1, 9, hex("07"));
  scada.send_request(2, 1, hex("06 0000 0001"));
  ASSERT_TRUE(eventually([&] { return frames("a").size() == 1; }));
  program().signal(SIGTERM);
  ASSERT_TRUE(eventually([&] { return !is_listening(port()); }));
  release();
  EXPECT_EQ(scada.receive().value().pdu, hex("07 00"));
  EXPECT_EQ(scada.receive().value().pdu, hex("86 06"));
  EXPECT_TRUE(scada.is_closed_by_peer());
  EXPECT_EQ(program().wait(), 0);
}

TEST_F(Service, SystemdIsToldOfEachStateAndFedThoughThePortIsMissing) {
  start(one_line(), {open_notify_socket(), "WATCHDOG_USEC=200000"});
  for (const char* message : {"STATUS=ports open: 0 of 1", "READY=1", "WATCHDOG=1", "WATCHDOG=1"})
    EXPECT_TRUE(is_told(message)) << message;
  plug("a", plain_wiring(115200, {1}));
  EXPECT_TRUE(is_told("STATUS=ports open: 1 of 1"));
  reload("lines: nonsense");
  for (const char* message : {"RELOADING=1", "the last reload was refused", "READY=1"})
    EXPECT_TRUE(is_told(message)) << message;
  program().signal(SIGTERM);
  EXPECT_TRUE(is_told("STOPPING=1"));
  EXPECT_EQ(program().wait(), 0);
}

TEST_F(Service, SystemdIsAlsoToldInTheAbstractNamespace) {
  start(one_line(), {open_notify_socket(true)});
  EXPECT_TRUE(is_told("READY=1"));
}

TEST_F(Service, ASocketThatIsMeantForAnotherProcessIsLeftAlone) {
  configure(one_line());
  const Descriptor socket{::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)};
  for (const std::string owner : {"1", "$$"}) {
    Strings command = rtugate_with({"run", "--config", config_path()});
    command.insert(command.begin(), {"sh", "-c", "export LISTEN_PID=" + owner + R"(; exec "$@")", "sh"});
    Process activated{command, {"LISTEN_FDS=1"}, socket.get()};
    ASSERT_TRUE(activated.prints("listening on")) << activated.errors();
    EXPECT_EQ(activated.errors().find("is no listening TCP socket") != std::string::npos, owner == "$$");
  }
}

TEST_F(Service, ASocketFromSystemdStandsInForTheListener) {
  plug("a", plain_wiring(115200, {1}));
  configure(one_line());
  const auto socket = listen_on({*parse_ip("127.0.0.1"), static_cast<std::uint16_t>(port())}, false);
  Client early = client();
  Strings command = rtugate_with({"run", "--config", config_path()});
  command.insert(
      command.begin(),
      {"sh", "-c", R"(export LISTEN_PID=$$ JOURNAL_STREAM=$(stat -L -c %d:%i /proc/$$/fd/2); exec "$@")", "sh"});
  Process activated{command, {"LISTEN_FDS=1"}, socket->get()};
  EXPECT_EQ(early.ask(1, read), value);
  EXPECT_TRUE(activated.prints("\n<6>listening on")) << activated.errors();
}

TEST_F(Service, WithASocketFromSystemdABadConfigurationTurnsClientsAwayUntilAReload) {
  plug("a", plain_wiring(115200, {1}));
  configure("lines: nonsense");
  const auto socket = listen_on({*parse_ip("127.0.0.1"), static_cast<std::uint16_t>(port())}, false);
  Client early = client();
  Strings command = rtugate_with({"run", "--config", config_path()});
  command.insert(command.begin(), {"sh", "-c", R"(export LISTEN_PID=$$; exec "$@")", "sh"});
  Process activated{command, {"LISTEN_FDS=1", open_notify_socket(), "WATCHDOG_USEC=200000"}, socket->get()};
  for (const char* message : {"STATUS=the configuration is refused", "READY=1", "WATCHDOG=1"})
    ASSERT_TRUE(is_told(message)) << message;
  EXPECT_TRUE(early.is_closed_by_peer());
  activated.signal(SIGHUP);
  for (const char* message : {"RELOADING=1", "READY=1"}) EXPECT_TRUE(is_told(message)) << message;
  EXPECT_TRUE(client().is_closed_by_peer());
  configure(one_line());
  activated.signal(SIGHUP);
  ASSERT_TRUE(is_told("STATUS=ports open: 1 of 1"));
  EXPECT_EQ(client().ask(1, read), value);
  activated.signal(SIGTERM);
  EXPECT_EQ(activated.wait(), 0) << activated.errors();
}

TEST(Watchdog, ALineThatIsStuckMakesNoProgress) {
  std::promise<void> unstick;
  LineRunner::Hooks hooks;
  hooks.notice = [until = unstick.get_future().share()](const Notice&) { until.wait(); };
  const LineConfig config = config_from("lines: [{port: /dev/does/not/exist, baud: 9600}]").lines[0];
  LineRunner line{config, {}, hooks};
  line.take_port({});
  EXPECT_TRUE(eventually([&] { return !line.status().port_error.empty() && !line.has_made_progress(); }));
  EXPECT_FALSE(line.has_made_progress());
  unstick.set_value();
  EXPECT_TRUE(eventually([&] { return line.has_made_progress(); }));
}

}  // namespace rtugate
