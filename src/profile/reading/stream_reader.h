#pragma once

#include "profile/reading/frame_reader.h"

namespace rtugate {

/// Reads `stream` or `messages`, with `errors` and `bad_frame`.
void read_stream(Section& top, const FrameReader& frames, Profile& profile);

}  // namespace rtugate
