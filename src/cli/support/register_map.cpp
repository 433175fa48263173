#include "cli/support/register_map.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "cli/support/table.h"
#include "status/number_json.h"
#include "virtual/diagnostics_unit.h"

namespace rtugate {
namespace {

using MapRecord = nlohmann::ordered_json;

MapRecord record_of(const MapRow& row) {
  MapRecord record{{"unit", row.unit}, {"line", row.line}, {"device", row.device}};
  for (const char* key : {"point", "table", "address", "number", "count", "type", "first_bit", "bit_count",
                          "word_order", "scale", "offset", "decimals_point", "engineering_unit", "minimum", "maximum",
                          "access", "description", "exponent_point"}) {
    record[key] = nullptr;
  }
  if (!row.point) {
    record["description"] = "every address passes through";
    return record;
  }
  const Point& point = *row.point;
  const Encoding& encoding = point.encoding;
  record.update({{"point", point.name},
                 {"table", to_string(point.table)},
                 {"address", point.address},
                 {"number", reference_number(point.table, point.address)},
                 {"count", row.count()},
                 {"type", to_string(encoding.type)},
                 {"scale", encoding.scale},
                 {"offset", encoding.offset},
                 {"decimals_point", point.decimals},
                 {"engineering_unit", point.unit},
                 {"access", point.readable ? "read-write" : "write-only"},
                 {"description", point.description},
                 {"exponent_point", point.exponent_point}});
  if (!point.writable) record["access"] = "read-only";
  if (encoding.bit_count > 0) record.update({{"first_bit", encoding.first_bit}, {"bit_count", encoding.bit_count}});
  if (encoding.size() > 1 || encoding.order != WordOrder::abcd) record["word_order"] = to_string(encoding.order);
  if (point.least && point.most) record.update({{"minimum", json_of(*point.least)}, {"maximum", json_of(*point.most)}});
  return record;
}

std::string plain_cell(const MapRecord& value) {
  if (value.is_number()) return value.is_number_float() ? Number{value.get<double>()}.text(15) : value.dump();
  return value.is_string() ? value.get<std::string>() : "";
}

// A spreadsheet runs what starts with = + - or @, and makes a number or a date of 007, 1-2 or MAR1.
bool needs_text_mark(const std::string& text) {
  if (text.empty()) return false;
  if (low_byte(text[0]) < 0x80 && !is_letter(text[0]) && text[0] != '_' && text != "%") return true;
  const std::string lower = lower_case(text);
  const std::string word = lower.substr(0, lower.find_first_not_of("abcdefghijklmnopqrstuvwxyz"));
  const bool ends_in_number =
      word.size() < lower.size() && lower.find_first_not_of("0123456789-/. ", word.size()) == std::string::npos;
  const std::string months = " january february march april may june july august september october november december";
  return lower == "true" || lower == "false" ||
         (ends_in_number && word.size() >= 3 && months.find(" " + word) != std::string::npos);
}

std::string csv_cell(const std::string& key, const MapRecord& value) {
  std::string text = plain_cell(value);
  if (!value.is_string() || key == "number") return text;
  if (needs_text_mark(text)) text.insert(0, "'");
  if (text.find_first_of(",;\"\r\n\t") == std::string::npos) return text;
  replace_all(text, "\"", "\"\"");
  return "\"" + text + "\"";
}

Strings table_row(const MapRow& row) {
  const MapRecord record = record_of(row);
  const auto cell = [&](const char* key) { return plain_cell(record[key]); };
  std::string type = cell("type");
  std::string worth;
  if (row.point) {
    const Encoding& encoding = row.point->encoding;
    if (encoding.bit_count == 1) type = fmt::format("bit {}", encoding.first_bit);
    if (encoding.bit_count > 1)
      type = fmt::format("bits {}-{}", encoding.first_bit, encoding.first_bit + encoding.bit_count - 1);
    if (row.raw_count > 1 || encoding.type == PointType::string)
      type += fmt::format("[{}]", std::max(row.raw_count, encoding.length));
    if (encoding.order != WordOrder::abcd) type += " " + cell("word_order");
    if (encoding.scale != 1) worth = "x" + cell("scale") + " ";
    if (encoding.offset != 0) worth += fmt::format("{:+g} ", encoding.offset);
    if (!row.point->decimals.empty()) worth += "/10^" + row.point->decimals + " ";
    if (!row.point->exponent_point.empty()) worth += "x10^" + row.point->exponent_point + " ";
  }
  return {cell("unit"),    row.device,         cell("point"), cell("table"),
          cell("address"), cell("number"),     type,          worth + cell("engineering_unit"),
          cell("access"),  cell("description")};
}

std::string description_of(const Block& block, const Config& config) {
  if (!block.is_constant()) {
    return fmt::format("{} {} of {}, every {}", to_string(block.range.table), block.range.first,
                       config.device(block.source).label(), to_string(block.period));
  }
  const Encoding& encoding = block.conversion.value();
  return "always " + (encoding.type == PointType::string
                          ? in_quotes(decode_string(encoding, block.constant))
                          : number_text(encoding, decode_number(encoding, block.constant)));
}

Point point_of(const Block& block, const Config& config) {
  Point point;
  point.encoding.type = holds_bits(block.place.table) ? PointType::bit : PointType::uint16;
  if (block.point != nullptr) {
    point = *block.point;
    if (block.power != nullptr) point.least = point.most = std::nullopt;
    for (std::string* link : {&point.decimals, &point.exponent_point}) {
      if (!link->empty()) *link = block.power != nullptr ? "" : config.device(block.source).short_name() + "." + *link;
    }
  }
  point.encoding = block.conversion.value_or(point.encoding);
  point.table = block.place.table;
  point.address = block.place.first;
  point.writable = block.writable;
  point.description = description_of(block, config);
  return point;
}

void add_virtual_rows(std::vector<MapRow>& rows, const VirtualUnit& unit, const Config& config) {
  std::vector<MapRow> statuses;
  std::set<std::string> names;
  int status_at = kBlockStatusAt;
  for (const Block& block : unit.blocks) {
    MapRow row{number(unit.unit), "", unit.name, point_of(block, config),
               block.point == nullptr && !block.is_constant() ? block.place.count : 0};
    const std::string numbered = fmt::format("block{}", status_at - kBlockStatusAt);
    std::string name = block.name.empty() ? numbered : block.name;
    while (!names.insert(name).second) name += "_" + numbered;
    row.point->name = name;
    rows.push_back(row);
    statuses.push_back(
        {row.unit, "", unit.name,
         Point{.name = name + "_good", .table = Table::discrete, .address = status_at, .encoding = {PointType::bit}}});
    statuses.push_back({row.unit, "", unit.name,
                        Point{.name = name + "_age",
                              .unit = "s",
                              .table = Table::input,
                              .address = status_at++,
                              .encoding = {.type = PointType::uint16, .scale = 0.1}}});
  }
  rows.insert(rows.end(), statuses.begin(), statuses.end());
}

}  // namespace

std::string reference_number(Table table, int address) {
  constexpr std::array kPrefixes = {0, 1, 4, 3};
  return fmt::format("{}{:0{}}", kPrefixes.at(static_cast<std::size_t>(table) - 1), address + 1,
                     address < 9999 ? 4 : 5);
}

std::vector<MapRow> register_map(const Config& config) {
  std::vector<MapRow> rows;
  const std::bitset<256> in_memory = config.routing.units_in_memory();
  for (const LineConfig& line : config.lines) {
    for (const Device& device : line.setup.devices) {
      const auto reaches = [&](const Listener& listener) {
        const auto found = config.find_unit(device.unit, listener.line);
        return found && &config.device(*found) == &device && !(listener.line.empty() && in_memory[number(device.unit)]);
      };
      if (line.takes_the_rest && std::none_of(config.server.listeners.begin(), config.server.listeners.end(), reaches))
        continue;
      const MapRow row{number(device.unit), line.setup.name, device.name};
      if (!device.profile || device.profile->points.empty() || !device.listed) {
        rows.push_back(row);
        continue;
      }
      for (const Point& point : device.profile->points) rows.emplace_back(row).point = point;
    }
  }
  for (const VirtualUnit& unit : config.routing.virtual_units) add_virtual_rows(rows, unit, config);
  for (const Point& point : config.routing.diagnostics_unit ? diagnostics_points(config.lines) : std::vector<Point>{}) {
    rows.push_back({number(*config.routing.diagnostics_unit), "", "diagnostics", point});
  }
  std::stable_sort(rows.begin(), rows.end(), [](const MapRow& a, const MapRow& b) { return a.unit < b.unit; });
  return rows;
}

std::string map_as_table(const std::vector<MapRow>& rows) {
  std::vector<Strings> cells = {
      {"unit", "device", "point", "table", "address", "number", "type", "worth", "access", ""}};
  const auto is_bare = [](const MapRow& row) { return !row.point && row.device.empty(); };
  for (auto row = rows.begin(); row != rows.end(); ++row) {
    Strings& line = cells.emplace_back(table_row(*row));
    const auto first = row;
    while (is_bare(*row) && row + 1 != rows.end() && is_bare(row[1]) && row[1].unit == row->unit + 1 &&
           row[1].line == row->line)
      ++row;
    if (row != first) line[0] += fmt::format("-{}", row->unit);
    if (!row->point) line.back() += " to line " + row->line;
  }
  return as_table(cells);
}

std::string map_as_csv(const std::vector<MapRow>& rows) {
  const auto csv_line = [](const MapRecord& record, bool is_header) {
    Strings cells;
    for (auto cell = record.begin(); cell != record.end(); ++cell)
      cells.push_back(is_header ? cell.key() : csv_cell(cell.key(), *cell));
    return joined(cells, ",") + "\r\n";
  };
  std::string text = csv_line(record_of({}), true);
  for (const MapRow& row : rows) text += csv_line(record_of(row), false);
  return text;
}

std::string map_as_json(const std::vector<MapRow>& rows) {
  MapRecord all = MapRecord::array();
  for (const MapRow& row : rows) all.push_back(record_of(row));
  return all.dump(2, ' ', false, MapRecord::error_handler_t::replace) + "\n";
}

}  // namespace rtugate
