#include "importing/sheet.h"

#include <utility>

#include "importing/cells/names.h"
#include "importing/cells/numbers.h"

namespace rtugate {
namespace {

// Of the character at the start of `text`, or 0 if it is none of them.
std::size_t length_among(std::string_view text, std::initializer_list<std::string_view> characters) {
  const auto* found = std::ranges::find_if(characters, [&](std::string_view each) { return text.starts_with(each); });
  return found == characters.end() ? 0 : found->size();
}

std::size_t length_of_blank(std::string_view text) {
  const std::uint8_t byte = low_byte(text[0]);
  if (byte < 0x80) return byte <= ' ' || byte == 0x7F ? 1 : 0;
  // The controls from U+0080 on, and the no-break space.
  if (byte == 0xC2) return text.size() > 1 && low_byte(text[1]) <= 0xA0 ? 2 : 0;
  return length_among(text, {"\u202F", "\u2028", "\u2029", "\u3000"});
}

}  // namespace

std::string_view Row::value(std::size_t place) const {
  const std::string_view cell = text(place);
  if (says_nothing(cell)) return {};
  for (const std::string_view zeros : {".0", ",0", ".00", ",00"}) {
    if (!cell.ends_with(zeros)) continue;
    const std::string_view whole = cell.substr(0, cell.size() - zeros.size());
    if (whole_number_in(whole.substr(whole.starts_with('-') ? 1 : 0))) return whole;
  }
  return cell;
}

std::string on_one_line(std::string_view text) {
  std::string line;
  bool owes_blank = false;
  while (!text.empty()) {
    const std::size_t blank = length_of_blank(text);
    const std::size_t invisible = low_byte(text[0]) < 0xE2 ? 0 : length_among(text, {"\uFEFF", "\u200B"});
    if (blank > 0) {
      owes_blank = !line.empty();
    } else if (invisible == 0) {
      if (std::exchange(owes_blank, false)) line += ' ';
      line += text[0];
    }
    text.remove_prefix(std::max<std::size_t>(blank + invisible, 1));
  }
  return line;
}

}  // namespace rtugate
