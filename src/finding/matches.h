#pragma once

#include <string>

#include "finding/survey.h"
#include "profile/encoding.h"

namespace rtugate {

/// A number as a display shows it, rounded or cut off after its last digit.
struct Displayed {
  double value = 0;
  int decimals = 0;

  /// A comma may stand for the point.
  static std::optional<Displayed> parse(std::string text);
};

/// One way in which the registers hold that number.
struct Location {
  Range place;
  Encoding encoding;
  Number value;
  /// Rises with each thing about it that makers seldom do.
  double oddness = 0;
};

/// In every numeric type, word order and power of ten. The likeliest is first.
std::vector<Location> locate(const Displayed& shown, const Registers& registers);

/// Such as `{name: value, table: input, address: 87, type: float32}`.
std::string point_yaml(const Location& location);

}  // namespace rtugate
