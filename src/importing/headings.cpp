#include "importing/headings.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "importing/names.h"
#include "importing/numbers.h"

namespace rtugate {
namespace {

using HeadingList = std::pair<Role, std::string_view>;

constexpr std::array<HeadingList, 18> kUsualHeadings = {{
    {Role::address,
     "address addr adr adresse register reg registeraddress regaddress regaddr registernumber registerno regno "
     "startaddress startregister dataaddress pduaddress protocoladdress plcaddress reference registeradresse"},
    {Role::name,
     "name point pointname tag tagname parameter parametername variable variablename signal signalname "
     "registername label item bezeichnung"},
    {Role::type, "type datatype format dataformat valuetype typ datentyp"},
    {Role::scale, "scale factor scalefactor scaling scalingfactor multiplier resolution coefficient faktor skalierung"},
    {Role::divisor, "divisor divider divideby dividedby teiler"},
    {Role::decimals, "decimals decimalplaces decimalpoint decimalpoints nachkommastellen"},
    {Role::offset, "offset valueoffset"},
    {Role::unit, "unit units uom engineeringunit engineeringunits engunit engunits unitofmeasure einheit"},
    {Role::access, "access rw readwrite accesstype accessmode permission permissions attribute zugriff"},
    {Role::table, "table registertype regtype objecttype area"},
    {Role::function, "function functions functioncode functioncodes fc readfunction readfunctioncode funktionscode"},
    {Role::description, "description desc comment comments remark remarks note notes meaning beschreibung"},
    {Role::bit, "bit bitno bitnumber bitposition firstbit"},
    {Role::registers,
     "registers regs words count registercount wordcount numberofregisters noofregisters numberofwords"},
    {Role::bytes, "bytes bytecount numberofbytes"},
    {Role::word_order, "wordorder byteorder endianness"},
    {Role::size, "size length len datalength datasize"},
    {Role::gain, "gain ratio magnification"},
}};

constexpr std::array<HeadingList, 7> kOwnHeadings = {{{Role::device_unit, "unit"},
                                                      {Role::reference, "number"},
                                                      {Role::bit_count, "bitcount"},
                                                      {Role::decimals_point, "decimalspoint"},
                                                      {Role::minimum, "minimum"},
                                                      {Role::maximum, "maximum"},
                                                      {Role::registers, "count"}}};

// "Modbus address (hex)" as "address".
std::string bare_heading(const std::string& heading) {
  std::string key;
  for (const std::string& word : split(point_name_of(heading.substr(0, heading.find_first_of("(["))), '_')) {
    if (!is_among(word, "modbus hex dec hexadecimal") && (word != "decimal" || key.empty())) key += word;
  }
  return key.starts_with("decimal") && is_among(key.substr(7), kUsualHeadings[0].second) ? key.substr(7) : key;
}

std::optional<Role> usual_role(const std::string& heading, bool is_own_map) {
  const std::string key = bare_heading(heading);
  for (const auto& [role, keys] : kOwnHeadings) {
    if (is_own_map && key == keys) return role;
  }
  const auto* usual = std::find_if(kUsualHeadings.begin(), kUsualHeadings.end(),
                                   [&](const HeadingList& each) { return is_among(key, each.second); });
  if (usual == kUsualHeadings.end()) return std::nullopt;
  const auto says = [&](const char* word) { return lower_case(heading).find(word) != std::string::npos; };
  if (usual->first == Role::size && says("byte")) return Role::bytes;
  if (usual->first == Role::size && (says("word") || says("reg") || says("int16"))) return Role::registers;
  if (usual->first == Role::scale && (says("div") || says("1/"))) return Role::divisor;
  if (usual->first == Role::scale && (says("10^") || says("exp"))) return Role::gain;
  return usual->first;
}

}  // namespace

Strings role_names() {
  return {"address", "name",  "type",     "scale",       "divisor", "decimals",  "offset", "unit",
          "access",  "table", "function", "description", "bit",     "registers", "bytes",  "word_order"};
}

bool are_own_headings(const Strings& headings) {
  const auto has = [&](const char* name) {
    return std::any_of(headings.begin(), headings.end(), [&](const std::string& each) { return key_of(each) == name; });
  };
  return has("engineeringunit") && has("decimalspoint") && has("number");
}

Claims claims_of(const Strings& headings, const ImportSettings& settings) {
  Claims claims;
  const bool is_own_map = are_own_headings(headings);
  for (std::size_t n = 0; n < headings.size(); ++n) {
    if (headings[n].empty()) continue;
    bool is_named = false;
    for (const auto& [role, heading] : settings.columns) {
      if (key_of(heading) != key_of(headings[n])) continue;
      claims[role].push_back(n);
      is_named = true;
    }
    const auto role = is_named ? std::nullopt : usual_role(headings[n], is_own_map);
    if (role && !settings.columns.contains(*role)) claims[*role].push_back(n);
  }
  if (!claims.contains(Role::name) && claims.contains(Role::description) && !settings.columns.contains(Role::name)) {
    std::vector<std::size_t>& descriptions = claims[Role::description];
    claims[Role::name] = {descriptions.front()};
    descriptions.erase(descriptions.begin());
    if (descriptions.empty()) claims.erase(Role::description);
  }
  return claims;
}

std::size_t known_headings(const Row& row, const ImportSettings& settings) {
  const auto is_number = [](const std::string& cell) { return whole_number_in(cell) || cell.starts_with("0x"); };
  if (std::any_of(row.cells.begin(), row.cells.end(), is_number)) return 0;
  const Claims claims = claims_of(row.cells, settings);
  return claims.contains(Role::address) && claims.contains(Role::name) ? claims.size() : 0;
}

}  // namespace rtugate
