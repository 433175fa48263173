#pragma once

#include <optional>
#include <vector>

#include "line/arbiter.h"
#include "line/notices.h"
#include "line/probes.h"
#include "line/receiver.h"
#include "line/station.h"
#include "line/traffic.h"

namespace rtugate {

struct Transmission {
  Bytes frame;
  SerialSettings serial;
};

/// All the logic of one serial line. It is told what happens and when, and says what to send; it reads no clock
/// and touches no port. line.cpp takes requests in and gives answers out, and line_exchange.cpp runs the wire.
class Line {
 public:
  static constexpr std::size_t kMostWaiting = 4096;

  explicit Line(LineSetup setup, TrafficSink sink = {});
  Line(const Line&) = delete;
  Line& operator=(const Line&) = delete;

  /// Every request gets exactly one answer, perhaps at once, but for the reads of a client that is cancelled.
  void submit(Request request, Time now);
  /// The client is gone. A write of its that has started is carried through; nothing else of it starts.
  void cancel(ClientId client, Time now);

  /// `takes_wire_time` is false for a pseudo-terminal, where a reply can come sooner than a wire would allow.
  void port_opened(Time now, bool takes_wire_time);
  void port_lost(const std::string& reason, Time now);

  /// `now` is no earlier than the last of these bytes came.
  void hear(ByteView bytes, Time now);
  /// Every byte that came before `now` must have been heard. A transmission must be sent at once, and followed by
  /// `sent` or `port_lost`.
  std::optional<Transmission> advance(Time now);
  /// `last_bit` is when the frame has left the wire, or will have.
  void sent(Time last_bit);
  /// When `advance` has something to do, if no bytes and no requests come first.
  Time next_wake(Time now) const;

  /// Finishes the exchange on the wire, and answers everything else now.
  void stop(Time now);
  bool is_exchanging() const { return flight_.has_value(); }
  /// When no late reply and no pause is outstanding, so that the port can be handed on.
  Time settled_at() const;

  std::vector<Answer> take_answers() { return std::exchange(answers_, {}); }
  std::vector<Notice> take_notices() { return notices_.take(); }
  const LineSetup& setup() const { return setup_; }
  LineStatus status(Time now) const;
  /// Shows each point of a talker's latest frame, however old, without that counting as a request.
  using Peeker = std::function<void(const Device&, const Range&, const Pdu& answer, Time sampled)>;
  void peek(const Peeker& peeker) const;

 private:
  /// The exchange on the wire.
  struct Flight {
    JobPtr job;
    Time started;
    Time last_bit = kNever;
    Time deadline = kNever;
    Outcome evidence = Outcome::silent;
  };

  const Timing& timing_of(const Job& job) const;
  const SerialSettings& serial_of(const Job& job) const;

  Plan plan_for(const Request& request) const;
  bool admit(Job& job, Time now);
  bool serve_from_cache(const JobPtr& job, Time now);
  void answer_from_stream(const JobPtr& job, Time now);
  void expire(Time now);
  void complete(const JobPtr& job, std::optional<Pdu> early, Time now);
  void remember(const Job& job, const Answer& answer);
  void fail(const JobPtr& job, Time now);
  void refuse(const JobPtr& job, Exception exception, Time now);
  void refuse_all(Exception unstarted, Time now);
  void finish(const JobPtr& job, const Answer& answer, Time now);
  void judge_health(const Job& job, bool answered, Time now);
  void note_state(const Station& station, DeviceState state, Time now);

  Arbiter::Choice choose(Time now) const;
  Duration silence_before(const Job& job) const;
  Time clear_to_send_at(const Job& job) const;
  Time jammed_at(const Job& job) const;
  Transmission begin(const Arbiter::Choice& choice, Time now);
  void check_flight(Time now);
  Flight land(Time now);
  void raise_guard(const Flight& flight);
  void on_reply(const Heard& reply, Time now);
  void on_timeout(Time now);
  void go_on(const JobPtr& job, Time now);
  void digest(Time now);
  void count(const Heard& heard, Time now);
  void show(Heard heard);
  void follow_stream(const Heard& heard, Time now);
  bool is_stream_fresh(Time now) const;

  LineSetup setup_;
  TrafficSink sink_;
  Stations stations_;
  Arbiter arbiter_;
  Probes probes_;
  Receiver receiver_;
  Stream* stream_ = nullptr;
  DeviceState stream_state_ = DeviceState::unknown;
  Time stream_heard_ = kLongAgo;

  enum class Port { opening, open, missing };
  Port port_ = Port::opening;
  std::string port_error_;
  bool takes_wire_time_ = false;
  bool stopping_ = false;
  bool jammed_ = false;
  bool told_of_echo_ = false;

  std::optional<Flight> flight_;
  Time quiet_since_ = kLongAgo;
  Time shown_until_ = kLongAgo;
  /// What the last exchange demands after itself, and when it ended.
  Duration pause_{};
  Time landed_ = kLongAgo;
  /// Since when a job has been waiting for nothing but silence.
  Time blocked_since_ = kNever;
  bool blocked_by_late_reply_ = false;
  Time next_expiry_ = kNever;

  LineCounters counters_;
  std::vector<Answer> answers_;
  Notices notices_;
};

}  // namespace rtugate
