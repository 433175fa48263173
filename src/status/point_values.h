#pragma once

#include <optional>

#include "drivers/driver.h"
#include "profile/flags.h"

namespace rtugate {

/// A point's value for people: a number with scale and decimal point applied, or a text. Neither for a fault code,
/// and both for a number that is written in hex.
struct PointValue {
  std::optional<Number> number;
  std::optional<std::string> text;
  /// How many decimals the device shows, if it says.
  int decimals = 0;
};

/// Nothing if the point, its flags or the point that holds its decimals are not known.
std::optional<PointValue> value_of(const Point& point, const Profile& profile, const WordsOf& words_of);
std::string to_string(const PointValue& value);

/// What was last read of a point, by whomever.
struct LatestValue {
  PointValue value;
  /// The decimal point's place has not been read, so the number is a bare count.
  bool is_count = false;
  Time sampled;
};

/// `recall` looks into the device's store. A point with flags shows only if one read has brought them with it.
using Recall = std::function<std::optional<Recalled>(const Lookup&)>;
std::optional<LatestValue> latest_value(const Point& point, const Profile& profile, const Recall& recall);

}  // namespace rtugate
