#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "base/bytes.h"

namespace rtugate {

/// Checks a property with a fixed seed, so that a failure can be repeated.
template <typename Property>
void holds(Property&& property) {
  rc::detail::TestParams params;
  params.seed = 331;
  params.maxSuccess = 200;
  const auto result = rc::detail::checkProperty(rc::detail::toProperty(std::forward<Property>(property)), {}, params);
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << message.str();
}

inline int any_int(int least, int most) { return *rc::gen::resize(100, rc::gen::inRange(least, most + 1)); }

inline Bytes any_bytes(int count) {
  Bytes bytes;
  for (int n = 0; n < count; ++n) bytes.push_back(low_byte(any_int(0, 255)));
  return bytes;
}

/// The stream, cut at random.
inline std::vector<ByteView> any_split(ByteView stream) {
  std::vector<ByteView> pieces;
  while (!stream.empty()) {
    pieces.push_back(stream.first(static_cast<std::size_t>(any_int(1, std::min(40, static_cast<int>(stream.size()))))));
    stream = stream.subspan(pieces.back().size());
  }
  return pieces;
}

}  // namespace rtugate
