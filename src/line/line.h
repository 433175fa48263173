#pragma once

#include <memory>

#include "line/port_logic.h"
#include "line/reporter.h"
#include "line/station.h"

namespace rtugate {

/// All the logic of one line. Each kind has a folder, and what stands here is right for one that never sends.
class Line : public PortLogic {
 public:
  /// Every request gets exactly one answer, perhaps at once, unless it is withdrawn.
  virtual void submit(Request request, Time now) = 0;
  /// Takes back a request that has not started, and with `is_given_up` any read. False if its answer will still come.
  virtual bool withdraw(ClientId /*client*/, Ticket /*ticket*/, bool /*is_given_up*/, Time /*now*/) { return false; }
  /// From now on these devices, and no others, get no frame. Requests for them are answered 0A.
  void cut_off(const std::vector<std::size_t>& devices) { stations_.cut_off(devices); }
  /// Remembered values, without that counting as a request. It has no words if there are none.
  virtual Recalled recall(std::size_t device, const Lookup& lookup) const = 0;

  void port_lost(const std::string& reason, Time now, const std::string& cause = "no-port") override {
    reporter_.port_lost(reason, cause, now);
    port_closed(now);
  }

  Answers take_answers() { return std::move(answers_); }
  std::vector<Notice> take_notices() override { return reporter_.take_notices(); }
  const LineSetup& setup() const { return setup_; }
  virtual LineStatus status(Time now) const = 0;

 protected:
  Line(LineSetup setup, TrafficSink sink) : setup_(std::move(setup)), reporter_(setup_, std::move(sink)) {}

  /// For a request that is answered from what has been heard.
  void answer(const Request& request, Pdu pdu, Time now);

  const LineSetup setup_;
  Reporter reporter_;
  Stations stations_{setup_.devices};
  Answers answers_;
};

/// A line of the kind that its setup calls for.
std::unique_ptr<Line> make_line(LineSetup setup, TrafficSink sink = {});

}  // namespace rtugate
