#include "importing/headings.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "importing/cells/names.h"
#include "importing/cells/numbers.h"

namespace rtugate {
namespace {

using HeadingList = std::pair<Role, std::string_view>;

constexpr std::array<HeadingList, 25> kUsualHeadings = {{
    {Role::address,
     "address addr adr adresse register reg registeraddress regaddress regaddr registernumber registerno regno "
     "regnumber startaddress startregister dataaddress pduaddress protocoladdress plcaddress reference "
     "registeradresse"},
    {Role::end, "end endaddress addressend addrend endaddr endregister lastaddress lastregister endadresse"},
    {Role::name,
     "name point pointname tag tagname parameter parametername variable variablename signal signalname "
     "registername label item title bezeichnung"},
    {Role::type, "type datatype format dataformat valuetype typ datentyp"},
    {Role::scale, "scale factor scalefactor scaling scalingfactor multiplier resolution coefficient faktor skalierung"},
    {Role::divisor, "divisor divider divideby dividedby divisionfactor teiler"},
    {Role::decimals, "decimals decimalplaces decimalpoint decimalpoints nachkommastellen"},
    {Role::exponent, "exponent exponentpoint poweroften"},
    {Role::formula, "formula transform formel"},
    {Role::offset, "offset valueoffset"},
    {Role::unit, "unit units uom engineeringunit engineeringunits engunit engunits unitofmeasure einheit"},
    {Role::access,
     "access rw readwrite accesstype accessmode permission permissions attribute writable writeable readonly zugriff"},
    {Role::table, "table registertype regtype objecttype area"},
    {Role::function, "function functions functioncode functioncodes fc readfunction readfunctioncode funktionscode"},
    {Role::description, "description desc comment comments remark remarks note notes meaning info beschreibung"},
    {Role::bit, "bit bitno bitnumber bitposition firstbit"},
    {Role::registers,
     "registers regs words count registercount wordcount numberofregisters noofregisters numberofwords"},
    {Role::bytes, "bytes bytecount numberofbytes"},
    {Role::word_order, "wordorder byteorder endianness"},
    {Role::device, "deviceid unitid slaveid slave slaveaddress deviceaddress stationid"},
    {Role::minimum, "min minimum"},
    {Role::maximum, "max maximum"},
    {Role::range, "range values wertebereich"},
    {Role::size, "size length len datalength datasize"},
    {Role::gain, "gain ratio magnification"},
}};

// For any other heading, the first of these that has one of its words.
constexpr std::array<HeadingList, 21> kTellingWords = {{
    {Role::formula, "formula transform conversion equation calculation expression umrechnung"},
    {Role::name, "name objektname"},
    {Role::gain, "increment step weight fbeq multiplikator"},
    {Role::minimum, "min minimum"},
    {Role::maximum, "max maximum"},
    {Role::range, "range limits"},
    {Role::divisor, "division divisor divider"},
    {Role::gain,
     "scale scaled scaling factor faktor multiplier mult resolution coefficient gain ratio precision "
     "accuracy skalierung skalierungsfaktor aufloesung"},
    {Role::exponent, "exponent sf"},
    {Role::decimals, "decimals"},
    {Role::word_order, "endian endianness swap swapped"},
    {Role::access, "access writable writeable write rw w zugriff schreiben schreibbar"},
    {Role::size, "size length len count quantity qty words bytes anzahl laenge"},
    {Role::table, "table"},
    {Role::function, "function fc"},
    {Role::type, "type datatype format signed sign vorzeichen typ datentyp datenformat"},
    {Role::address, "address addr adresse register registeradresse"},
    {Role::offset, "offset"},
    {Role::bit, "bit bits"},
    {Role::unit, "unit units einheit"},
    {Role::description, "description desc definition beschreibung"},
}};

constexpr std::array<HeadingList, 4> kOwnHeadings = {{{Role::device, "unit"},
                                                      {Role::reference, "number"},
                                                      {Role::bit_count, "bitcount"},
                                                      {Role::decimals_point, "decimalspoint"}}};

// The same for letters that stand anywhere in a heading, since Chinese has no blanks between its words.
constexpr std::array<HeadingList, 4> kTellingParts = {{
    {Role::gain, "minunit minimumunit \u500D\u7387 \u7CFB\u6570 \u7CBE\u5EA6 \u6BD4\u4F8B \u589E\u76CA"},
    {Role::decimals, "decpl \u5C0F\u6570"},
    {Role::access, "\u8BFB\u5199 \u5C5E\u6027"},
    {Role::function, "\u529F\u80FD\u7801"},
}};

// More make a sentence.
constexpr std::size_t kMostWords = 5;

// "Modbus address (hex)" as "address".
std::string bare_heading(const std::string& heading) {
  std::string key;
  for (const std::string& word : words_of(heading.substr(0, heading.find_first_of("([")))) {
    if (!is_among(word, "modbus hex dec hexadecimal") && (word != "decimal" || key.empty())) key += word;
  }
  return key.starts_with("decimal") && is_among(key.substr(7), kUsualHeadings[0].second) ? key.substr(7) : key;
}

// A heading may go on to say what its numbers count.
Role refined(Role role, const std::string& heading) {
  const auto says = [&](const char* word) { return lower_case(heading).find(word) != std::string::npos; };
  if (role == Role::size && says("byte")) return Role::bytes;
  if (role == Role::size && (says("word") || says("reg") || says("int16"))) return Role::registers;
  if (role == Role::scale && (says("div") || says("1/"))) return Role::divisor;
  return role == Role::scale && (says("10^") || says("exp")) ? Role::gain : role;
}

std::optional<Claim> claim_of(const std::string& heading, bool is_own_map) {
  const std::string key = bare_heading(heading);
  for (const auto& [role, keys] : kOwnHeadings) {
    if (is_own_map && key == keys) return Claim{role, Claim::Ground::usual_heading};
  }
  for (const auto& [role, keys] : kUsualHeadings) {
    if (is_among(key, keys)) return Claim{refined(role, heading), Claim::Ground::usual_heading};
  }
  const Strings words = words_of(heading.substr(0, heading.find_first_of("([")));
  if (is_own_map || words.size() > kMostWords) return std::nullopt;
  const std::string letters = key_of(heading);
  if (is_among(letters, "decimal dp")) return Claim{Role::decimals, Claim::Ground::hint};
  if (letters == "ls") return Claim{Role::access, Claim::Ground::hint};
  for (const auto& [role, parts] : kTellingParts) {
    if (std::ranges::any_of(split(parts, ' '),
                            [&](const std::string& part) { return letters.find(part) != std::string::npos; }))
      return Claim{role, Claim::Ground::hint};
  }
  for (const HeadingList& telling : kTellingWords) {
    if (std::ranges::any_of(words, [&](const std::string& word) { return is_among(word, telling.second); }))
      return Claim{refined(telling.first, heading), Claim::Ground::hint};
  }
  return std::nullopt;
}

}  // namespace

Strings role_names() {
  return {"address",  "end",       "name",   "type",       "format", "scale",   "divisor",  "decimals",
          "exponent", "formula",   "offset", "unit",       "access", "table",   "function", "description",
          "bit",      "registers", "bytes",  "word_order", "device", "minimum", "maximum",  "range"};
}

bool are_own_headings(const Strings& headings) {
  const auto has = [&](const char* name) { return std::ranges::count(headings, name, key_of) > 0; };
  return has("engineeringunit") && has("decimalspoint") && has("number");
}

std::optional<std::size_t> place_named(const Strings& headings, const std::string& name) {
  if (const auto number = whole_number_in(name))
    return *number >= 1 && *number <= std::ssize(headings) ? std::optional<std::size_t>{*number - 1} : std::nullopt;
  const auto found = std::ranges::find(headings, key_of(name), key_of);
  return found == headings.end() ? std::nullopt : std::optional<std::size_t>{found - headings.begin()};
}

std::vector<std::optional<Claim>> claims_of(const Strings& headings, const ImportSettings& settings) {
  std::vector<std::optional<Claim>> claims;
  const bool is_own_map = are_own_headings(headings);
  for (const std::string& heading : headings) claims.push_back(claim_of(heading, is_own_map));
  for (const auto& [role, name] : settings.columns) {
    if (const auto place = name == "none" ? std::nullopt : place_named(headings, name))
      claims[*place] = {role, Claim::Ground::user};
  }
  return claims;
}

std::optional<Strings> with_second_row(const Strings& headings, const Row& below) {
  const auto has_digit = [](const std::string& cell) { return std::ranges::any_of(cell, is_digit); };
  const auto goes_on = [](const std::string& cell) {
    return is_among(key_of(cell), "hex dec decimal min max start end");
  };
  if (std::ranges::any_of(below.cells, has_digit) || std::ranges::count_if(below.cells, goes_on) < 2)
    return std::nullopt;
  Strings both = headings;
  both.resize(std::max(both.size(), below.cells.size()));
  std::string above;
  for (std::size_t n = 0; n < both.size(); ++n) {
    // A heading that spans several columns stands only in the first.
    if (!both[n].empty()) above = both[n];
    if (!below.text(n).empty() && below.text(n) != above) both[n] = fmt::format("{} {}", above, below.text(n));
  }
  return both;
}

std::size_t known_headings(const Row& row, const ImportSettings& settings) {
  for (std::size_t n = 0; n < row.cells.size(); ++n) {
    if (whole_number_in(row.value(n)) || row.text(n).starts_with("0x")) return 0;
  }
  if (row.filled() < 2 || fits_numbered_columns(row, settings)) return 0;
  std::set<Role> roles;
  std::size_t sure = 0;
  const auto claims = claims_of(row.cells, settings);
  for (std::size_t n = 0; n < claims.size(); ++n) {
    const auto& claim = claims[n];
    if (!claim || row.cells[n].empty()) continue;
    roles.insert(claim->role);
    sure += claim->ground == Claim::Ground::hint ? 0U : 1U;
  }
  const bool has_name = roles.contains(Role::name) || roles.contains(Role::description);
  return roles.contains(Role::address) && has_name && (sure >= 2 || roles.size() >= 4) ? roles.size() : 0;
}

bool fits_numbered_columns(const Row& row, const ImportSettings& settings) {
  const auto told = settings.columns.find(Role::address);
  const auto number = told == settings.columns.end() ? std::nullopt : whole_number_in(told->second);
  return number && row.filled() > 1 && may_be_address(row.value(static_cast<std::size_t>(*number) - 1));
}

}  // namespace rtugate
