#pragma once

#include <functional>
#include <optional>
#include <string>

#include "base/bytes.h"

namespace rtugate {

/// Bytes from the line, beginning where a frame might.
struct Candidate {
  ByteView bytes;
  /// `byte_timeout` has passed since the last of them.
  bool silent = false;
  /// The byte before them, unless they are the first since the request, or a stream is known to be between frames.
  std::optional<std::uint8_t> previous;
};

/// Where bytes stop fitting the pattern of a text frame.
struct Departure {
  /// Empty if they do not, or if there is no pattern.
  std::string text;
  /// How many bytes fitted.
  std::size_t fitted = 0;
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
  Departure departure;

  bool is_partial() const { return kind == Kind::partial || kind == Kind::partial_other; }
};

using Recogniser = std::function<Match(const Candidate&)>;

}  // namespace rtugate
