#include "base/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <system_error>

namespace rtugate {
namespace {

constexpr std::array<std::string_view, 32> kControlNames = {
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS",  "TAB", "LF",  "VT",  "0C", "CR", "SO", "SI",
    "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM",  "SUB", "ESC", "FS", "GS", "RS", "US"};

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char character : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t n = 1; n < row.size(); ++n) {
      const std::size_t replaced = diagonal + (character == to[n - 1] ? 0 : 1);
      diagonal = row[n];
      row[n] = std::min({replaced, row[n] + 1, row[n - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r\n") - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string lower{text};
  for (char& character : lower) {
    if (is_letter(character)) character = static_cast<char>(character | 0x20);
  }
  return lower;
}

Strings split(std::string_view text, char separator) {
  Strings parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.emplace_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.emplace_back(text);
  return parts;
}

std::string joined(const Strings& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != parts.data()) text += separator;
    text += part;
  }
  return text;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t done = 0;
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  if (done > 0) text = result.append(text, done);
}

std::optional<std::int64_t> parse_integer(std::string_view text) {
  text = trimmed(text);
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  const bool hex = text.starts_with("0x") || text.starts_with("0X");
  if (hex) text.remove_prefix(2);
  if (text.empty() || text.front() == '-') return std::nullopt;
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, hex ? 16 : 10);
  if (error != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  return negative ? -value : value;
}

std::optional<double> parse_number(std::string_view text) {
  if (const auto whole = parse_integer(text)) return static_cast<double>(*whole);
  text = trimmed(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  if (text.empty()) return std::nullopt;
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::string suggestion(std::string_view word, const Strings& choices) {
  if (choices.empty()) return "there is none to choose from";
  const std::string lower = lower_case(word.substr(0, 64));
  const auto distance = [&](const std::string& choice) { return edit_distance(lower, lower_case(choice)); };
  const std::string& closest = *std::min_element(
      choices.begin(), choices.end(), [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
  if (lower.size() > 2 && distance(closest) <= std::max<std::size_t>(2, lower.size() / 4))
    return fmt::format("did you mean \"{}\"?", closest);
  for (const std::string& choice : choices) {
    const bool is_part = choice.find(lower) != std::string::npos || lower.starts_with(choice);
    if (is_part && std::min(lower.size(), choice.size()) >= 4) return fmt::format("did you mean \"{}\"?", choice);
  }
  constexpr std::ptrdiff_t kMostListed = 30;
  if (std::ssize(choices) <= kMostListed) return "use one of: " + joined(choices, ", ");
  return "use one of: " + joined({choices.begin(), choices.begin() + kMostListed}, ", ") + ", ...";
}

std::string without_controls(std::string_view text) {
  std::string shown;
  for (const char character : text) {
    const std::uint8_t byte = low_byte(character);
    shown += byte < 0x20 || byte == 0x7F ? spelled({&byte, 1}) : std::string(1, character);
  }
  return shown;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kLongest = 80;
  return "\"" + without_controls(text.substr(0, kLongest)) + (text.size() > kLongest ? "...\"" : "\"");
}

std::string spelled(ByteView bytes) {
  std::string text;
  for (const std::uint8_t byte : bytes) {
    if (byte < kControlNames.size()) {
      text += fmt::format("<{}>", kControlNames[byte]);
    } else if (is_printable(byte) && byte != '<') {
      text += static_cast<char>(byte);
    } else {
      text += fmt::format("<{:02X}>", byte);
    }
  }
  return text;
}

std::optional<std::uint8_t> byte_named(std::string_view name) {
  if (name.size() == 2 && hex_digit(name[0]) >= 0 && hex_digit(name[1]) >= 0) {
    return low_byte(hex_digit(name[0]) * 16 + hex_digit(name[1]));
  }
  constexpr std::array<std::pair<std::string_view, std::uint8_t>, 6> kOtherNames = {
      {{"ht", 0x09}, {"nl", 0x0A}, {"xon", 0x11}, {"xoff", 0x13}, {"sp", 0x20}, {"del", 0x7F}}};
  for (const auto& [other, byte] : kOtherNames) {
    if (lower_case(name) == other) return byte;
  }
  for (std::size_t byte = 0; byte < kControlNames.size(); ++byte) {
    if (lower_case(name) == lower_case(kControlNames[byte])) return low_byte(byte);
  }
  return std::nullopt;
}

std::string to_string(Duration duration) {
  if (duration >= 1s) return fmt::format("{:.4g}s", in_seconds(duration));
  return fmt::format("{:.4g}ms", in_milliseconds(duration));
}

std::string error_text(int number) { return std::generic_category().message(number); }

}  // namespace rtugate
