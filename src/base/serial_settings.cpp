#include "base/serial_settings.h"

#include <fmt/core.h>

#include "base/text.h"

namespace rtugate {

std::optional<CharacterFormat> parse_format(std::string_view text) {
  std::string bare = lower_case(text);
  std::erase_if(bare, [](char character) { return character == '-' || character == ',' || character == ' '; });
  if (bare.size() != 3 || (bare[0] != '7' && bare[0] != '8') || (bare[2] != '1' && bare[2] != '2') ||
      (bare[1] != 'n' && bare[1] != 'e' && bare[1] != 'o')) {
    return std::nullopt;
  }
  return CharacterFormat{bare[0] - '0', static_cast<Parity>(bare[1] - 'a' + 'A'), bare[2] - '0'};
}

std::string to_string(const CharacterFormat& format) {
  return fmt::format("{}{}{}", format.data_bits, static_cast<char>(format.parity), format.stop_bits);
}

std::string to_string(const SerialSettings& settings) {
  return fmt::format("{} {}", settings.baud, to_string(settings.format));
}

}  // namespace rtugate
