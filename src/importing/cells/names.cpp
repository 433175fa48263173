#include "importing/cells/names.h"

#include <array>
#include <bit>

#include "base/text.h"

namespace rtugate {
namespace {

std::string_view cut_to(std::string_view text, std::size_t bytes) {
  if (text.size() <= bytes) return text;
  while (bytes > 0 && (low_byte(text[bytes]) & 0xC0U) == 0x80) --bytes;
  return text.substr(0, bytes);
}

unsigned code_of(std::string_view character) {
  unsigned code = low_byte(character[0]) & (0x7FU >> character.size());
  for (const char byte : character.substr(1)) code = code << 6U | (low_byte(byte) & 0x3FU);
  return code;
}

// What stands for a character beyond ASCII in a name; nothing for a sign.
std::string plain_letter(std::string_view character) {
  // U+00C0 to U+00DF, which the small letters repeat, and U+0100 to U+017F.
  constexpr std::array kLatin = {"a", "a", "a", "a", "ae", "a", "ae", "c", "e", "e", "e", "e", "i",  "i", "i",  "i",
                                 "d", "n", "o", "o", "o",  "o", "oe", "",  "o", "u", "u", "u", "ue", "y", "th", "ss"};
  constexpr std::string_view kMoreLatin =
      "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiiiiijjkkkllllllllllnnnnnnnnnoooooooorrrrrrsssssssstttttt"
      "uuuuuuuuuuuuwwyyyzzzzzzs";
  static_assert(kMoreLatin.size() == 0x80);
  unsigned code = code_of(character);
  if (code == 0xB2 || code == 0xB3) return std::to_string(code - 0xB0);
  if (code == 0xB5) return "u";
  if (code == 0xFF) return "y";
  if (code < 0xC0 || (code >= 0x2000 && code < 0x3040) || (code >= 0xD800 && code < 0xFF21)) return "";
  if (code < 0x100) return kLatin.at(code % 32);
  if (code < 0x180) return {kMoreLatin[code - 0x100]};
  const bool is_greek_or_cyrillic_capital = (code >= 0x391 && code <= 0x3A9) || (code >= 0x410 && code <= 0x42F);
  if (!is_greek_or_cyrillic_capital) return code == 0x401 ? "\u0451" : std::string{character};
  code += 0x20;
  return {static_cast<char>(0xC0U | code >> 6U), static_cast<char>(0x80U | (code & 0x3FU))};
}

// An accent that is stored apart from its letter gives the same name as the two in one character.
void add_accent(std::string& letters, unsigned accent) {
  const auto replace_last = [&](std::string_view bare, std::string_view accented) {
    if (letters.ends_with(bare)) letters.replace(letters.size() - bare.size(), bare.size(), accented);
  };
  if (accent == 0x306) replace_last("\u0438", "\u0439");
  if (accent != 0x308) return;
  replace_last("\u0435", "\u0451");
  if (letters.ends_with('a') || letters.ends_with('o') || letters.ends_with('u')) letters += 'e';
}

std::string letters_of(std::string_view text, std::string_view between) {
  std::string letters;
  bool is_apart = false;
  for (std::size_t n = 0; n < text.size();) {
    const auto length = static_cast<std::size_t>(std::countl_one(low_byte(text[n])));
    if (const unsigned code = length == 2 ? code_of(text.substr(n, 2)) : 0; code >= 0x300 && code < 0x370) {
      add_accent(letters, code);
      n += 2;
      continue;
    }
    const std::size_t before = letters.size();
    if (is_apart) letters += between;
    const std::size_t start = letters.size();
    if (length > 1) {
      letters += plain_letter(text.substr(n, length));
    } else if (is_letter(text[n]) || is_digit(text[n])) {
      letters += static_cast<char>(text[n] | 0x20);
    }
    is_apart = letters.size() == start && before > 0;
    if (letters.size() == start) letters.resize(before);
    n += length > 1 ? length : 1;
  }
  return letters;
}

}  // namespace

std::string point_name_of(std::string_view text) {
  // A profile takes 100 bytes, and a repeated name needs room for a number.
  constexpr std::size_t kLongest = 88;
  std::string name{cut_to(letters_of(text, "_"), kLongest)};
  if (name.ends_with('_')) name.pop_back();
  return name;
}

Strings words_of(std::string_view text) { return split(letters_of(text, "_"), '_'); }

std::string key_of(std::string_view text) { return letters_of(text, ""); }

bool is_among(std::string_view key, std::string_view list) {
  if (key.empty()) return false;
  for (std::size_t at = list.find(key); at != std::string_view::npos; at = list.find(key, at + 1)) {
    const std::size_t end = at + key.size();
    if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' ')) return true;
  }
  return false;
}

bool says_nothing(std::string_view cell) {
  return cell.empty() || is_among(cell, "- -- --- / \u2013 \u2014 n/a N/A n.a. none None NONE");
}

std::string cited(std::string_view cell) {
  const std::string_view start = cut_to(cell, 60);
  return in_quotes(std::string{start} + (start.size() < cell.size() ? "..." : ""));
}

}  // namespace rtugate
