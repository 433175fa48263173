#pragma once

#include <map>

#include "line/line.h"
#include "simulator/instrument.h"
#include "transport/link.h"

namespace rtugate {

/// A line's real logic, whose simulated instruments answer 10 ms after each frame starts, plus its
/// wire time and the reply's if it `takes_wire_time`.
class PromptLine : public LineLink {
 public:
  PromptLine(const LineConfig& config, const Time& now)
      : port_(config.port), line_(make_line(config.setup)), now_(now) {}
  const LineSetup& setup() const override { return line_->setup(); }
  const PortSetup& port_setup() const override { return port_; }
  bool withdraw(ClientId client, Ticket ticket, bool is_given_up) override {
    return line_->withdraw(client, ticket, is_given_up, now_);
  }
  void cut_off(const std::vector<std::size_t>& devices) override { line_->cut_off(devices); }
  Recalled recall(std::size_t device, const Lookup& lookup) const override { return line_->recall(device, lookup); }
  LineStatus status() const override { return line_->status(now_); }
  Answers submit(Request request) override {
    line_->submit(std::move(request), now_);
    return line_->take_answers();
  }

  void take_port(const Legacy& legacy) {
    line_->inherit(legacy);
    line_->port_opened(now_, false);
  }
  void stop(bool /*settle*/) {
    line_->stop(now_);
    is_drained_ = false;
  }
  bool has_finished() const { return !line_->has_work() && is_drained_; }
  void bequeath(Legacy& legacy) const { line_->bequeath(legacy); }

  Line& logic() { return *line_; }
  void unplug() { line_->port_lost("gone", now_); }

  Answers step() {
    if (!reply_.empty() && now_ >= sent.back().first + 10ms + wire_time()) line_->hear(std::exchange(reply_, {}), now_);
    if (const auto transmission = line_->advance(now_)) {
      sent.emplace_back(now_, transmission->frame);
      line_->sent(now_);
      for (auto& [address, instrument] : instruments)
        append(reply_, instrument(transmission->frame, now_).value_or(Bytes{}));
    }
    is_drained_ = !line_->has_work();
    return line_->take_answers();
  }

  bool takes_wire_time = false;
  std::map<int, simulator::Responder> instruments;
  std::vector<std::pair<Time, Bytes>> sent;

 private:
  Duration wire_time() const {
    return takes_wire_time ? setup().serial.wire_time(sent.back().second.size() + reply_.size()) : 0ms;
  }

  PortSetup port_;
  std::unique_ptr<Line> line_;
  const Time& now_;
  Bytes reply_;
  bool is_drained_ = false;
};

}  // namespace rtugate
