#include "importing/files/xml.h"

#include <expat.h>
#include <fmt/core.h>

#include "base/text.h"

namespace rtugate {
namespace {

// The parser keeps every open element in memory.
constexpr int kDeepest = 100;

struct Parsing {
  XML_Parser parser;
  const XmlReader& reader;
  std::string text;
  int depth = 0;
};

Parsing& parsing_of(void* data) { return *static_cast<Parsing*>(data); }

std::string_view local_name(std::string_view name) { return name.substr(name.rfind(':') + 1); }

void element_opens(void* data, const char* name, const char** attributes) {
  Parsing& parsing = parsing_of(data);
  parsing.text.clear();
  if (++parsing.depth > kDeepest) XML_StopParser(parsing.parser, XML_FALSE);
  if (parsing.reader.opened) parsing.reader.opened({local_name(name), attributes});
}

void element_closes(void* data, const char* name) {
  Parsing& parsing = parsing_of(data);
  --parsing.depth;
  if (parsing.reader.closed) parsing.reader.closed(local_name(name), parsing.text);
  parsing.text.clear();
}

}  // namespace

std::string_view XmlTag::operator[](std::string_view attribute) const {
  for (const char** each = attributes; *each != nullptr; each += 2) {
    if (local_name(each[0]) == attribute) return each[1];
  }
  return {};
}

std::optional<Failure> read_xml(ZipArchive& archive, const std::string& name, const XmlReader& reader) {
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser{XML_ParserCreate(nullptr), XML_ParserFree};
  if (!parser) throw std::bad_alloc{};
  Parsing parsing{parser.get(), reader};
  XML_SetUserData(parser.get(), &parsing);
  XML_SetElementHandler(parser.get(), element_opens, element_closes);
  XML_SetCharacterDataHandler(parser.get(), [](void* data, const char* text, int size) {
    parsing_of(data).text.append(text, static_cast<std::size_t>(size));
  });
  // No workbook has one, and its entities could grow without bound.
  XML_SetStartDoctypeDeclHandler(parser.get(), [](void* data, const char*, const char*, const char*, int) {
    XML_StopParser(parsing_of(data).parser, XML_FALSE);
  });
  const auto parse = [&](std::string_view piece) -> std::optional<Failure> {
    if (XML_Parse(parser.get(), piece.data(), static_cast<int>(piece.size()), piece.empty() ? 1 : 0) == XML_STATUS_OK)
      return std::nullopt;
    return Failure{
        fmt::format("this workbook is damaged in {}; open it in the spreadsheet and save it again", in_quotes(name))};
  };
  const auto failure = archive.read(name, parse);
  return failure ? failure : parse({});
}

}  // namespace rtugate
