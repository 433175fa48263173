#include <fmt/core.h>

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
  int served = 0;
  int failed = 0;
  for (const Poller& poller : pollers) {
    served += poller.right.empty() ? 0 : 1;
    failed += poller.wrong + poller.refused + poller.lost;
  }
  return fmt::format("{:.1f} MiB at most, {} clients served, {} failed", usage_of(cabinet.program().pid()).peak_mib,
                     served, failed);
}

std::string tls_memory_rate(const std::string& /*mbusd*/) {
  Cabinet cabinet;
  const auto login = start_with_tls(cabinet, busy_virtual_unit(cabinet));
  std::this_thread::sleep_for(300ms);
  Strings results;
  for (const int clients : {1, 8}) {
    std::vector<double> plain;
    std::vector<double> secure;
    for (int round = 0; round < 5; ++round) {
      plain.push_back(answers_a_second(cabinet.port(), clients));
      secure.push_back(answers_a_second(cabinet.second_port(), clients, login.get()));
    }
    results.push_back(fmt::format("clients: {}, {:.0f} reads a second, {:.0f}% of the plain rate", clients,
                                  percentile(secure, 0.5), 100 * percentile(secure, 0.5) / percentile(plain, 0.5)));
  }
  return joined(results, "; ");
}

std::string use_during_handshakes(const std::string& /*mbusd*/) {
  constexpr Duration kTime = 6s;
  Cabinet cabinet;
  cabinet.plug("a", plain_wiring(115200, units_up_to(4)));
  const auto login = start_with_tls(cabinet, "lines: [{port: $DIR/a, baud: 115200, format: 8N2}]\n");
  const auto use = [&] {
    const auto earlier = std::ssize(cabinet.frames("a"));
    std::vector<Poller> pollers = pollers_of(units_up_to(4));
    poll(cabinet.port(), pollers, kTime);
    const auto frames = cabinet.frames("a");
    return 100 * line_use({frames.begin() + earlier, frames.end()}, 115200);
  };
  const double quiet = use();
  std::atomic<int> made = 0;
  const std::jthread visitors{[&](const std::stop_token& stop) {
    for (Time next = Clock::now(); !stop.stop_requested(); std::this_thread::sleep_until(next += 20ms)) {
      Client visitor{cabinet.second_port()};
      visitor.start_tls(login.get());
      // No line has unit 255, so the gateway answers by itself.
      made += visitor.ask(255, read_request({Table::holding, 0, 1})).empty() ? 0 : 1;
    }
  }};
  const double busy = use();
  return fmt::format("{:.1f}% of the wire's limit during {:.0f} handshakes a second, and {:.1f}% without", busy,
                     made / in_seconds(kTime), quiet);
}

}  // namespace

std::vector<Measure> tls_measures() {
  return {{"tls-clients", many_tls_clients}, {"tls-rate", tls_memory_rate}, {"tls-handshakes", use_during_handshakes}};
}

}  // namespace rtugate::bench
