#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <csignal>

#include "cli/support/probing.h"
#include "cli/support/register_access.h"
#include "cli/support/register_map.h"
#include "cli/support/table.h"
#include "finding/matches.h"
#include "modbus/scan_greeting.h"
#include "profile/reading/advice.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostLocationsShown = 10;

struct Collected {
  Registers registers;
  std::vector<Range> reads;
  /// The latest refusal, and how many addresses were left out.
  std::string refusal;
  std::size_t skipped = 0;
};

Survey::Reply as_reply(Exception exception) {
  if (exception == Exception::illegal_function) return Survey::Reply::no_such_table;
  return exception == Exception::no_reply ? Survey::Reply::silent : Survey::Reply::refused;
}

Result<Collected> collect(const Endpoint& gateway, Unit unit, const std::vector<int>& addresses) {
  Collected all;
  std::array surveys{Survey{Table::holding, addresses}, Survey{Table::input, addresses}};
  const std::size_t each = surveys[0].size();
  ScanProgress progress{2 * each};
  auto client = connect_for_scan(gateway, progress);
  if (!client) return client.failure();
  // The tables take turns, so that a search that is cut short has the low addresses of both.
  const auto is_behind = [](const Survey& survey) { return survey.next() ? survey.next()->first : INT_MAX; };
  while (surveys[0].next() || surveys[1].next()) {
    Survey& survey = *std::ranges::min_element(surveys, {}, is_behind);
    const Range range = survey.next().value();
    const std::size_t done =
        surveys[0].done() * each / surveys[0].size() + surveys[1].done() * each / surveys[1].size();
    if (!progress.reach(done, fmt::format("{}; {} registers so far", to_string(range), all.registers.size()))) break;
    const auto words = read_when_free(*client, unit, range);
    const auto exception = words ? std::nullopt : client->exception();
    if (!words && !exception) return words.failure();
    if (exception && exception != kNotAsked) all.refusal = words.error();
    exception ? survey.take(as_reply(*exception)) : survey.take(*words, all.registers);
  }
  for (const Survey& survey : surveys) {
    std::ranges::copy(survey.answered(), std::back_inserter(all.reads));
    all.skipped += survey.skipped();
  }
  if (all.registers.empty())
    return Failure{fmt::format("unit {} gave no register: {}; check it with \"rtugate scan\", or try other --addresses",
                               number(unit),
                               all.refusal.empty() ? "a client rule or its profile forbids the reads" : all.refusal)};
  progress.announce(
      fmt::format("read {} registers{}{}", all.registers.size(),
                  all.skipped == 0 ? "" : fmt::format("; left out {} near which the device was silent", all.skipped),
                  ScanProgress::is_cut_short() ? "; cut short" : ""));
  return all;
}

void print_locations(const std::vector<Location>& found) {
  std::vector<Strings> rows = {{"table", "address", "number", "type", "word order", "scale", "value"}};
  for (const Location& each : std::span{found}.first(std::min(found.size(), kMostLocationsShown))) {
    rows.push_back({to_string(each.place.table), std::to_string(each.place.first),
                    reference_number(each.place.table, each.place.first), to_string(each.encoding.type),
                    to_string(each.encoding.order), fmt::format("{:g}", each.encoding.scale),
                    number_text(each.encoding, each.value)});
  }
  fmt::print("{}\n", as_table(rows));
  if (found.size() > 1)
    fmt::print(
        "{} readings fit, and the likeliest is first. To be sure, search again when the display shows another "
        "number.\n",
        found.size());
}

void suggest_point(const Location& best, int unit) {
  if (best.encoding.type == PointType::int16 && best.value.value() > 0)
    fmt::print("If it is never negative and can pass 32767 counts, write uint16.\n");
  if (looks_like_register_number(best.place.first)) fmt::print("Add \"numbering: 0\" to the device as well.\n");
  fmt::print("Add this to unit {} in the configuration:\n\n        points: [{}]\n", unit, point_yaml(best));
}

Exit report_locations(const std::vector<Location>& found, const FindOptions& options, bool takes_points) {
  Printed list = Printed::array();
  for (const Location& each : options.json ? found : std::vector<Location>{}) {
    list.push_back({{"table", to_string(each.place.table)},
                    {"address", each.place.first},
                    {"type", to_string(each.encoding.type)},
                    {"word_order", to_string(each.encoding.order)},
                    {"scale", each.encoding.scale},
                    {"value", Printed::parse(number_text(each.encoding, each.value))},
                    {"yaml", point_yaml(each)}});
  }
  if (options.json) print_json(list);
  if (found.empty()) {
    return report(
        Exit::failure,
        fmt::format("no register holds {}; give fewer digits if it moves, or try --changed or other --addresses",
                    options.value));
  }
  if (options.json) return Exit::success;
  print_locations(found);
  if (takes_points) suggest_point(found.front(), options.unit);
  return Exit::success;
}

Exit report_changes(const Endpoint& gateway, const Collected& before, const FindOptions& options) {
  std::signal(SIGINT, SIG_DFL);
  std::fputs("Now change the value on the device, and then press Enter.\n", stderr);
  std::getchar();
  std::vector<Strings> rows = {{"table", "address", "number", "before", "after"}};
  Printed list = Printed::array();
  {
    ScanProgress progress{before.reads.size()};
    auto client = connect_for_scan(gateway, progress);
    if (!client) return report(Exit::failure, client.error());
    for (const Range& range : before.reads) {
      if (!progress.step(to_string(range))) break;
      const auto words = read_when_free(*client, Unit{low_byte(options.unit)}, range);
      if (!words) progress.announce(fmt::format("{} could not be read again: {}", to_string(range), words.error()));
      for (int address = range.first; words && address < range.end(); ++address) {
        const std::uint16_t old = before.registers.at({range.table, address});
        const std::uint16_t word = (*words)[static_cast<std::size_t>(address - range.first)];
        if (word == old) continue;
        rows.push_back({to_string(range.table), std::to_string(address), reference_number(range.table, address),
                        std::to_string(old), std::to_string(word)});
        list.push_back({{"table", to_string(range.table)}, {"address", address}, {"before", old}, {"after", word}});
      }
    }
  }
  if (options.json) print_json(list);
  if (list.empty()) return report(Exit::failure, "no register has changed; try other --addresses");
  if (!options.json) fmt::print("{}", as_table(rows));
  return Exit::success;
}

}  // namespace

Exit find_command(const std::string& config_path, const FindOptions& options) {
  const auto shown = Displayed::parse(options.value);
  if (!shown && !options.changed)
    return report(Exit::usage,
                  "give the number on the display without its unit, as in: find 1 230.1; or use --changed");
  if (shown && shown->value == 0)
    return report(Exit::usage,
                  "too many registers hold 0; search while the display shows another number, or use --changed");
  const auto addresses =
      options.addresses.empty() ? std::vector<int>{} : parse_addresses(options.addresses, UINT16_MAX);
  if (!addresses) return report(Exit::usage, addresses.error());
  const auto config = options.gateway.empty() ? load_or_report(config_path, false) : std::nullopt;
  if (options.gateway.empty() && !config) return Exit::usage;
  const auto endpoint = gateway_endpoint(options.gateway, config ? &*config : nullptr, options.line);
  if (!endpoint) return report(Exit::usage, endpoint.error());
  const Unit unit{low_byte(options.unit)};
  if (config && !is_on_line(*config, unit, options.line)) return report_wrong_line(unit, options.line);
  const auto collected = collect(*endpoint, unit, *addresses);
  if (!collected) return report(Exit::failure, collected.error());
  const bool takes_points = !config || !config->routing.units_in_memory()[number(unit)];
  return shown ? report_locations(locate(*shown, collected->registers), options, takes_points)
               : report_changes(*endpoint, *collected, options);
}

}  // namespace rtugate
