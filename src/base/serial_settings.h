#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "base/time.h"

namespace rtugate {

enum class Parity : char { none = 'N', even = 'E', odd = 'O' };

struct CharacterFormat {
  int data_bits = 8;
  Parity parity = Parity::none;
  int stop_bits = 1;

  int bits() const { return 1 + data_bits + (parity == Parity::none ? 0 : 1) + stop_bits; }
  bool operator==(const CharacterFormat&) const = default;
};

struct SerialSettings {
  int baud = 9600;
  CharacterFormat format;

  Duration wire_time(std::size_t characters) const {
    if (baud == 0) return {};
    return from_seconds(static_cast<double>(characters) * format.bits() / baud);
  }
  bool operator==(const SerialSettings&) const = default;
};

/// For a device on the network, whose bytes take no time.
inline constexpr SerialSettings kNoWire{0};

/// Takes `8N1`, `8e1`, `8-N-1` and `8,N,1`.
std::optional<CharacterFormat> parse_format(std::string_view text);
std::string to_string(const CharacterFormat& format);
std::string to_string(const SerialSettings& settings);

}  // namespace rtugate
