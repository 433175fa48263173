#include "importing/cells/types.h"

#include <algorithm>
#include <array>
#include <utility>

#include "importing/cells/names.h"
#include "importing/cells/numbers.h"

namespace rtugate {
namespace {

// "Integer" and "16 bit" are absent since they leave the sign open.
constexpr std::array<std::pair<PointType, std::string_view>, 12> kTypeSpellings = {{
    {PointType::bit, "bit bool boolean 1bit coil"},
    {PointType::int16,
     "int16 i16 s16 sint16 int16s int16t int short signedshort signed16 16signed signedword signedint16 16signedint "
     "int16signed 16intsigned signed16int sunssf signed signedint"},
    {PointType::uint16,
     "uint16 u16 ui16 int16u uint16t uint word ushort unsignedshort unsigned16 16unsigned unsignedword unsignedint16 "
     "16unsignedint int16unsigned 16intunsigned unsigned16int 16uint enum16 bitfield16 bitmap16 16flags acc16 count "
     "unsigned "
     "unsignedint"},
    {PointType::int32,
     "int32 i32 s32 sint32 int32s int32t int dint long slong signedlong signed32 32signed signedint32 32signedint "
     "int32signed 32intsigned signed32int signed signedint"},
    {PointType::uint32,
     "uint32 u32 ui32 int32u uint32t uint udint dword ulong unsignedlong unsigned32 32unsigned unsignedint32 "
     "32unsignedint "
     "int32unsigned 32intunsigned unsigned32int 32uint enum32 bitfield32 bitmap32 32flags ipaddr acc32 unsigned "
     "unsignedint"},
    {PointType::int64,
     "int64 i64 s64 sint64 int64s int64t lint signed64 64signed signedint64 64signedint signed64int signed signedint"},
    {PointType::uint64,
     "uint64 u64 ui64 int64u uint64t ulint lword qword unsigned64 64unsigned unsignedint64 64unsignedint "
     "unsigned64int enum64 bitfield64 acc64 unsigned unsignedint"},
    {PointType::float32,
     "float32 f32 fp32 float real real32 single 32float 32real ieee754 ieeefloat ieee754float floatieee754"},
    {PointType::float64, "float64 f64 fp64 double lreal real64 64float 64real doublefloat"},
    {PointType::bcd16, "bcd16 16bcd bcd"},
    {PointType::bcd32, "bcd32 32bcd bcd"},
    {PointType::string, "string str ascii char chr text utf8 asciistring"},
}};

constexpr std::array<std::pair<std::string_view, WordOrder>, 6> kOrderEndings = {{{"abcd", WordOrder::abcd},
                                                                                  {"cdab", WordOrder::cdab},
                                                                                  {"badc", WordOrder::badc},
                                                                                  {"dcba", WordOrder::dcba},
                                                                                  {"be", WordOrder::abcd},
                                                                                  {"sw", WordOrder::cdab}}};

std::string type_key(std::string_view cell) {
  std::string key = key_of(cell);
  if (key.size() <= 7) return key;
  constexpr std::array<std::pair<std::string_view, std::string_view>, 7> kShorter = {{{"8bit", "8"},
                                                                                      {"16bit", "16"},
                                                                                      {"32bit", "32"},
                                                                                      {"64bit", "64"},
                                                                                      {"integer", "int"},
                                                                                      {"floatingpoint", "float"},
                                                                                      {"precision", ""}}};
  for (const auto& [from, to] : kShorter) replace_all(key, from, to);
  return key;
}

ListedType type_of_key(std::string_view key) {
  if (is_among(key, "u8 uint8 ui8 usint uint8t int8u unsigned8 8unsigned 8unsignedint byte enum8 bitfield8 8flags"))
    return {.choices = {PointType::uint16}, .bits = 8};
  if (is_among(key, "s8 i8 int8 sint8 int8t int8s signed8 8signed 8signedint"))
    return {.choices = {PointType::int16}, .bits = 8};
  const int bits = key.ends_with("bit") ? whole_number_in(key.substr(0, key.size() - 3)).value_or(0) : 0;
  if (bits > 1 && bits < 16) return {.choices = {PointType::uint16}, .bits = bits};
  ListedType type{.may_be_signed = is_among(key, "word dword lword qword"), .is_int = is_among(key, "int uint")};
  for (const auto& [meant, spellings] : kTypeSpellings) {
    if (is_among(key, spellings)) type.choices.push_back(meant);
  }
  return type;
}

// Python's struct module, with the high byte first.
ListedType type_of_struct_code(char code) {
  constexpr std::string_view kCodes = "hHiIlLqQfd";
  using enum PointType;
  constexpr std::array kTypes = {int16, uint16, int32, uint32, int32, uint32, int64, uint64, float32, float64};
  const std::size_t index = kCodes.find(code);
  return index < kTypes.size() ? ListedType{.choices = {kTypes.at(index)}} : ListedType{};
}

}  // namespace

ListedType type_named(std::string_view cell) {
  if (cell.size() == 2 && (cell[0] == '>' || cell[0] == '!')) return type_of_struct_code(cell[1]);
  const std::string key = type_key(cell);
  // WORD[16] is an array, though its letters and digits may be those of a type.
  if (cell.find('[') == std::string_view::npos) {
    if (ListedType type = type_of_key(key); type.is_known()) return type;
    for (const auto& [ending, order] : kOrderEndings) {
      ListedType type = key.ends_with(ending) ? type_of_key(key.substr(0, key.size() - ending.size())) : ListedType{};
      type.order = order;
      if (type.is_known()) return type;
    }
  }
  const std::size_t digits = std::min(key.find_first_of("0123456789"), key.size());
  const auto length = whole_number_in(std::string_view{key}.substr(digits));
  if (!length || *length == 0 || !is_among(key.substr(0, digits), kTypeSpellings.back().second)) return {};
  return {{PointType::string}, *length};
}

std::optional<int> decimals_of_format(std::string_view cell) {
  const std::string key = key_of(cell);
  if (key.size() == 4 && key.starts_with("fix")) return whole_number_in(key.substr(3));
  if (key == "temp") return 1;
  const bool is_plain = is_among(key,
                                 "raw enum taglist dt tm duration dauer fw hw rev ip4 utf8 outline funktionsec "
                                 "functionsec");
  return is_plain ? std::optional{0} : std::nullopt;
}

std::optional<PointType> signed_form(PointType type) {
  if (type == PointType::uint16) return PointType::int16;
  if (type == PointType::uint32) return PointType::int32;
  return type == PointType::uint64 ? std::optional{PointType::int64} : std::nullopt;
}

std::optional<PointType> doubled_form(PointType type) {
  if (type == PointType::uint16) return PointType::uint32;
  if (type == PointType::int16) return PointType::int32;
  return type == PointType::bcd16 ? std::optional{PointType::bcd32} : std::nullopt;
}

bool is_signed_integer(PointType type) {
  return type == PointType::int16 || type == PointType::int32 || type == PointType::int64;
}

}  // namespace rtugate
