#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "line/heard.h"
#include "line/jobs/flight.h"
#include "line/reporter.h"
#include "line/tcp/reply_finder.h"

namespace rtugate {

/// Runs the one exchange with a Modbus TCP device, and says whose each reply is: by its transaction id, or without ids
/// by the rules for late replies.
class TcpExchanger {
 public:
  TcpExchanger(LateReplies& late, Reporter& reporter, Heard::Listener listener)
      : late_(late), reporter_(reporter), listener_(std::move(listener)) {}

  /// Returns the frame to send.
  Bytes begin(JobPtr job, Time now);
  void sent(Time now);
  void hear(ByteView bytes, Time now);
  void advance(Time now);
  Time next_wake() const { return std::min(finder_.gives_up_at(), gives_up_at()); }
  /// The connection is gone. The exchange under way ends unanswered.
  void abort(Time now);
  std::optional<Ending> take_ending() { return std::exchange(ending_, std::nullopt); }

  /// Null between exchanges.
  const Job* job() const { return flight_ ? flight_->job.get() : nullptr; }
  /// The frame under way.
  Bytes frame() const;
  bool is_adrift() const { return finder_.is_adrift(); }
  std::uint16_t transaction() const { return transaction_; }
  void count_on_from(std::uint16_t transaction) { transaction_ = transaction; }

 private:
  /// A frame that has timed out.
  struct Overdue {
    std::uint16_t transaction = 0;
    std::shared_ptr<const Exchange> exchange;
    ExchangeId id;
    std::size_t station = 0;
    Time sent;
  };

  bool has_ids() const { return late_.replies_name_request(); }
  Time gives_up_at() const;
  Match match_awaited(ByteView bytes) const;
  std::vector<Overdue>::const_iterator find_overdue(ByteView bytes) const;
  Match measure(ByteView bytes) const;
  void sort(Time now);
  void note_habits(const ReplyFinder::Found& found, Time now);
  Heard identify(const ReplyFinder::Found& found);
  bool identify_by_id(Heard& heard, bool fits);
  bool identify_by_order(Heard& heard, bool fits);
  void weigh(const Heard& heard);
  Ending& end(Ending::Kind kind);

  LateReplies& late_;
  Reporter& reporter_;
  Heard::Listener listener_;
  ReplyFinder finder_{has_ids()};
  std::uint16_t transaction_ = 0;
  std::optional<Flight> flight_;
  std::optional<Ending> ending_;
  /// On this connection, oldest first.
  std::vector<Overdue> overdue_;
  Time last_frame_ = kLongAgo;
};

}  // namespace rtugate
