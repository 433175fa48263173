#include "transport/tty/tty_transport.h"

#include <unistd.h>

#include <algorithm>
#include <utility>

#include "transport/tty/port.h"
#include "transport/tty/warnings.h"

namespace rtugate {
namespace {

constexpr Duration kLookForPortEvery = 400ms;
constexpr Duration kLongestOpeningPause = 4s;

// The first device's come last, so that the port is left right for a talker.
std::vector<SerialSettings> settings_in_use(const LineSetup& line) {
  std::vector<SerialSettings> all;
  if (line.broadcast || line.devices.empty()) all.push_back(line.serial);
  for (auto device = line.devices.rbegin(); device != line.devices.rend(); ++device) {
    std::erase(all, device->serial);
    all.push_back(device->serial);
  }
  return all;
}

class TtyTransport : public Transport {
 public:
  TtyTransport(PortSetup setup, const LineSetup& line) : setup_(std::move(setup)), line_(line) {}

  bool is_open() const override { return port_ != nullptr; }
  Time next_attempt() const override { return next_attempt_; }

  std::optional<Failure> open() override {
    const bool exists = ::access(setup_.path.c_str(), F_OK) == 0;
    if (std::exchange(is_missing_, !exists) && !exists) {
      next_attempt_ = Clock::now() + kLookForPortEvery;
      return std::nullopt;
    }
    auto opened = Port::open(setup_, settings_in_use(line_), line_.echo);
    if (!opened) {
      // Looking for a missing file is free. Opening a port only to refuse it again is not, and toggles its pins.
      pause_ = exists ? std::clamp(pause_ * 2, kLookForPortEvery, kLongestOpeningPause) : kLookForPortEvery;
      next_attempt_ = Clock::now() + pause_;
      return opened.failure();
    }
    port_ = std::move(*opened);
    is_missing_ = false;
    pause_ = {};
    return std::nullopt;
  }

  std::optional<PortWarning> close() override {
    const bool was_disturbed = port_ && port_->was_disturbed();
    port_.reset();  // While it is held open, a replugged adapter would come back under another name.
    next_attempt_ = Clock::now() + kLookForPortEvery;
    return was_disturbed ? std::optional{shared_port_warning(setup_.path)} : std::nullopt;
  }

  Watched watched() const override {
    return {{{port_ ? port_->descriptor() : -1, POLLIN, 0}, {port_ ? port_->open_watch_descriptor() : -1, POLLIN, 0}}};
  }

  std::optional<Failure> handle(const Watched& watched) override {
    if (watched[1].revents != 0) port_->note_openings();
    if ((watched[0].revents & (POLLERR | POLLHUP | POLLNVAL)) == 0) return std::nullopt;
    return Failure{setup_.path + " is gone; it is opened again as soon as it is back"};
  }

  Result<ByteView> read(std::span<std::uint8_t> buffer) override { return port_->read(buffer); }
  Result<Time> transmit(ByteView frame, const SerialSettings& serial) override {
    return port_->transmit(frame, serial);
  }

  bool takes_wire_time() const override { return port_->takes_wire_time(); }
  Bursts bursts() const override { return Bursts{port_->burst(), port_->latency()}; }
  std::vector<PortWarning> warnings() const override { return warnings_for(*port_, line_); }

 private:
  PortSetup setup_;
  const LineSetup& line_;
  std::unique_ptr<Port> port_;
  Time next_attempt_ = kLongAgo;
  Duration pause_{};
  bool is_missing_ = false;
};

}  // namespace

std::unique_ptr<Transport> make_tty_transport(const PortSetup& port, const LineSetup& line) {
  return std::make_unique<TtyTransport>(port, line);
}

}  // namespace rtugate
