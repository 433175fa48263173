#include "importing/files/decoding.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "base/text.h"
#include "yaml/source.h"

namespace rtugate {
namespace {

// A byte-order mark, or a sign or accented letter in two bytes, which no text in Windows-1252 would hold.
bool has_traces_of_utf8(std::string_view bytes) {
  const auto is_pair = [](char first, char second) {
    return (low_byte(first) & 0xFEU) == 0xC2 && (low_byte(second) & 0xC0U) == 0x80;
  };
  return bytes.starts_with("\uFEFF") || std::adjacent_find(bytes.begin(), bytes.end(), is_pair) != bytes.end();
}

// Western languages have no such words, and Cyrillic, Greek and Chinese have no others.
bool has_word_beyond_ascii(std::string_view bytes) {
  const auto is_beyond = [](char byte, int least) { return low_byte(byte) >= least; };
  return std::search_n(bytes.begin(), bytes.end(), 4, 0xA1, is_beyond) != bytes.end();
}

Result<std::string> in_utf8(const std::string& bytes, const std::string& encoding) {
  const char* wide = wide_encoding(bytes);
  const bool names_itself = wide != nullptr || bytes.starts_with("\uFEFF");
  if (!encoding.empty() && !names_itself) {
    if (encoding.find('/') != std::string::npos || !to_utf8("", encoding.c_str()))
      return Failure{fmt::format("the encoding {} is unknown; \"iconv --list\" names all", in_quotes(encoding))};
    const auto text = to_utf8(bytes, encoding.c_str());
    if (text && is_utf8(*text)) return *text;
    return Failure{fmt::format("this is no text in {}; check --encoding", in_quotes(encoding))};
  }
  std::optional<std::string> text = bytes;
  if (wide != nullptr) {
    text = to_utf8(bytes, wide);
  } else if (!is_utf8(bytes)) {
    text = has_traces_of_utf8(bytes) || has_word_beyond_ascii(bytes) ? std::nullopt : to_utf8(bytes, "WINDOWS-1252");
  }
  if (text) return *text;
  return Failure{
      "this is no text in UTF-8 or UTF-16; save the sheet as \"CSV UTF-8\", or add --encoding with windows-1252 for "
      "Western Europe, windows-1251 for Cyrillic, gbk for Chinese, or another"};
}

}  // namespace

Result<std::string> decode_list(const std::string& bytes, const std::string& encoding) {
  auto text = in_utf8(bytes, encoding);
  if (!text) return text;
  text->erase(text->find_last_not_of(std::string_view{"\0\x1A", 2}) + 1);
  if (text->find('\0') != std::string::npos) return Failure{"this is no text; save the sheet as \"CSV UTF-8\""};
  // These would hide the quotation mark that opens a cell.
  for (const char* invisible : {"\uFEFF", "\u200B"}) replace_all(*text, invisible, "");
  replace_all(*text, "\u00A0", " ");
  replace_all(*text, "\r\n", "\n");
  std::replace(text->begin(), text->end(), '\r', '\n');
  return *text;
}

}  // namespace rtugate
