#pragma once

#include <cmath>
#include <nlohmann/json.hpp>

#include "profile/number.h"

namespace rtugate {

/// A JSON number where that keeps every digit, and else the digits as text.
inline nlohmann::ordered_json json_of(const Number& number) {
  if (!number.is_exact()) return number.value();
  if (std::abs(number.value()) >= kFirstDoubtfulCount && number.is_whole()) {
    auto whole = nlohmann::ordered_json::parse(number.text());
    if (whole.is_number_integer()) return whole;
  }
  if (Number::parse(Number{number.value()}.text()) == number) return number.value();
  return number.text();
}

}  // namespace rtugate
