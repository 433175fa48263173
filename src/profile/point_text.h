#pragma once

#include "base/result.h"
#include "profile/profile.h"

/// Turns a value that a person has written into registers. Nothing is rounded or clipped.
namespace rtugate {

/// A number, or on, off, true or false.
std::optional<Number> parse_value(const std::string& word);

/// For one coil or register that has no point.
Result<std::uint16_t> word_for_address(Table table, const std::string& word);

/// The point's range applies. `divisor` is as from `Point::divisor`.
Result<Words> words_for_point(const Point& point, const std::string& word, double divisor = 1);

}  // namespace rtugate
