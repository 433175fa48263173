#include "cli/support/register_selection.h"

#include <fmt/core.h>

#include <algorithm>

namespace rtugate {
namespace {

Result<Selection> resolve_device(const std::string& name, const Config& config) {
  Strings names;
  for (const LineConfig& line : config.lines) {
    for (const Device& device : line.setup.devices) {
      if (!device.profile || !device.listed) continue;
      names.push_back(device.short_name());
      if (device.short_name() != name && parse_integer(name) != number(device.unit)) continue;
      const auto is_its = [&](const DevicePoll& poll) { return &config.device(poll.device) == &device; };
      return Selection{
          .unit = device.unit,
          .profile = device.profile.get(),
          .device = &device,
          .is_remembered = device.timing.max_age > 0ms || std::ranges::any_of(config.routing.device_polls, is_its),
          .line = line.setup.name,
          .label = device.label()};
    }
  }
  if (parse_integer(name))
    return Failure{
        fmt::format("unit {0} has no profile that names its points; add an address, as in: {0} 40001", name)};
  return Failure{
      fmt::format("no device with a profile is named {}; {}. Read other units by number and address, as in: 1 40001",
                  in_quotes(name), suggestion(name, names))};
}

Result<Selection> resolve_point(const std::string& word, const Config& config) {
  const std::size_t dot = word.rfind('.');
  auto selection = resolve_device(word.substr(0, dot), config);
  if (dot == std::string::npos) return selection;
  if (!selection) {
    auto dotted = resolve_device(word, config);
    return dotted ? dotted : selection;
  }
  const std::string name = word.substr(dot + 1);
  selection->point = selection->profile->point(name);
  if (selection->point == nullptr) {
    return Failure{fmt::format("{} has no point {}; {}", selection->label, in_quotes(name),
                               suggestion(name, selection->profile->point_names()))};
  }
  selection->range = selection->point->range();
  return selection;
}

Result<Range> resolve_address(const std::string& word, const std::string& table) {
  const auto reference = table.empty() ? parse_reference(word) : std::nullopt;
  if (reference) return *reference;
  const std::int64_t address = parse_integer(word).value_or(-1);
  // Without a table, five digits are a 4xxxx number or a mistake, and never quietly an address.
  if (address < 0 || address > UINT16_MAX || (table.empty() && word.size() > 4 && !word.starts_with("0x"))) {
    return Failure{fmt::format("{} is no address; write a number such as 40001, or an address from 0 with --table",
                               in_quotes(word))};
  }
  Range range{.first = static_cast<int>(address)};
  for (const Table each : {Table::coil, Table::discrete, Table::input}) {
    if (table == to_string(each)) range.table = each;
  }
  return range;
}

const Listener* listener_for(const Config& config, const std::string& line) {
  for (const std::string& wanted : {line, std::string{}}) {
    for (const Listener& listener : config.server.listeners) {
      if (!listener.tls && listener.framing == TcpFraming::modbus_tcp && listener.line == wanted) return &listener;
    }
  }
  return nullptr;
}

}  // namespace

bool names_a_point(const AccessOptions& options) {
  return options.words.size() == 1 || (!options.words.empty() && options.words[0].find('.') != std::string::npos);
}

Result<Selection> resolve_selection(const AccessOptions& options, const Config* config) {
  const Strings& words = options.words;
  if (names_a_point(options)) {
    auto selection = resolve_point(words[0], *config);
    if (!selection) return selection;
    if (!options.table.empty() || options.count != 1 || !options.line.empty())
      return Failure{"a point has its own line, table and size; leave out --line, --table and --count"};
    if (!options.type.empty()) return Failure{"a point has its own type; leave out --type and --word-order"};
    selection->values.assign(words.begin() + 1, words.end());
    return selection;
  }
  const std::int64_t unit = words.size() < 2 ? -1 : parse_integer(words[0]).value_or(-1);
  if (unit < 0 || unit > UINT8_MAX)
    return Failure{"name a DEVICE.POINT, or a unit from 0 to 255 and an address, as in: 1 40001"};
  auto range = resolve_address(words[1], options.table);
  if (!range) return range.failure();
  range->count = words.size() > 2 ? static_cast<int>(words.size() - 2) : options.count;
  std::optional<Encoding> encoding;
  if (const auto type = point_type_named(options.type)) {
    if (holds_bits(range->table)) return Failure{"--type is for registers, and that table holds bits"};
    encoding = {*type, parse_word_order(options.word_order).value_or(WordOrder::abcd)};
  }
  const int size = encoding ? encoding->size() : 1;
  range->count *= size;
  if (range->count > read_limit(range->table) || range->end() > UINT16_MAX + 1) {
    return Failure{
        fmt::format("one request holds at most {} of them, up to address 65535", read_limit(range->table) / size)};
  }
  return Selection{.unit = Unit{low_byte(unit)},
                   .range = *range,
                   .encoding = encoding,
                   .line = options.line,
                   .values = {words.begin() + 2, words.end()}};
}

Result<Endpoint> gateway_endpoint(const std::string& given, const Config* config, const std::string& line) {
  if (!given.empty()) {
    const auto endpoint = parse_endpoint(given, {*parse_ip("127.0.0.1"), 502});
    if (endpoint) return *endpoint;
    return Failure{"--gateway takes an IP address and a port, as in 127.0.0.1:1502"};
  }
  Strings names;
  for (const LineConfig& each : config->lines) names.push_back(each.setup.name);
  if (!line.empty() && std::count(names.begin(), names.end(), line) == 0) {
    return Failure{fmt::format("no line is named {}; {}", in_quotes(line), suggestion(line, names))};
  }
  if (const Listener* listener = listener_for(*config, line)) return listener->endpoint.for_local_client();
  const bool would_help = line.empty() && std::any_of(names.begin(), names.end(), [&](const std::string& name) {
                            return listener_for(*config, name);
                          });
  if (!would_help && config->server.has_tls()) {
    return Failure{
        "this command does not speak TLS, and no plain listener reaches that; add 127.0.0.1:1502 under \"listen\" and "
        "reload, or name the port of a stunnel with --gateway"};
  }
  return Failure{would_help ? "the listeners are tied to lines; name one with --line"
                            : "no Modbus TCP listener reaches that; add one under \"listen\""};
}

bool is_on_line(const Config& config, Unit unit, const std::string& line) {
  const Listener* listener = listener_for(config, line);
  if (line.empty() || listener == nullptr || listener->line == line) return true;
  const auto found = config.routing.units_in_memory()[number(unit)] ? std::nullopt : config.find_unit(unit);
  return found && config.lines[found->line].setup.name == line;
}

}  // namespace rtugate
