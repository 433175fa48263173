#include "transport/tcp/tcp_transport.h"

#include <fmt/core.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "base/text.h"
#include "transport/tcp/dialler.h"

namespace rtugate {
namespace {

constexpr Duration kFirstRest = 200ms;
constexpr Duration kLongestRest = 5s;
// A connection that ends sooner, without having answered, was not really accepted.
constexpr Duration kProvenAfter = 200ms;
// A serial server greets, and hands over what its port had collected.
constexpr Duration kBannerTime = 150ms;
// So many connections in a row that it ended right after their one reply show that it always will.
constexpr int kSingleUsesToLearn = 2;
constexpr Duration kRightAfter = 100ms;
// Unasked bytes in one second. No serial line is that fast.
constexpr std::size_t kFlood = std::size_t{128} * 1024;

// Or the kernel would keep trying, and a write could arrive long after its client was told 0B.
void drop_unsent_on_close(int socket) {
  int unsent = 0;
  const linger at_once{1, 0};
  if (::ioctl(socket, SIOCOUTQ, &unsent) == 0 && unsent > 0)
    ::setsockopt(socket, SOL_SOCKET, SO_LINGER, &at_once, sizeof at_once);
}

class TcpTransport : public Transport {
 public:
  TcpTransport(const PortSetup& port, const LineSetup& line)
      : host_(port.host.value()), label_(port.path), is_raw_(!line.is_modbus_tcp()) {}

  ~TcpTransport() override {
    if (socket_) drop_unsent_on_close(socket_.get());
  }

  bool is_open() const override { return is_open_; }
  Time next_attempt() const override { return next_attempt_; }
  std::string cause() const override { return cause_; }
  bool reopens_at_once() const override { return rest_ == 0ms; }
  bool is_spent() const override { return single_uses_ >= kSingleUsesToLearn && answered_ > 0; }

  std::optional<Failure> open() override {
    if (!socket_) {
      if (!dialler_) dialler_.emplace(host_, label_);
      auto outcome = dialler_->step();
      next_attempt_ = dialler_->deadline();
      if (!outcome) return std::nullopt;
      dialler_.reset();
      if (!outcome->socket) return fail(outcome->cause, outcome->reason);
      socket_ = std::move(outcome->socket);
      usable_from_ = Clock::now() + std::max<Duration>(host_.connect_delay, is_raw_ ? kBannerTime : 0ms);
      answered_ = 0;
      is_asked_ = false;
      is_distrusted_ = false;
    }
    next_attempt_ = usable_from_;
    if (!is_raw_ && host_.connect_delay == 0ms) {
      is_open_ = true;
      return std::nullopt;
    }
    std::array<std::uint8_t, 4096> discarded;
    const auto bytes = read(discarded);
    if (!bytes) return fail(cause_, bytes.error());
    is_open_ = bytes->size() < discarded.size() && Clock::now() >= usable_from_;
    return std::nullopt;
  }

  std::optional<PortWarning> close() override {
    if (is_open_ && is_proven() && !is_distrusted_) {
      rest_ = 0ms;
    } else {
      rest_ = std::clamp(2 * rest_, kFirstRest, kLongestRest);
    }
    next_attempt_ = Clock::now() + rest_;
    is_open_ = false;
    if (socket_) drop_unsent_on_close(socket_.get());
    socket_ = {};
    dialler_.reset();
    return std::nullopt;
  }

  Watched watched() const override {
    return {{dialler_ ? dialler_->watched() : pollfd{socket_.get(), POLLIN, 0}, {-1, 0, 0}}};
  }

  // Whatever is wrong with a connection, the next read says so.
  std::optional<Failure> handle(const Watched& watched) override {
    if (!is_open_ && watched[0].revents != 0) next_attempt_ = kLongAgo;
    return std::nullopt;
  }

  Result<ByteView> read(std::span<std::uint8_t> buffer) override {
    const ssize_t count = ::recv(socket_.get(), buffer.data(), buffer.size(), 0);
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) return ByteView{};
    if (count <= 0) return ended(count == 0 ? ECONNRESET : errno);
    if (std::exchange(is_asked_, false)) {
      answered_ = std::min(answered_ + 1, 2);
      last_reply_ = Clock::now();
    }
    if (is_flood(static_cast<std::size_t>(count))) {
      is_distrusted_ = true;
      cause_ = "wrong-framing";
      return Failure{label_ + " sends far more than any device could; check the address and the port number"};
    }
    return ByteView{buffer.first(static_cast<std::size_t>(count))};
  }

  Result<Time> transmit(ByteView frame, const SerialSettings& serial) override {
    is_asked_ = true;
    const ssize_t count = ::send(socket_.get(), frame.data(), frame.size(), MSG_NOSIGNAL);
    if (count != std::ssize(frame)) return ended(count < 0 && errno != EAGAIN ? errno : ETIMEDOUT);
    unasked_ -= std::min(unasked_, kLongestAsked);
    return Clock::now() + (is_raw_ ? serial.wire_time(frame.size()) : 0ms);
  }

  // The network's delay is unknown, so an echo cannot be told by its time.
  bool takes_wire_time() const override { return false; }
  Bursts bursts() const override { return is_raw_ ? Bursts{Bursts::kLargest, 10ms} : Bursts{}; }
  std::vector<PortWarning> warnings() const override { return {}; }

 private:
  static constexpr std::size_t kLongestAsked = 1024;

  bool is_proven() const { return answered_ > 0 || Clock::now() >= usable_from_ + kProvenAfter; }

  bool is_flood(std::size_t count) {
    if (const Time now = Clock::now(); now >= counted_from_ + 1s) std::tie(counted_from_, unasked_) = std::pair{now, 0};
    unasked_ += count;
    return unasked_ > kFlood;
  }

  Failure fail(std::string cause, std::string reason) {
    cause_ = std::move(cause);
    close();
    return {std::move(reason)};
  }

  Failure ended(int error) {
    const bool hung_up = error == ECONNRESET || error == EPIPE;
    cause_ = hung_up ? "refused" : "unreachable";
    const bool was_single_use =
        hung_up && !is_raw_ && answered_ == 1 && (is_asked_ || Clock::now() < last_reply_ + kRightAfter);
    if (single_uses_ < kSingleUsesToLearn) single_uses_ = was_single_use ? single_uses_ + 1 : 0;
    if (!hung_up) {
      is_distrusted_ = true;
      return {fmt::format("{} no longer responds ({}); check its power and the cable", label_, error_text(error))};
    }
    return {
        fmt::format("{} closes the connection at once; another program may hold its only one, or it needs a "
                    "\"connect_delay\" or another \"protocol\"",
                    label_)};
  }

  HostSetup host_;
  std::string label_;
  bool is_raw_;
  std::optional<Dialler> dialler_;
  Descriptor socket_;
  bool is_open_ = false;
  Time next_attempt_ = kLongAgo, usable_from_ = kLongAgo;
  /// Before the next attempt. It doubles with each that fails.
  Duration rest_{};
  /// On this connection: the frames that were answered, as far as matters, and whether one was sent since.
  int answered_ = 0;
  bool is_asked_ = false;
  Time last_reply_ = kLongAgo;
  int single_uses_ = 0;
  bool is_distrusted_ = false;
  Time counted_from_ = kLongAgo;
  std::size_t unasked_ = 0;
  std::string cause_;
};

}  // namespace

std::unique_ptr<Transport> make_tcp_transport(const PortSetup& port, const LineSetup& line) {
  return std::make_unique<TcpTransport>(port, line);
}

}  // namespace rtugate
