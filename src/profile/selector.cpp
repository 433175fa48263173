#include "profile/selector.h"

#include <algorithm>
#include <cmath>

namespace rtugate {
namespace {

constexpr std::string_view kFlagSeparators = " \t,;|/:+";

bool take_bits(Selector& selector, std::string_view range) {
  const Strings ends = split(range, '-');
  const std::int64_t first = parse_integer(ends.front()).value_or(-1);
  const std::int64_t last = parse_integer(ends.back()).value_or(-1);
  if (ends.size() > 2 || first < 0 || first > last || last > 31) return false;
  selector.first_bit = static_cast<int>(first);
  selector.bit_count = static_cast<int>(last - first + 1);
  return true;
}

Reading whole_reading(std::int64_t number) {
  const auto value = static_cast<double>(number);
  return {.text = std::to_string(number), .number = value, .digits = value, .is_decimal = true};
}

bool is_word(const Reading& reading, const std::string& word) {
  const bool by_number = reading.number && (reading.is_decimal || word.starts_with("0x"));
  if (reading.text == word || (by_number && parse_number(word) == reading.number)) return true;
  const std::size_t dots = word.find("..");
  if (!by_number || dots == std::string::npos) return false;
  const auto least = parse_number(word.substr(0, dots));
  const auto most = parse_number(word.substr(dots + 2));
  return least && most && *reading.number >= *least && *reading.number <= *most;
}

bool has_word(std::string_view list, const std::string& word) {
  for (std::size_t at = 0; at <= list.size();) {
    const std::size_t end = std::min(list.find_first_of(kFlagSeparators, at), list.size());
    if (list.substr(at, end - at) == word) return true;
    at = end + 1;
  }
  return false;
}

}  // namespace

Result<Selector> parse_selector(std::string_view text, const Strings& offered) {
  text = trimmed(text);
  if (std::count(offered.begin(), offered.end(), text) > 0) return Selector{std::string{text}};
  Strings words = split(text, ' ');
  std::erase(words, "");
  Selector selector{words.empty() ? "" : words[0]};
  std::size_t at = 1;
  const auto takes = [&](std::string_view word) {
    const bool is_next = at + 1 < words.size() && words[at] == word;
    if (is_next) ++at;
    return is_next;
  };
  if ((takes("bit") || takes("bits")) && !take_bits(selector, words[at++]))
    return Failure{"bits count from 0 to 31, lowest first, as in \"status bit 6\" or \"status bits 0-2\""};
  if (takes("is")) {
    selector.test = takes("not") ? Selector::Test::is_not : Selector::Test::is;
  } else if (selector.bit_count == 0 && takes("has")) {
    selector.test = Selector::Test::has;
  } else if (at < words.size()) {
    return Failure{R"(write a field's name, alone or as in "status bit 6", "mode is A|B" or "flags has OL")"};
  } else {
    return selector;
  }
  for (const std::string& word :
       split(joined({words.begin() + static_cast<std::ptrdiff_t>(at), words.end()}, " "), '|')) {
    selector.words.push_back(unspelled(trimmed(word)));
    if (selector.words.back().empty()) return Failure{"a word is empty; write words between bars, as in A|B"};
    if (selector.test == Selector::Test::has &&
        selector.words.back().find_first_of(kFlagSeparators) != std::string::npos)
      return Failure{"\"has\" looks for one word of a list; for any of several, write A|B"};
  }
  return selector;
}

std::optional<Reading> select(const Selector& selector, const Readings& readings) {
  const auto found = readings.find(selector.field);
  if (found == readings.end() || found->second.is_unfit) return std::nullopt;
  Reading reading = found->second;
  const auto any_word = [&](const auto& fits) {
    return std::any_of(selector.words.begin(), selector.words.end(), fits);
  };
  if (selector.test == Selector::Test::has)
    return whole_reading(any_word([&](const std::string& word) { return has_word(reading.text, word); }) ? 1 : 0);
  if (reading.is_empty) return reading;
  if (selector.bit_count > 0) {
    // A decimal number with a minus has no bits. A signed hex or raw one has.
    const double number = reading.number.value_or(0.5);
    if (number != std::round(number) || std::abs(number) > 1e15 || (number < 0 && reading.is_decimal))
      return std::nullopt;
    reading = whole_reading(static_cast<std::int64_t>(number) >> selector.first_bit &
                            ((std::int64_t{1} << selector.bit_count) - 1));
  }
  if (selector.test == Selector::Test::none) return reading;
  const bool is_one = any_word([&](const std::string& word) { return is_word(reading, word); });
  return whole_reading(is_one == (selector.test == Selector::Test::is) ? 1 : 0);
}

}  // namespace rtugate
