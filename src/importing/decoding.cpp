#include "importing/decoding.h"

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

}  // namespace

Result<std::string> decode_list(const std::string& bytes) {
  if (bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0"))
    return Failure{"this is a workbook (.xlsx, .xls or .ods); open it in the spreadsheet and save the sheet as CSV"};
  if (bytes.starts_with("%PDF")) return Failure{"this is a PDF; copy its table into a spreadsheet and save it as CSV"};
  std::optional<std::string> text = bytes;
  if (const char* wide = wide_encoding(bytes)) {
    text = to_utf8(bytes, wide);
  } else if (!is_utf8(bytes)) {
    text = has_traces_of_utf8(bytes) ? std::nullopt : to_utf8(bytes, "WINDOWS-1252");
  }
  if (text) text->erase(text->find_last_not_of(std::string_view{"\0\x1A", 2}) + 1);
  if (!text || text->find('\0') != std::string::npos)
    return Failure{"this is no text in UTF-8, UTF-16 or Windows-1252; save the sheet as \"CSV UTF-8\""};
  for (const char* invisible : {"\uFEFF", "\u200B"}) replace_all(*text, invisible, "");
  for (const char* blank : {"\u00A0", "\u202F", "\u2028", "\u2029"}) replace_all(*text, blank, " ");
  replace_all(*text, "\r\n", "\n");
  std::replace(text->begin(), text->end(), '\r', '\n');
  return *text;
}

}  // namespace rtugate
