#pragma once

#include <algorithm>

#include "line/line.h"
#include "transport/link.h"
#include "transport/port_runner.h"

namespace rtugate {

/// A running line.
class LineRunner : public LineLink, public PortRunner {
 public:
  using Answered = std::function<void(Answers)>;

  /// `answered` is called within a turn. With no `pacer`, the line gets a thread.
  LineRunner(const LineConfig& config, Answered answered, Hooks hooks, TrafficSink traffic = {},
             std::unique_ptr<Pacer> pacer = nullptr)
      : LineRunner(make_line(config.setup, std::move(traffic)), config.port, std::move(answered), std::move(hooks),
                   std::move(pacer)) {}

  const LineSetup& setup() const override { return line_.setup(); }
  const PortSetup& port_setup() const override { return port_; }

  Answers submit(Request request) override {
    Lock lock{mutex_};
    const Time now = Clock::now();
    line_.submit(std::move(request), now);
    Answers answers = line_.take_answers();
    unlock_and_wake(lock, now);
    return answers;
  }

  bool withdraw(ClientId client, Ticket ticket, bool is_given_up) override {
    Lock lock{mutex_};
    const Time now = Clock::now();
    const bool is_withdrawn = line_.withdraw(client, ticket, is_given_up, now);
    unlock_and_wake(lock, now);
    return is_withdrawn;
  }

  void cut_off(const std::vector<std::size_t>& devices) override {
    const Lock lock{mutex_};
    line_.cut_off(devices);
  }

  Lock hold_values() const override { return Lock{mutex_}; }
  Recalled recall(std::size_t device, const Lookup& lookup) const override { return line_.recall(device, lookup); }

  LineStatus status() const override {
    const Lock lock{mutex_};
    LineStatus status = line_.status(Clock::now());
    std::ranges::move(warnings(Clock::now()), std::back_inserter(status.warnings));
    return status;
  }

 private:
  LineRunner(const std::shared_ptr<Line>& line, const PortSetup& port, Answered answered, Hooks hooks,
             std::unique_ptr<Pacer> pacer)
      : PortRunner(
            "line " + line->setup().name, port, line->setup(), line,
            [line, answered = std::move(answered)](Lock& lock) {
              Answers answers = line->take_answers();
              lock.unlock();
              if (!answers.empty()) answered(std::move(answers));
            },
            std::move(hooks), std::move(pacer)),
        line_(*line) {}

  Line& line_;
};

}  // namespace rtugate
