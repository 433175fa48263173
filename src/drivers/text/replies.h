#pragma once

#include "base/match.h"
#include "profile/profile.h"

namespace rtugate {

/// What a command's reply and error patterns make of some bytes.
struct TextReply {
  Match match;
  Readings readings;
  std::optional<Exception> refusal;
  std::uint32_t fitting_ranges = 0;
  /// Which of the command's replies it is, or comes nearest to.
  std::size_t pattern = 0;
};

/// Whether a frame of this shape can begin where the candidate does.
bool may_start_here(const Template& shape, const Command& command, const Candidate& candidate);

TextReply match_reply(const Command& command, Address address, const Candidate& candidate);

/// For a frame that `match_reply` has accepted.
TextReply parse_reply(const Command& command, Address address, ByteView frame);

}  // namespace rtugate
