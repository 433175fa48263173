#pragma once

#include <map>
#include <string>

#include "base/bytes.h"

namespace rtugate {

/// Feeds one input to a parser. Throws if the result breaks a rule.
using FuzzTarget = void (*)(ByteView);

const std::map<std::string, FuzzTarget>& fuzz_targets();

void fuzz_import(ByteView input);
void fuzz_master(ByteView input);
void fuzz_tcp_replies(ByteView input);

}  // namespace rtugate
