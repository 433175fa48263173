#pragma once

#include <bitset>
#include <functional>
#include <optional>

#include "base/match.h"
#include "base/time.h"
#include "modbus/tcp_reply.h"

namespace rtugate {

/// Cuts what a Modbus TCP device sends into frames and stray bytes, and says which frames are not to be believed. It
/// keeps at most one frame beyond what it was last given.
class ReplyFinder {
 public:
  struct Found {
    enum class Kind {
      frame,
      /// A frame whose bytes may not all be its own.
      unsure,
      stray,
    };
    Kind kind = Kind::stray;
    /// Until the finder is next used.
    ByteView bytes;
    /// It began before the latest request was sent.
    bool is_early = false;
  };
  /// Looks for a frame at the start of bytes that have a header and a function.
  using Measure = std::function<Match(ByteView)>;

  /// `has_ids` says that frames carry the transaction id of their request.
  explicit ReplyFinder(bool has_ids) : has_ids_(has_ids) {}

  void request_sent(Duration byte_timeout);
  void hear(ByteView bytes, Time now);
  /// Nothing while more bytes are needed. Every byte that came before `now` must have been heard.
  std::optional<Found> next(const Measure& measure, Time now);
  /// When the bytes that wait for more are given up.
  Time gives_up_at() const { return taken_ == buffer_.size() ? kNever : last_byte_ + byte_timeout_; }
  Time last_byte() const { return last_byte_; }
  bool is_mid_frame() const { return first_piece_ > 0; }
  /// A frame has broken off or was unsure, and without ids nothing would tell where the next one begins.
  bool is_adrift() const { return is_adrift_; }

 private:
  ByteView unsorted() const { return ByteView{buffer_}.subspan(taken_); }
  Found take(Found::Kind kind, std::size_t size);
  Found take_strays(std::size_t size);
  Found take_frame(std::size_t size);
  bool has_own_data(ByteView frame) const;

  bool has_ids_;
  Duration byte_timeout_ = 1s;
  Bytes buffer_;
  std::size_t taken_ = 0;
  /// So many of the unsorted bytes came before the latest request.
  std::size_t early_ = 0;
  /// How much of the frame under way came before its first pause.
  std::size_t first_piece_ = 0;
  Time last_byte_ = kLongAgo;
  bool follows_stray_ = false, is_adrift_ = false;
  /// The latest stray bytes.
  Bytes heartbeat_;
  /// The sizes of the replies whose header has been right.
  std::bitset<kTcpHeader + kLongestPdu + 1> rightly_stated_;
};

}  // namespace rtugate
