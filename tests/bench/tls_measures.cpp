#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "bench/measures.h"
#include "bench/one_line.h"
#include "harness/certificates.h"

namespace rtugate::bench {
namespace {

// Plain on the first port and TLS on the second. The gateway's key is RSA, which costs it the most.
std::shared_ptr<SSL_CTX> start_with_tls(Cabinet& cabinet, const std::string& yaml) {
  const Authority ca{cabinet.path(""), "ca"};
  ca.certify("gateway", "", "", "rsa:2048");
  ca.certify("client", role_extension("operator"));
  cabinet.start(yaml +
                "server: {listen: ['127.0.0.1:$PORT', {address: '127.0.0.1:$PORT2', "
                "tls: {certificate: gateway.pem, key: gateway.key, ca: ca.pem}}]}\n");
  return tls_login(cabinet.path(""), "client");
}

std::string many_tls_clients(const std::string& /*mbusd*/) {
  Cabinet cabinet;
  const auto login = start_with_tls(cabinet, plug_eight_lines(cabinet));
  std::vector<Poller> pollers(256);
  for (int n = 0; Poller & poller : pollers) {
    poller = {.reads = {{n % 32 + 1, {Table::holding, n / 32, 10}}}, .tls = login.get()};
    ++n;
  }
  poll(cabinet.second_port(), pollers, 8s);
  const auto served = std::ranges::count_if(pollers, [](const Poller& poller) { return !poller.right.empty(); });
  return fmt::format("{:.1f} MiB at most, {} clients served, {} failed", usage_of(cabinet.program().pid()).peak_mib,
                     served, failures(pollers));
}

std::string tls_memory_rate(const std::string& /*mbusd*/) {
  Cabinet cabinet;
  const auto login = start_with_tls(cabinet, busy_virtual_unit(cabinet));
  std::this_thread::sleep_for(300ms);
  Strings results;
  for (const int clients : {1, 8}) {
    Turns plain;
    Turns secure;
    for (int turn = 0; turn < kTurns; ++turn) {
      plain.push_back(answers_a_second(cabinet.port(), clients));
      secure.push_back(answers_a_second(cabinet.second_port(), clients, login.get()));
    }
    results.push_back(fmt::format("clients: {}, {} times the plain rate", clients, spread(ratios(secure, plain), 2)));
  }
  return joined(results, "; ");
}

std::jthread every(Duration interval, std::function<void()> task) {
  return std::jthread{[interval, task = std::move(task)](const std::stop_token& stop) {
    for (Time next = Clock::now(); !stop.stop_requested(); std::this_thread::sleep_until(next += interval)) task();
  }};
}

// The status is fetched as often as the page does it. Each visitor's write is refused, which is news for the history.
std::string use_while_busy(const std::string& /*mbusd*/) {
  constexpr Duration kTime = 3s;
  Cabinet cabinet;
  cabinet.plug("a", plain_wiring(115200, units_up_to(4)));
  const auto login = start_with_tls(cabinet, fmt::format("lines: [{{port: $DIR/a, baud: 115200, format: 8N2}}]\n"
                                                         "history: {{file: history.db}}\nhttp: {{listen: {}}}\n",
                                                         free_port()));
  const auto frames_of_a_turn = [&] {
    const auto earlier = std::ssize(cabinet.frames("a"));
    std::vector<Poller> pollers = pollers_of(units_up_to(4));
    poll(cabinet.port(), pollers, kTime);
    const auto frames = cabinet.frames("a");
    return std::vector(frames.begin() + earlier, frames.end());
  };
  Gaps quiet{115200};
  Gaps busy{115200};
  std::atomic<int> handshakes = 0;
  for (int turn = 0; turn < kTurns; ++turn) {
    quiet.add_turn(frames_of_a_turn());
    const Process monitor{rtugate_with({"monitor", "--config", cabinet.config_path()})};
    const std::jthread page = every(700ms, [&] { run(rtugate_with({"status", "--config", cabinet.config_path()})); });
    const std::jthread visitors = every(20ms, [&] {
      Client visitor{cabinet.second_port()};
      visitor.start_tls(login.get());
      // No line has unit 255, so the gateway answers by itself.
      handshakes += visitor.ask(255, write_request({{Table::holding, 0, 1}, {1}})).empty() ? 0 : 1;
    });
    busy.add_turn(frames_of_a_turn());
  }
  return fmt::format("with {:.0f} handshakes a second, the monitor, the status and the history: {}\n{:14} without  {}",
                     handshakes / in_seconds(kTurns * kTime), busy.text(), "", quiet.text());
}

}  // namespace

std::vector<Measure> tls_measures() {
  return {{"tls-clients", many_tls_clients}, {"tls-rate", tls_memory_rate}, {"use-busy", use_while_busy}};
}

}  // namespace rtugate::bench
