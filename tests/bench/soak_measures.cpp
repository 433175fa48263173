#include <fmt/core.h>

#include <filesystem>
#include <fstream>
#include <random>
#include <thread>

#include "bench/measures.h"
#include "bench/wire_record.h"

namespace rtugate::bench {
namespace {

simulator::Wiring faulty_wiring(const std::vector<int>& addresses, unsigned seed, bool is_in_order) {
  simulator::Wiring wiring = plain_wiring(115200, addresses);
  wiring.fault = [is_in_order, dice = std::minstd_rand{seed},
                  busy_until = std::map<int, Time>{}](simulator::Reply& reply) mutable {
    Time& free = busy_until.try_emplace(reply.bytes[0], kLongAgo).first->second;
    switch (dice() % 100) {
      case 0:
        reply.delay = 70ms;
        break;
      case 1:
        reply.bytes.resize(reply.bytes.size() / 2);
        break;
      case 2:
        reply.bytes[dice() % reply.bytes.size()] ^= 0x10U;
        break;
      case 3:
        reply.bytes.insert(reply.bytes.begin(), 0);
        break;
      case 4:
        reply.pause = 16ms;
        break;
      default:
        break;
    }
    if (!is_in_order) return;
    const Time now = Clock::now();
    if (free > now) reply.delay += free - now;
    // The reply takes a little under 3 ms.
    free = now + reply.delay + reply.pause + 3ms;
  };
  return wiring;
}

std::string soak(const std::string& /*mbusd*/) {
  const std::filesystem::path kept = std::filesystem::path{RTUGATE_PROGRAM}.replace_filename("soak-frames.txt");
  WireRecord record;
  Cabinet cabinet;
  // A marker proves nothing of a device that answers out of order, so this line has none.
  cabinet.plug("a", record.tap("a", faulty_wiring({1, 2, 3}, 1, false)));
  cabinet.start(
      "lines: [{port: $DIR/a, baud: 115200, response_timeout: 50ms, marker: none, units: [1-4]}, "
      "{port: $DIR/b, baud: 115200, response_timeout: 50ms, units: [5-32]}]");
  std::vector<Usage> samples;
  std::size_t right = 0;
  int wrong = 0;
  for (unsigned round = 1; round <= 60; ++round) {
    cabinet.plug("b", record.tap("b", faulty_wiring({5, 6, 7, 8}, round, true)));
    std::vector<Poller> pollers = pollers_of({1, 2, 3, 4, 5, 6, 7, 8, 1, 2, 3, 4, 5, 6, 7, 8});
    for (Poller& poller : pollers) {
      poller.rest = 5ms;
      poller.reconnect_after = 20;
      poller.met_wrong = [&](int unit, const Pdu& request, const Pdu& answer) {
        record.mark(fmt::format("WRONG ANSWER of unit {} to {}: {}", unit, to_hex(request), to_hex(answer)));
      };
      poller.reads.push_back(
          {poller.reads[0].first, {Table::holding, static_cast<int>(&poller - pollers.data()) + 1, 10}});
    }
    poll(cabinet.port(), pollers, 10s);
    right += right_answers(pollers);
    for (const Poller& poller : pollers) wrong += poller.wrong;
    std::this_thread::sleep_for(200ms);
    if (const std::string frames = record.take_around_marks(); !frames.empty())
      std::ofstream{kept, std::ios::app} << frames << '\n';
    samples.push_back(usage_of(cabinet.program().pid()));
  }
  return fmt::format(
      "after 1, 5 and 10 minutes: {:.2f}, {:.2f} and {:.2f} MiB; {}, {} and {} descriptors; {} right values, {} "
      "wrong{}",
      samples[5].present_mib, samples[29].present_mib, samples[59].present_mib, samples[5].descriptors,
      samples[29].descriptors, samples[59].descriptors, right, wrong,
      wrong == 0 ? "" : "; the frames around them are in " + kept.string());
}

}  // namespace

std::vector<Measure> soak_measures() { return {{"soak", soak, false, true}}; }

}  // namespace rtugate::bench
