#include "yaml/source.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cerrno>

#include "base/descriptor.h"
#include "base/text.h"

namespace rtugate {

std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = ::iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  ::iconv(converter, &from, &unread, &to, &room);
  ::iconv_close(converter);
  text.resize(text.size() - room);
  return unread == 0 ? std::optional{text} : std::nullopt;
}

// Without a byte-order mark, the first character is ASCII and its zero bytes tell.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return nullptr;
}

Result<Source> read_source(const std::string& path, std::size_t largest) {
  // Opened without waiting, or a FIFO or a serial port named by mistake would hang the program.
  const Descriptor file{::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY)};
  if (!file) return Failure{error_text(errno)};
  if (::isatty(file.get()) != 0) return Failure{"it is a terminal or a serial port"};
  ::fcntl(file.get(), F_SETFL, 0);
  Source source{path, ""};
  std::string block(16384, '\0');
  while (source.bytes.size() <= largest) {
    const ssize_t count = ::read(file.get(), block.data(), block.size());
    if (count < 0) return Failure{error_text(errno)};
    if (count == 0) return source;
    source.bytes.append(block, 0, static_cast<std::size_t>(count));
  }
  return Failure{fmt::format("it is larger than {} MiB", largest >> 20U)};
}

bool is_utf8(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char c) { return low_byte(c) < 0x80; }) ||
         to_utf8(std::string{text}, "UTF-8");
}

std::optional<std::string> plain_text(const Source& source, int tab_width, Problems& problems) {
  const char* encoding = wide_encoding(source.bytes);
  auto text = encoding != nullptr ? to_utf8(source.bytes, encoding) : source.bytes;
  if (text) text->erase(text->find_last_not_of(std::string_view{"\0\x1A", 2}) + 1);
  if (!text || text->find('\0') != std::string::npos) {
    problems.add({source.name, {}, "this is no text file, or a damaged one; save it as UTF-8"});
    return std::nullopt;
  }
  while (text->starts_with("\xEF\xBB\xBF")) text->erase(0, 3);
  replace_all(*text, "\r\n", "\n");
  std::replace(text->begin(), text->end(), '\r', '\n');
  replace_all(*text, "\xC2\xA0", " ");  // The no-break spaces that come with text copied from a web page.

  const bool is_json = trimmed(*text).starts_with('{');
  Strings lines = split(*text, '\n');
  for (std::size_t n = 0; n < lines.size(); ++n) {
    std::string& line = lines[n];
    const std::size_t content = std::min(line.find_first_not_of(" \t"), line.size());
    const std::size_t tab = line.find('\t');
    if (tab >= content) continue;
    if (!is_json && content < line.size() && line[content] != '#') {
      problems.add({source.name,
                    {static_cast<int>(n + 1), static_cast<int>(tab + 1)},
                    "a tab in the indentation; YAML takes only spaces there"});
    }
    std::string indentation = line.substr(0, content);
    replace_all(indentation, "\t", std::string(is_json ? 1 : static_cast<std::size_t>(tab_width), ' '));
    line.replace(0, content, indentation);
  }
  return joined(lines, "\n");
}

}  // namespace rtugate
