#include "bench/load.h"

#include <sys/epoll.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <random>

namespace rtugate::bench {
namespace {

Words right_values(int unit, const Range& range) {
  Words values;
  for (int address = range.first; address < range.end(); ++address)
    values.push_back(static_cast<std::uint16_t>(1000 * unit + address));
  return values;
}

Pdu request_of(const Poller& poller, int unit, const Range& range) {
  return poller.writes ? write_request({range, right_values(unit, range)}) : read_request(range);
}

class Crowd {
 public:
  Crowd(int port, std::vector<Poller>& pollers) : port_(port), pollers_(pollers), seats_(pollers.size()) {
    for (std::size_t n = 0; n < seats_.size(); ++n) connect(n);
  }

  void run(Duration time, const IsDone& is_done) {
    const Time end = Clock::now() + time;
    for (std::size_t n = 0; n < seats_.size(); ++n) ask(n);
    while (Clock::now() < end && !(is_done && is_done())) {
      const Time wake = resting_.empty() ? end : std::min(end, resting_.begin()->first);
      std::array<epoll_event, 64> events{};
      const auto milliseconds = std::max<Duration>(wake - Clock::now() + 999us, 0ms) / 1ms;
      const int count = ::epoll_wait(epoll_.get(), events.data(), events.size(), static_cast<int>(milliseconds));
      for (int n = 0; n < count; ++n) receive(events.at(static_cast<std::size_t>(n)).data.u32);
      for (; !resting_.empty() && resting_.begin()->first <= Clock::now(); resting_.erase(resting_.begin()))
        ask(resting_.begin()->second);
    }
  }

 private:
  struct Seat {
    std::optional<Client> client;
    TcpFramer framer{TcpFraming::modbus_tcp};
    std::size_t turn = 0;
    Time asked;
  };

  void connect(std::size_t n) {
    seats_[n].framer = TcpFramer{TcpFraming::modbus_tcp};
    epoll_event event{EPOLLIN, {.u32 = static_cast<std::uint32_t>(n)}};
    ::epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, seats_[n].client.emplace(port_, pollers_[n].from).descriptor(), &event);
    if (pollers_[n].tls != nullptr) seats_[n].client->start_tls(pollers_[n].tls);
  }

  void ask(std::size_t n) {
    Seat& seat = seats_[n];
    const auto& [unit, range] = pollers_[n].reads[seat.turn % pollers_[n].reads.size()];
    if (pollers_[n].reconnect_after > 0 && seat.turn % static_cast<std::size_t>(pollers_[n].reconnect_after) == 1) {
      seat.client->send_request(0, unit, read_request(range));
      seat.client->reset();
      connect(n);
    }
    seat.asked = Clock::now();
    seat.client->send_request(static_cast<std::uint16_t>(seat.turn), unit, request_of(pollers_[n], unit, range));
  }

  void receive(std::size_t n) {
    Seat& seat = seats_[n];
    Poller& poller = pollers_[n];
    std::array<std::uint8_t, 512> buffer;
    const std::size_t count = seat.client->receive_some(buffer);
    if (count == 0) {
      ++poller.lost;
      return seat.client->reset();
    }
    seat.framer.feed(ByteView{buffer}.first(count));
    const auto answer = seat.framer.next();
    if (!answer) return;
    const Time now = Clock::now();
    const auto& [unit, range] = poller.reads[seat.turn++ % poller.reads.size()];
    if (answer->pdu == (poller.writes ? write_answer(request_of(poller, unit, range)).value()
                                      : read_answer(range.table, right_values(unit, range)))) {
      poller.right.push_back({seat.asked, now});
    } else if (is_exception(answer->pdu)) {
      ++poller.refused;
    } else {
      ++poller.wrong;
      if (poller.met_wrong) poller.met_wrong(unit, request_of(poller, unit, range), answer->pdu);
    }
    if (poller.rest == 0ms) return ask(n);
    resting_.emplace(now + poller.rest * static_cast<int>(70 + dice_() % 61) / 100, n);
  }

  int port_;
  std::vector<Poller>& pollers_;
  std::vector<Seat> seats_;
  Descriptor epoll_{::epoll_create1(EPOLL_CLOEXEC)};
  std::multimap<Time, std::size_t> resting_;
  std::minstd_rand dice_{1};
};

}  // namespace

void poll(int port, std::vector<Poller>& pollers, Duration time, const IsDone& is_done) {
  Crowd{port, pollers}.run(time, is_done);
}

std::vector<Poller> pollers_of(const std::vector<int>& units) {
  std::vector<Poller> pollers;
  pollers.reserve(units.size());
  for (const int unit : units) pollers.push_back({{{unit, {Table::holding, 0, 10}}}});
  return pollers;
}

std::size_t right_answers(const std::vector<Poller>& pollers) {
  std::size_t count = 0;
  for (const Poller& poller : pollers) count += poller.right.size();
  return count;
}

int failures(const std::vector<Poller>& pollers) {
  int count = 0;
  for (const Poller& poller : pollers) count += poller.wrong + poller.refused + poller.lost;
  return count;
}

Usage usage_of(pid_t process) {
  const std::string folder = "/proc/" + std::to_string(process);
  const std::string status = read_file(folder + "/status");
  const auto mib = [&](const std::string& key) {
    return std::stod(status.substr(status.find(key) + key.size())) / 1024;
  };
  Usage usage{mib("VmHWM:"), mib("VmRSS:")};
  for (const auto& thread : std::filesystem::directory_iterator{folder + "/task"}) {
    ++usage.threads;
    usage.cpu_seconds += std::stod(read_file(thread.path() / "schedstat")) / 1e9;
  }
  usage.descriptors = static_cast<int>(std::distance(std::filesystem::directory_iterator{folder + "/fd"}, {}));
  return usage;
}

}  // namespace rtugate::bench
