#include <fmt/core.h>

#include <algorithm>
#include <array>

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

const std::array<KindName, 7>& field_kinds() {
  static const std::array<KindName, 7> kinds{{
      {"dec", FieldKind::dec, 15, {"sign", "decimals", "blanks", "doubled"}},
      {"hex", FieldKind::hex, 8, {"signed", "doubled"}},
      {"number", FieldKind::number, 24, {"sign", "decimals", "digits", "blanks", "exponent"}},
      {"text", FieldKind::text, 250, {}},
      {"byte", FieldKind::byte, 0, {}},
      {"word-le", FieldKind::word_le, 0, {}},
      {"word-be", FieldKind::word_be, 0, {}},
  }};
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
  } else if (equals != std::string_view::npos) {
    return Failure{fmt::format("\"{}\" takes no value; write it alone", name)};
  }
  format.blank_padded |= name == "blanks";
  format.doubled |= name == "doubled";
  format.twos_complement |= name == "signed";
  format.exponent |= name == "exponent";
  return std::nullopt;
}

Result<FieldFormat> parse_choices(std::string_view description) {
  FieldFormat format{.kind = FieldKind::choice, .choices = split(description, '|')};
  for (const std::string& choice : format.choices) {
    if (choice.empty() || !std::all_of(choice.begin(), choice.end(), is_printable)) {
      return Failure{"a choice is empty or not printable; write words between bars, as in ST|US"};
    }
  }
  return format;
}

}  // namespace

std::size_t FieldFormat::shortest() const {
  if (kind == Kind::byte) return 1;
  if (kind == Kind::word_le || kind == Kind::word_be) return 2;
  if (kind == Kind::choice) return 1;
  if (width == 0) return kind == Kind::text ? 0 : 1;
  const auto size = static_cast<std::size_t>(width);
  return kind == Kind::number ? size : size * (doubled ? 2 : 1) + (signs.empty() ? 0 : 1);
}

std::size_t FieldFormat::longest() const {
  if (kind == Kind::choice) {
    return std::max_element(choices.begin(), choices.end(), [](auto& a, auto& b) { return a.size() < b.size(); })
        ->size();
  }
  const auto widest = static_cast<std::size_t>(kind_entry(kind).widest);
  return width == 0 && widest > 0 ? widest : shortest();
}

bool FieldFormat::may_hold(std::uint8_t byte) const {
  const bool in_decimal = is_digit(byte) || byte == '+' || byte == '-' || byte == ' ';
  switch (kind) {
    case Kind::dec:
      return in_decimal;
    case Kind::hex:
      return hex_digit(byte) >= 0;
    case Kind::number:
      return in_decimal || byte == '.' || (exponent && (byte == 'e' || byte == 'E'));
    case Kind::text:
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
  const auto* kind =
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
  if ((format.doubled || format.twos_complement) && (format.width == 0 || !format.signs.empty())) {
    return Failure{"\"doubled\" and \"signed\" need a width and no sign, as in dec2 doubled"};
  }
  return format;
}

}  // namespace rtugate
