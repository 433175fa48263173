#pragma once

#include <functional>
#include <optional>

#include "base/bytes.h"

namespace rtugate {

/// Bytes from the line, beginning where a frame might.
struct Candidate {
  ByteView bytes;
  /// `byte_timeout` has passed since the last of them.
  bool silent = false;
  /// The byte before them, unless they are the first since the request.
  std::optional<std::uint8_t> previous;
};

/// What a recogniser makes of a candidate.
struct Match {
  enum class Kind {
    none,           ///< no frame starts here
    partial,        ///< the awaited reply might, given more bytes
    partial_other,  ///< some other frame might
    reply,          ///< the awaited reply
    mismatch,       ///< a sound frame of the right device that does not fit the request
    foreign,        ///< a sound frame of another device
  };
  Kind kind = Kind::none;
  std::size_t length = 0;
  /// The address in a foreign frame.
  int sender = -1;

  bool is_partial() const { return kind == Kind::partial || kind == Kind::partial_other; }
};

using Recogniser = std::function<Match(const Candidate&)>;

}  // namespace rtugate
