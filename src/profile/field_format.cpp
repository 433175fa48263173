#include <fmt/core.h>

#include <algorithm>

#include "profile/field.h"

namespace rtugate {
namespace {

using FieldKind = FieldFormat::Kind;

struct KindName {
  std::string_view name;
  FieldKind kind;
  int widest;
  Strings options;
};

const std::vector<KindName>& field_kinds() {
  static const std::vector<KindName> kinds{
      {"dec", FieldKind::dec, 15, {"sign", "decimals", "blanks", "doubled", "optional"}},
      {"hex", FieldKind::hex, 8, {"signed", "float", "doubled", "lower", "optional"}},
      {"bin", FieldKind::bin, 32, {"optional"}},
      {"number", FieldKind::number, 24, {"sign", "decimals", "digits", "blanks", "exponent", "comma", "optional"}},
      {"text", FieldKind::text, 250, {"optional"}},
      {"word", FieldKind::word, 250, {"optional"}},
      {"bytes", FieldKind::bytes, 4096, {"optional"}},
      {"letter", FieldKind::letter, 0, {}},
      {"byte", FieldKind::byte, 0, {"signed"}},
      {"word-le", FieldKind::word_le, 0, {"signed"}},
      {"word-be", FieldKind::word_be, 0, {"signed"}},
      {"long-le", FieldKind::long_le, 0, {"signed", "float"}},
      {"long-be", FieldKind::long_be, 0, {"signed", "float"}},
  };
  return kinds;
}

const KindName& kind_entry(FieldKind kind) {
  return *std::find_if(field_kinds().begin(), field_kinds().end(), [&](const auto& each) { return each.kind == kind; });
}

std::optional<int> small_number(std::string_view text, int least, int most) {
  const auto value = parse_integer(text);
  if (!value || *value < least || *value > most) return std::nullopt;
  return static_cast<int>(*value);
}

std::optional<Failure> set_decimals(FieldFormat& format, std::string_view argument) {
  const Strings ends = split(argument, '-');
  const auto least = small_number(ends.front(), 0, 9);
  const auto most = small_number(ends.back(), 0, 9);
  if (!least || !most || *least > *most || ends.size() > (format.kind == FieldKind::number ? 2U : 1U)) {
    return Failure{"write decimals=2, from 0 to 9; a \"number\" also takes a range, as in decimals=0-3"};
  }
  format.least_decimals = *least;
  format.most_decimals = *most;
  return std::nullopt;
}

std::optional<Failure> set_option(FieldFormat& format, const KindName& kind, std::string_view option) {
  const std::size_t equals = option.find('=');
  const std::string name{option.substr(0, equals)};
  const std::string argument{equals == std::string_view::npos ? "" : option.substr(equals + 1)};
  if (std::count(kind.options.begin(), kind.options.end(), name) == 0) {
    return Failure{
        fmt::format("\"{}\" has no option {}; {}", kind.name, in_quotes(name), suggestion(name, kind.options))};
  }
  if (name == "decimals") return set_decimals(format, argument);
  if (name == "sign") {
    if (argument.empty() || argument.find_first_not_of("+-0_") != std::string::npos) {
      return Failure{"list the signs, as in sign=+-; choose from + - 0 and _ for a blank"};
    }
    format.signs = argument;
    replace_all(format.signs, "_", " ");
  } else if (name == "digits") {
    format.digits = small_number(argument, 1, 15).value_or(0);
    if (format.digits == 0) return Failure{"write digits=5, from 1 to 15"};
  } else if (name == "exponent") {
    format.exponent = equals == std::string_view::npos ? 1 : small_number(argument, 1, 3).value_or(0);
    if (format.exponent == 0) return Failure{"write exponent for E+3, or exponent=2 for E+03"};
  } else if (equals != std::string_view::npos) {
    return Failure{fmt::format("\"{}\" takes no value; write it alone", name)};
  }
  format.blank_padded |= name == "blanks";
  format.doubled |= name == "doubled";
  format.twos_complement |= name == "signed";
  format.holds_float |= name == "float";
  if (name == "comma") format.decimal_mark = ',';
  format.lower_case |= name == "lower";
  format.is_optional |= name == "optional";
  return std::nullopt;
}

Result<FieldFormat> parse_choices(std::string_view description) {
  FieldFormat format{.kind = FieldKind::choice};
  for (const std::string& choice : split(description, '|')) {
    if (choice.ends_with(" optional")) return Failure{"for words that may be left out, end with a bar, as in N|S|"};
    format.is_optional |= choice.empty();
    if (!choice.empty()) format.choices.push_back(unspelled(choice));
  }
  if (format.choices.empty()) return Failure{"there is no choice; write words between bars, as in ST|US"};
  return format;
}

std::size_t full_size(const FieldFormat& format) {
  const auto size = static_cast<std::size_t>(format.width);
  return format.kind == FieldKind::number ? size : size * (format.doubled ? 2 : 1) + (format.signs.empty() ? 0 : 1);
}

}  // namespace

Result<Bytes> parse_spelled(std::string_view text) {
  Bytes bytes;
  while (!text.empty()) {
    std::size_t used = 1;
    std::optional<std::uint8_t> byte = low_byte(text[0]);
    if (text[0] == '<') {
      used = std::min(text.find('>'), text.size() - 1) + 1;
      byte = text[used - 1] == '>' ? byte_named(text.substr(1, used - 2)) : std::nullopt;
    }
    if (!byte) {
      return Failure{fmt::format("{} names no byte; write <CR>, <STX> or two hex digits, and <3C> for \"<\" itself",
                                 in_quotes(text.substr(0, used)))};
    }
    bytes.push_back(*byte);
    text.remove_prefix(used);
  }
  return bytes;
}

std::string unspelled(std::string_view word) {
  const auto bytes = parse_spelled(word);
  return std::string{bytes ? text_of(*bytes) : word};
}

std::size_t FieldFormat::raw_size() const {
  if (kind == Kind::long_le || kind == Kind::long_be) return 4;
  if (kind == Kind::word_le || kind == Kind::word_be) return 2;
  return kind == Kind::byte ? 1 : 0;
}

std::size_t FieldFormat::shortest() const {
  if (is_optional) return 0;
  if (raw_size() > 0) return raw_size();
  if (width > 0) return full_size(*this);
  return kind == Kind::text || kind == Kind::word ? 0 : 1;
}

std::size_t FieldFormat::longest() const {
  if (kind == Kind::choice) {
    return std::max_element(choices.begin(), choices.end(), [](auto& a, auto& b) { return a.size() < b.size(); })
        ->size();
  }
  const auto widest = static_cast<std::size_t>(kind_entry(kind).widest);
  if (widest == 0) return shortest();
  return width == 0 ? widest : full_size(*this);
}

bool FieldFormat::may_hold(std::uint8_t byte) const {
  const bool in_decimal = is_digit(byte) || byte == '+' || byte == '-' || byte == ' ';
  if (is_optional && byte == ' ' && kind != Kind::choice) return true;
  switch (kind) {
    case Kind::bin:
      return byte == '0' || byte == '1';
    case Kind::dec:
      return in_decimal;
    case Kind::hex:
      return hex_digit(byte) >= 0;
    case Kind::number:
      return in_decimal || byte == low_byte(decimal_mark) || (exponent > 0 && (byte == 'e' || byte == 'E'));
    case Kind::text:
    case Kind::word:
    case Kind::letter:
      return is_printable(byte);
    case Kind::choice:
      return std::any_of(choices.begin(), choices.end(), [&](const std::string& choice) {
        return choice.find(static_cast<char>(byte)) != std::string::npos;
      });
    default:
      return true;
  }
}

Result<FieldFormat> parse_field_format(std::string_view description) {
  if (description.find('|') != std::string_view::npos) return parse_choices(description);
  Strings words = split(trimmed(description), ' ');
  const std::size_t width_at = std::min(words[0].find_first_of("0123456789"), words[0].size());
  const std::string name = words[0].substr(0, width_at);
  const auto kind =
      std::find_if(field_kinds().begin(), field_kinds().end(), [&](auto& each) { return each.name == name; });
  if (kind == field_kinds().end()) {
    Strings names;
    for (const KindName& each : field_kinds()) names.emplace_back(each.name);
    return Failure{fmt::format("unknown format {}; {}", in_quotes(words[0]), suggestion(name, names))};
  }
  FieldFormat format{.kind = kind->kind};
  if (width_at < words[0].size()) {
    format.width = small_number(words[0].substr(width_at), 1, kind->widest).value_or(0);
    if (kind->widest == 0) return Failure{fmt::format("\"{}\" has a fixed size; leave out the width", name)};
    if (format.width == 0) return Failure{fmt::format("give \"{}\" a width from 1 to {}, or none", name, kind->widest)};
  }
  for (std::size_t n = 1; n < words.size(); ++n) {
    if (words[n].empty()) continue;
    if (auto failure = set_option(format, *kind, words[n])) return *failure;
  }
  if (format.holds_float && (format.twos_complement || (format.width != 8 && format.raw_size() == 0)))
    return Failure{"a float has eight hex digits and its own sign; write hex8 float"};
  if ((format.doubled || format.twos_complement) && format.raw_size() == 0 &&
      (format.width == 0 || !format.signs.empty())) {
    return Failure{"\"doubled\" and \"signed\" need a width and no sign, as in dec2 doubled"};
  }
  return format;
}

}  // namespace rtugate
