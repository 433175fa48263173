#pragma once

namespace rtugate {

/// The program's exit codes.
enum class Exit { success = 0, failure = 1, usage = 2 };

}  // namespace rtugate
