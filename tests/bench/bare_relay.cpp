#include "bench/bare_relay.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <sys/wait.h>
#include <termios.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <deque>
#include <stdexcept>

#include "base/wait.h"
#include "modbus/rtu.h"
#include "server/acceptor.h"

namespace rtugate::bench {
namespace {

class Relay {
 public:
  Relay(int port, const Strings& ports)
      : listening_(std::move(*listen_on({*parse_ip("127.0.0.1"), static_cast<std::uint16_t>(port)}, false))) {
    watch(listening_.get());
    for (const std::string& path : ports) {
      const int tty = wires_.emplace_back(Wire{::open(path.c_str(), O_RDWR | O_NOCTTY)}).tty;
      termios settings{};
      ::tcgetattr(tty, &settings);
      ::cfsetspeed(&settings, B115200);
      ::tcsetattr(tty, TCSANOW, &settings);
      watch(tty);
    }
  }

  [[noreturn]] void run() {
    demand_exact_sleeps();
    while (true) {
      const timespec timeout{
          0, static_cast<long>((std::clamp<Duration>(send_what_is_due() - Clock::now(), 0ns, 500ms)).count())};
      std::array<epoll_event, 64> events{};
      const int count = ::epoll_pwait2(epoll_, events.data(), events.size(), &timeout, nullptr);
      for (int n = 0; n < count; ++n) take(events.at(static_cast<std::size_t>(n)).data.fd);
    }
  }

 private:
  static constexpr std::size_t kRequestSize = 12, kReplySize = 25;

  struct Wire {
    int tty = -1;
    std::deque<std::pair<int, Bytes>> requests;
    Bytes reply;
    /// Never, while a reply is awaited.
    Time free_at = kLongAgo;
  };

  void watch(int descriptor) const {
    epoll_event event{EPOLLIN, {.fd = descriptor}};
    ::epoll_ctl(epoll_, EPOLL_CTL_ADD, descriptor, &event);
  }

  Time send_what_is_due() {
    Time next = kNever;
    for (Wire& wire : wires_) {
      if (wire.requests.empty()) continue;
      if (wire.free_at <= Clock::now()) {
        const Bytes& request = wire.requests.front().second;
        const Bytes frame = rtu_frame(Address{request[6]}, ByteView{request}.subspan(7));
        if (::write(wire.tty, frame.data(), frame.size()) > 0) wire.free_at = kNever;
      }
      next = std::min(next, wire.free_at);
    }
    return std::min(next, Clock::now() + 1s);
  }

  void take(int descriptor) {
    if (descriptor == listening_.get()) return watch(::accept(descriptor, nullptr, nullptr));
    Bytes bytes(kReplySize);
    bytes.resize(static_cast<std::size_t>(std::max<ssize_t>(::read(descriptor, bytes.data(), bytes.size()), 0)));
    const auto wire =
        std::find_if(wires_.begin(), wires_.end(), [&](const Wire& each) { return each.tty == descriptor; });
    if (wire != wires_.end()) return take_reply(*wire, bytes);
    if (bytes.size() == kRequestSize && wires_.empty()) {
      bytes.resize(4);
      append(bytes, from_memory_);
      ::send(descriptor, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    } else if (bytes.size() == kRequestSize) {
      wires_.at((bytes[6] - 1U) / 4).requests.emplace_back(descriptor, bytes);
    } else {
      ::epoll_ctl(epoll_, EPOLL_CTL_DEL, descriptor, nullptr);
    }
  }

  static void take_reply(Wire& wire, const Bytes& bytes) {
    append(wire.reply, bytes);
    if (wire.reply.size() < kReplySize) return;
    wire.free_at = Clock::now() + 1750us;
    auto& [client, answer] = wire.requests.front();
    answer.resize(4);
    append_word(answer, kReplySize - 2);
    append(answer, ByteView{wire.reply}.first(kReplySize - 2));
    ::send(client, answer.data(), answer.size(), MSG_NOSIGNAL);
    wire.reply.clear();
    wire.requests.pop_front();
  }

  int epoll_ = ::epoll_create1(0);
  Descriptor listening_;
  Bytes from_memory_ = from_hex("001721031480E880E980EA80EB80EC80ED80EE80EF80F080F1").value();
  std::vector<Wire> wires_;
};

[[noreturn]] void relay_to_device(int port, int device_port) {
  const auto at = [](int number) { return Endpoint{*parse_ip("127.0.0.1"), static_cast<std::uint16_t>(number)}; };
  const Descriptor listening = std::move(*listen_on(at(port), false));
  const int device = ::socket(AF_INET, SOCK_STREAM, 0);
  SocketAddress address = socket_address(at(device_port));
  if (::connect(device, address.get(), address.size) != 0) ::_exit(1);
  const int epoll = ::epoll_create1(0);
  const auto watch = [epoll](int socket) {
    const int yes = 1;
    ::setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
    epoll_event event{EPOLLIN, {.fd = socket}};
    ::epoll_ctl(epoll, EPOLL_CTL_ADD, socket, &event);
    return socket;
  };
  watch(listening.get());
  watch(device);
  std::array<std::uint8_t, 512> bytes{};
  for (int client = -1;;) {
    epoll_event event{};
    if (::epoll_wait(epoll, &event, 1, -1) != 1) continue;
    const int ready = event.data.fd;
    if (ready == listening.get()) {
      client = watch(::accept(ready, nullptr, nullptr));
    } else if (const ssize_t count = ::read(ready, bytes.data(), bytes.size()); count > 0) {
      ::send(ready == device ? client : device, bytes.data(), static_cast<std::size_t>(count), MSG_NOSIGNAL);
    } else {
      ::close(ready);
    }
  }
}

}  // namespace

BareRelay::BareRelay(const Strings& ports) : process_(::fork()) {
  if (process_ == 0) Relay{port_, ports}.run();
  if (process_ < 0) throw std::runtime_error("cannot fork");
  eventually([this] { return is_listening(port_); });
}

BareRelay::BareRelay(int device_port) : process_(::fork()) {
  if (process_ == 0) relay_to_device(port_, device_port);
  if (process_ < 0) throw std::runtime_error("cannot fork");
  eventually([this] { return is_listening(port_); });
}

BareRelay::~BareRelay() {
  ::kill(process_, SIGKILL);
  ::waitpid(process_, nullptr, 0);
}

}  // namespace rtugate::bench
