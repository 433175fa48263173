#pragma once

#include <algorithm>
#include <vector>

#include "line/jobs/job.h"

namespace rtugate {

/// The frames that one device has been sent and may still answer. It answers in order, so each reply accounts for the
/// oldest that it fits, and shows that those before it are lost.
class Backlog {
 public:
  struct Frame {
    std::shared_ptr<const Exchange> exchange;
    ExchangeId id;
    /// Its last bit.
    Time sent;
    bool is_marker = false;
    /// Requests like it have been answered before.
    bool is_proven = true;
    /// Equal markers in a row share an entry, or they would overflow as fast as they are counted off.
    std::int64_t count = 1;

    bool fits(ByteView reply) const { return exchange->recognise({reply, true}).kind == Match::Kind::reply; }
  };

  /// What is left of frames that there was no room for, or that an earlier line on the port has sent.
  struct Summary {
    /// So many of the device's own markers are among them.
    std::int64_t markers = 0;
    /// So many more were sent after all of them.
    std::int64_t later_markers = 0;
    /// Another frame with a reply like a marker's is among them, so that counting their replies proves nothing.
    bool is_marker_spoilt = false;
    /// So many may take the device's time and get no reply.
    std::int64_t silent = 0;
    /// Any reply may be theirs.
    bool has_unknown = false;
  };

  /// `marker` is the device's own, or null.
  explicit Backlog(std::shared_ptr<const Exchange> marker) : marker_(std::move(marker)) {}

  const std::shared_ptr<const Exchange>& marker() const { return marker_; }
  bool is_marker_spoilt() const { return summary_.is_marker_spoilt; }
  bool answers_marker(ByteView reply) const;

  bool is_clear() const { return frames_.empty() && is_counted(); }
  /// Equal markers in a row count as one.
  bool holds_one() const { return frames_.size() == 1 && is_counted(); }
  /// Whether `frames` is all there is.
  bool is_counted() const { return uncounted_.empty() && !summary_.has_unknown; }
  std::int64_t uncounted_silent() const { return summary_.silent; }
  bool has_unknown() const { return summary_.has_unknown; }
  /// Oldest first.
  const std::vector<Frame>& frames() const { return frames_; }
  template <typename Test>
  bool holds(const Test& test) const {
    return std::ranges::any_of(uncounted_, test) || std::ranges::any_of(frames_, test);
  }
  /// Whether a reply of this shape would show that every frame which passes the test is done with.
  bool is_settled_by(const std::string& shape, const std::function<bool(const Frame&)>& test) const;

  void add(Frame frame);
  /// Returns the frame that the reply is put down to, if that can be told.
  std::optional<Frame> account(ByteView reply);
  void clear();
  /// `reply` if the bytes fit a frame that passes the test, and `partial` if they still might.
  Match match(const Candidate& candidate, const std::function<bool(const Frame&)>& test) const;
  /// The same for the latest frames that are done with.
  Match match_settled(const Candidate& candidate) const;

  Summary summary() const;
  void inherit(const Summary& summary);

 private:
  void summarise(const Frame& frame, Summary& summary) const;
  void settle(std::size_t count);

  std::shared_ptr<const Exchange> marker_;
  std::vector<Frame> frames_;
  /// One of each kind of frame that overflowed. Nobody knows how many of them are left, nor in which order.
  std::vector<Frame> uncounted_;
  Summary summary_;
  std::vector<Frame> settled_;
};

}  // namespace rtugate
