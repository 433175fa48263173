#include "importing/spellings.h"

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "base/text.h"
#include "importing/names.h"
#include "importing/numbers.h"

namespace rtugate {
namespace {

// "Integer" and "16 bit" are absent since they leave the sign open, and "byte" since it may be either half.
constexpr std::array<std::pair<PointType, std::string_view>, 12> kTypeSpellings = {{
    {PointType::bit, "bit bool boolean 1bit coil"},
    {PointType::int16,
     "int16 i16 s16 sint16 int16s int16t int short signedshort signed16 16signed signedword signedint16 16signedint "
     "int16signed 16intsigned signed16int signed signedint"},
    {PointType::uint16,
     "uint16 u16 ui16 int16u uint16t uint word ushort unsignedshort unsigned16 16unsigned unsignedword unsignedint16 "
     "16unsignedint int16unsigned 16intunsigned unsigned16int 16uint enum16 bitfield16 bitmap16 acc16 unsigned "
     "unsignedint"},
    {PointType::int32,
     "int32 i32 s32 sint32 int32s int32t dint long slong signedlong signed32 32signed signedint32 32signedint "
     "int32signed 32intsigned signed32int signed signedint"},
    {PointType::uint32,
     "uint32 u32 ui32 int32u uint32t udint dword ulong unsignedlong unsigned32 32unsigned unsignedint32 32unsignedint "
     "int32unsigned 32intunsigned unsigned32int 32uint enum32 bitfield32 bitmap32 acc32 unsigned unsignedint"},
    {PointType::int64,
     "int64 i64 s64 sint64 int64s int64t lint signed64 64signed signedint64 64signedint signed64int signed signedint"},
    {PointType::uint64,
     "uint64 u64 ui64 int64u uint64t ulint lword qword unsigned64 64unsigned unsignedint64 64unsignedint "
     "unsigned64int acc64 unsigned unsignedint"},
    {PointType::float32,
     "float32 f32 fp32 float real real32 single 32float 32real ieee754 ieeefloat ieee754float floatieee754"},
    {PointType::float64, "float64 f64 fp64 double lreal real64 64float 64real doublefloat"},
    {PointType::bcd16, "bcd16 16bcd bcd"},
    {PointType::bcd32, "bcd32 32bcd bcd"},
    {PointType::string, "string str ascii char text utf8 asciistring"},
}};

std::optional<int> function_code(std::string_view word) {
  for (const std::string_view prefix : {"fc", "f"}) {
    if (word.starts_with(prefix) && word.size() > prefix.size()) word.remove_prefix(prefix.size());
  }
  const bool is_hex = word.starts_with("0x") || word.ends_with('h') || word == "0f";
  if (!is_hex) return word == "10" ? 16 : whole_number_in(word);  // There is no function 10, so it is hex.
  if (word.ends_with('h')) word.remove_suffix(1);
  const auto code = parse_integer((word.starts_with("0x") ? "" : "0x") + std::string{word});
  return code && *code < 128 ? std::optional{static_cast<int>(*code)} : std::nullopt;
}

}  // namespace

ListedType type_named(std::string_view cell) {
  std::string key = key_of(cell);
  if (key.size() > 7) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 6> kShorter = {{{"16bit", "16"},
                                                                                        {"32bit", "32"},
                                                                                        {"64bit", "64"},
                                                                                        {"integer", "int"},
                                                                                        {"floatingpoint", "float"},
                                                                                        {"precision", ""}}};
    for (const auto& [from, to] : kShorter) replace_all(key, from, to);
  }
  ListedType type;
  for (const auto& [meant, spellings] : kTypeSpellings) {
    if (is_among(key, spellings)) type.choices.push_back(meant);
  }
  // WORD[16] is an array, though its letters and digits may be those of a type.
  const bool is_array = cell.find('[') != std::string_view::npos;
  if (!type.choices.empty() && !is_array) return type;
  const std::size_t digits = std::min(key.find_first_of("0123456789"), key.size());
  const auto length = whole_number_in(std::string_view{key}.substr(digits));
  if (!length || *length == 0 || !is_among(key.substr(0, digits), kTypeSpellings.back().second)) return {};
  return {{PointType::string}, *length};
}

std::optional<Table> table_named(std::string_view cell) {
  std::string key = key_of(cell);
  if (key.ends_with('s')) key.pop_back();
  if (is_among(key, "coil coilstatu discreteoutput 0x 0xxxx")) return Table::coil;
  if (is_among(key, "discrete discreteinput inputstatu di 1x 1xxxx")) return Table::discrete;
  if (is_among(key, "holding holdingregister holdingreg hr 4x 4xxxx")) return Table::holding;
  if (is_among(key, "input inputregister inputreg ir 3x 3xxxx")) return Table::input;
  return std::nullopt;
}

std::optional<Table> table_announced(std::string_view title) {
  const std::string key = key_of(title);
  const auto has = [&](const char* words) { return key.find(words) != std::string::npos; };
  if (has("holding")) return has("holdingreg") && !has("input") ? std::optional{Table::holding} : std::nullopt;
  if (has("inputreg")) return Table::input;
  // "Coil temperatures" and "Inputs" are about the machine.
  const std::string start = key_of(title.substr(0, title.find_first_of("(:-0123456789")));
  if (is_among(start, "coils coilstatus")) return Table::coil;
  if (is_among(start, "discreteinputs inputstatus")) return Table::discrete;
  return std::nullopt;
}

std::vector<Table> tables_of_functions(std::string_view cell) {
  std::set<Table> read;
  std::set<Table> written;
  for (const std::string& word : split(point_name_of(cell), '_')) {
    if (is_among(word,
                 "fc function code and or read write r w holding input coil coils discrete inputs register registers"))
      continue;
    const int code = function_code(word).value_or(0);
    if (code >= 1 && code <= 4) {
      read.insert(static_cast<Table>(code));
    } else if (code == 5 || code == 15) {
      written.insert(Table::coil);
    } else if (code == 6 || code == 16 || code == 22 || code == 23) {
      written.insert(Table::holding);
    } else {
      return {};
    }
  }
  if (read.empty()) read = written;
  if (read.empty() || holds_bits(*read.begin()) != holds_bits(*read.rbegin())) return {};
  if (!std::includes(read.begin(), read.end(), written.begin(), written.end())) return {};
  return {read.begin(), read.end()};
}

std::optional<ListedAccess> access_named(std::string_view cell) {
  const std::string key = key_of(cell);
  if (is_among(key, "r ro rd read readonly lesen")) return ListedAccess{true, false};
  if (is_among(key, "rw rdwr readwrite readandwrite writeread lesenschreiben")) return ListedAccess{true, true};
  if (is_among(key, "w wo write writeonly schreiben")) return ListedAccess{false, true};
  // WR is "write" for some makers; taking it as readable too costs no more than an exception.
  return key == "wr" ? std::optional{ListedAccess{true, true}} : std::nullopt;
}

std::optional<WordOrder> word_order_named(std::string_view cell) {
  const std::string key = key_of(cell);
  if (is_among(key, "abcd highfirst highwordfirst mswfirst bigendian")) return WordOrder::abcd;
  if (is_among(key, "cdab lowfirst lowwordfirst lswfirst")) return WordOrder::cdab;
  if (key == "badc") return WordOrder::badc;
  return key == "dcba" ? std::optional{WordOrder::dcba} : std::nullopt;
}

}  // namespace rtugate
