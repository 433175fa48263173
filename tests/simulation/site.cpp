#include "simulation/site.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.h"

namespace rtugate::simulation {
namespace {

constexpr int kLimitedRegister = 3;
constexpr int kPeriodsUntilStale = 3;

enum class Way { tty, serial_server, modbus_tcp };

// Behind a serial server an echo cannot be told by its time, so it must be announced.
std::string line_keys(Dice& dice, std::size_t wire, Way way, bool echoes) {
  if (way == Way::modbus_tcp)
    return fmt::format("host: device{}.example, transaction_id: {}", wire, dice.percent(30) ? "any" : "same");
  const int baud = dice.one_of({4800, 9600, 38400, 115200});
  return fmt::format("{}, baud: {}, echo: {}, broadcast: true",
                     way == Way::tty ? fmt::format("port: /dev/none{}", wire)
                                     : fmt::format("host: 'server{}.example:4001', protocol: modbus-rtu", wire),
                     baud, echoes && (way != Way::tty || dice.percent(50)));
}

// A long stall of one of two instruments whose replies name nobody is a stated limit, so a cabinet has one at most.
std::string protocol_keys(Dice& dice, Way way, Site::Hardware& hardware, bool& has_unnamed) {
  if (way != Way::modbus_tcp && dice.percent(15)) {
    const bool is_unnamed = dice.percent(30) && !std::exchange(has_unnamed, true);
    hardware.most = 1;
    return fmt::format("profile: '{}/lookalike.yaml', options: {{sender: {}, marker: '{}'}}", PROFILES,
                       is_unnamed ? "unnamed" : "named", dice.percent(70) ? "yes" : "no");
  }
  std::string keys = dice.percent(25) ? "protocol: modbus-ascii" : "protocol: modbus-rtu";
  if (way == Way::modbus_tcp) keys = "protocol: modbus-tcp";
  if (dice.percent(20)) hardware.shows_writes_after = dice.one_of({250, 750, 1500, 2500}) * 1ms - kReadAgainWithin;
  hardware.most = dice.one_of({125, 125, 125, 1, 1, 2, 3});
  if (hardware.most < 125) keys += fmt::format(", max_registers: {}", hardware.most);
  hardware.has_pair = dice.percent(40);
  if (!hardware.has_pair) return keys;
  const auto [place, flag] = dice.one_of<std::pair<const char*, int>>({{"none", 0}, {"near", 4}, {"far", 7}});
  hardware.flag = flag;
  return fmt::format("{}, profile: '{}/pairs.yaml', options: {{flag: {}, single_writes: {}}}", keys, PROFILES, place,
                     dice.percent(30) ? "lacking" : "offered");
}

}  // namespace

Site::Site(Dice& dice, bool may_have_two_wires, std::uint64_t watchdog_seed)
    : max_wait_(dice.one_of({300, 3000, 600'000}) * 1ms), watchdog_dice_(watchdog_seed) {
  const int count = dice.between(1, 5);
  std::vector<Way> ways;
  for (int n = may_have_two_wires && count > 1 && dice.percent(50) ? 2 : 1; n > 0; --n) {
    const Way way = ways.emplace_back(static_cast<Way>(dice.one_of({0, 0, 0, 0, 1, 2})));
    const bool echoes = way != Way::modbus_tcp && dice.percent(30);
    ports_.push_back({line_keys(dice, ports_.size(), way, echoes), echoes, way != Way::modbus_tcp,
                      fmt::format("line{}", ports_.size())});
  }
  bool has_unnamed = false;
  for (int device = 1; device <= count; ++device) {
    Hardware& own = hardware_.emplace_back(Hardware{.wire = static_cast<std::size_t>(device - 1) % ports_.size()});
    own.keys = protocol_keys(dice, ways[own.wire], own, has_unnamed);
    shares_reads_.push_back(dice.percent(80));
    const char* const timeout = dice.percent(6) ? "auto" : dice.one_of<const char*>({"30ms", "100ms"});
    const std::array numbers{dice.between(0, 2), dice.one_of({4, 4, 30}), dice.one_of({0, 0, 9}),
                             dice.one_of({0, 0, 0, 40})};
    own.keys += fmt::format(
        ", address: {}, response_timeout: {}, retries: {}, frame_gap: {}char, pause_after: {}ms, min_interval: {}ms, "
        "share_reads: {}, byte_timeout: 60ms",
        device, timeout, numbers[0], numbers[1], numbers[2], numbers[3], static_cast<bool>(shares_reads_.back()));
    if (dice.percent(5) && ways[own.wire] != Way::modbus_tcp) own.keys += ", marker: none";
    entries_.push_back(random_entry(dice, device, device));
  }
  entries_.push_back(random_entry(dice, kAlias, 1));
  whole_ = entries_;
  if (dice.percent(50)) add_blocks(dice);
  rules_.back().is_high = true;
  watchdog_ = {watchdog_dice_.between(0, kGroups - 1), watchdog_dice_.percent(25),
               watchdog_dice_.one_of({100, 100, 400}) * 1ms, watchdog_dice_.percent(30)};
}

Site::Entry Site::random_entry(Dice& dice, int unit, int device) const {
  Entry entry{unit, device, dice.one_of({0, 0, 0, 0, 200, 200, 2000}) * 1ms};
  if (dice.percent(15)) entry.poll = dice.one_of({150, 150, 20'000}) * 1ms;
  entry.merges = entry.poll > 0ms && shares_reads_.at(static_cast<std::size_t>(device - 1)) && dice.percent(40);
  return entry;
}

void Site::add_blocks(Dice& dice) {
  for (const Table table : {Table::holding, Table::input}) {
    for (int n = 0; n < 2 * devices(); ++n)
      blocks_.push_back({n / 2 + 1, table, n % 2 * 2, dice.one_of({150, 150, 700}) * 1ms});
  }
}

void Site::change(Dice& dice, int next_value) {
  // Or most requests would soon lead nowhere.
  if (dice.percent(15)) return complete();
  if (watchdog_dice_.percent(12)) change_watchdog();
  for (int changes = dice.between(0, 3); changes > 0; --changes) {
    const int kind = dice.between(0, 11);
    if (kind == 0) lines_are_swapped_ = !lines_are_swapped_;
    if (kind == 1) dice.any_of(ports_).name += "x";
    if (kind == 2) tied_to_ = dice.between(-1, static_cast<int>(ports_.size()) - 1);
    if (kind == 3 || kind == 4) {
      rules_.at(static_cast<std::size_t>(dice.between(0, kGroups - 1))) = {
          static_cast<Rule::Kind>(dice.one_of({0, 0, 1, 2, 3})), dice.percent(25), next_value + dice.between(0, 200)};
    }
    if (kind == 5 && blocks_.empty()) {
      add_blocks(dice);
    } else if (kind == 5 && dice.percent(20)) {
      blocks_.clear();
    } else if (kind == 6 && !blocks_.empty()) {
      Block& one = dice.any_of(blocks_);
      Block& other = dice.any_of(blocks_);
      other.poll = dice.one_of({150, 700, 5000}) * 1ms;
      if (one.table == other.table) std::swap(one, other);
    }
    if (kind > 6) change_entries(dice);
  }
}

void Site::change_entries(Dice& dice) {
  Entry& one = dice.any_of(entries_);
  Entry& other = dice.any_of(entries_);
  const int kind = dice.between(0, 6);
  if (kind == 0) std::swap(one, other);
  if (kind == 1) std::swap(one.unit, other.unit);
  if (kind == 2) ++one.name;
  if (kind == 3) one = random_entry(dice, one.unit, one.device);
  if (kind == 4 && entries_.size() > 1) entries_.erase(entries_.begin() + (&one - entries_.data()));
  if (kind < 5) return;
  const int unit = dice.any_of(whole_).unit;
  if (std::ranges::count(entries_, unit, &Entry::unit) == 0)
    entries_.insert(entries_.begin(), random_entry(dice, unit, dice.between(1, devices())));
}

void Site::change_watchdog() {
  Dice& dice = watchdog_dice_;
  watchdog_.is_on = dice.percent(85);
  watchdog_.name = dice.between(0, 1);
  watchdog_.writes_to = dice.between(0, devices());
  watchdog_.address = watchdog_.writes_to != 0 && hardware(watchdog_.writes_to).has_pair && dice.percent(50) ? 0 : 2;
  watchdog_.cuts_off = dice.percent(25) ? dice.between(1, devices()) : 0;
}

bool Site::is_cut_off(std::size_t wire, int device) const {
  return watchdog_.is_on && entry_of(watchdog_.cuts_off) != nullptr && hardware(watchdog_.cuts_off).wire == wire &&
         (device == 0 || device == watchdog_.cuts_off);
}

std::string Site::watchdog_yaml() const {
  if (!watchdog_.is_on) return "";
  std::string keys = watchdog_.is_for_master ? fmt::format("master: m{}", watchdog_.group)
                                             : fmt::format("from: 192.0.2.{}/26", 64 * watchdog_.group);
  if (watchdog_.limits_start) keys += fmt::format(", first_within: {}ms", watchdog_.silent_for / 1ms);
  if (const Entry* entry = entry_of(watchdog_.writes_to)) {
    keys += fmt::format(", write: {{unit: {}, {}, value: {}}}", entry->unit,
                        watchdog_.address == 0 ? "point: set_point" : "address: 2",
                        watchdog_.address == 0 ? kSafeValue * 0x10001U + 1 : kSafeValue);
  }
  if (const Entry* entry = entry_of(watchdog_.cuts_off)) keys += fmt::format(", cut_off: {}", entry->unit);
  return fmt::format("watchdogs: {{name: w{}, silent_for: {}ms, {}}}\n", watchdog_.name, watchdog_.silent_for / 1ms,
                     keys);
}

void Site::complete() {
  watchdog_.is_on = false;
  entries_ = whole_;
  tied_to_ = -1;
  for (Rule& rule : rules_) rule.kind = Rule::Kind::anything;
}

bool Site::is_flagged(const Block& block) const {
  return hardware(block.device).flag != 0 && block.table == Table::input && block.address == 0;
}

const Site::Entry* Site::entry_of(int device) const {
  const auto found = std::ranges::find(entries_, device, &Entry::device);
  return found == entries_.end() ? nullptr : &*found;
}

bool Site::has_line(std::size_t wire) const {
  return std::ranges::any_of(entries_, [&](const Entry& entry) { return hardware(entry.device).wire == wire; });
}

bool Site::is_tied(const Caller& caller) const {
  return caller.may_be_tied && tied_to_ >= 0 && has_line(static_cast<std::size_t>(tied_to_));
}

std::vector<Site::Block> Site::blocks() const {
  std::vector<Block> present = blocks_;
  std::erase_if(present, [&](const Block& block) { return entry_of(block.device) == nullptr; });
  return present;
}

int Site::virtual_size(bool writable) const {
  const auto count = std::ranges::count_if(blocks_, [&](const Block& block) {
    return entry_of(block.device) != nullptr && (!writable || block.table == Table::holding);
  });
  return 2 * static_cast<int>(count) + (count > 0 && !writable ? static_cast<int>(kConstant.size()) : 0);
}

std::string Site::line_yaml(std::size_t wire) const {
  Strings listed;
  for (const Entry& entry : entries_) {
    if (hardware(entry.device).wire != wire) continue;
    listed.push_back(fmt::format(
        "{{unit: {}, name: d{}n{}, {}, max_age: {}ms{}}}", entry.unit, entry.unit, entry.name,
        hardware(entry.device).keys, entry.max_age / 1ms,
        entry.poll == 0ms ? "" : fmt::format(", poll: {}ms, merge_reads: {}", entry.poll / 1ms, entry.merges)));
  }
  return fmt::format("{{name: {}, {}, devices: [{}]}}", ports_[wire].name, ports_[wire].keys, joined(listed, ", "));
}

std::string Site::rule_yaml(const Rule& rule) {
  std::string keys = rule.is_high ? "priority: high" : "priority: normal";
  if (rule.kind == Rule::Kind::read_only) keys += ", access: read-only";
  if (rule.kind == Rule::Kind::odd_units) keys += ", writes: {unit: [1, 3, 5]}";
  if (rule.kind == Rule::Kind::limited) {
    keys += fmt::format(", writes: [{{unit: 0-255}}, {{unit: [1-5, {}], address: {}, range: [0, {}]}}]", kAlias,
                        kLimitedRegister, rule.limit);
  }
  return keys;
}

std::string Site::yaml() const {
  Strings lines;
  for (std::size_t wire = 0; wire < ports_.size(); ++wire) {
    if (has_line(wire)) lines.insert(lines_are_swapped_ ? lines.begin() : lines.end(), line_yaml(wire));
  }
  Strings clients;
  Strings masters;
  for (const Rule& rule : rules_) {
    const std::size_t group = clients.size();
    clients.push_back(fmt::format("{{from: 192.0.2.{}/26, {}}}", 64 * group, rule_yaml(rule)));
    masters.push_back(
        fmt::format("{{name: m{0}, port: /dev/m{0}, baud: 19200, units: 0-255, {1}}}", group, rule_yaml(rule)));
  }
  Strings placed;
  for (const Block& block : blocks()) {
    const std::string source =
        is_flagged(block) ? "point: total"
                          : fmt::format("table: {}, address: {}, count: 2", to_string(block.table), block.address);
    placed.push_back(fmt::format("{{at: {}, unit: {}, {}, poll: {}ms, writable: {}}}", 2 * placed.size(),
                                 entry_of(block.device)->unit, source, block.poll / 1ms,
                                 block.table == Table::holding));
  }
  if (!placed.empty()) {
    placed.push_back(
        fmt::format("{{at: {}, value: {}, type: uint32}}", 2 * placed.size(), kConstant[0] * 0x10000U + kConstant[1]));
  }
  return fmt::format(
      "server: {{max_wait: {}ms, listen: [502, {{address: 503{}}}]}}\nlines: [{}]\nclients: [{}]\nmasters: [{}]\n{}{}",
      max_wait_ / 1ms,
      is_tied({.may_be_tied = true}) ? ", line: " + ports_[static_cast<std::size_t>(tied_to_)].name : "",
      joined(lines, ", "), joined(clients, ", "), joined(masters, ", "), watchdog_yaml(),
      placed.empty() ? "" : fmt::format("virtual_units: {{unit: {}, blocks: [{}]}}", kVirtual, joined(placed, ", ")));
}

std::vector<Cell> Site::meaning(const Caller& caller, int unit, const Range& range) const {
  const auto reaches = [&](std::size_t wire) { return !is_tied(caller) || std::cmp_equal(wire, tied_to_); };
  std::vector<Cell> cells;
  for (std::size_t wire = 0; unit == 0 && wire < ports_.size(); ++wire) {
    if (has_line(wire) && ports_[wire].broadcasts && reaches(wire))
      cells.push_back({0, range.table, range.first, wire});
  }
  const auto entry = std::ranges::find(entries_, unit, &Entry::unit);
  for (int n = 0; entry != entries_.end() && reaches(hardware(entry->device).wire) && n < range.count; ++n) {
    cells.push_back({entry->device, range.table, range.first + n, hardware(entry->device).wire,
                     entry->max_age > 0ms ? entry->max_age : kPeriodsUntilStale * entry->poll, 0});
  }
  if (unit != kVirtual || is_tied(caller) || range.end() > virtual_size(false)) return cells;
  const std::vector<Block> present = blocks();
  for (int at = range.first; at < range.end() && at / 2 < std::ssize(present); ++at) {
    const Block& block = present[static_cast<std::size_t>(at / 2)];
    const Duration own = entry_of(block.device)->max_age;
    cells.push_back({block.device, block.table, block.address + at % 2, hardware(block.device).wire,
                     own > 0ms ? own : kPeriodsUntilStale * block.poll, at / 2, is_flagged(block)});
  }
  return cells;
}

Words Site::constants(const Caller& caller, int unit, const Range& range) const {
  const int size = virtual_size(false);
  if (unit != kVirtual || is_tied(caller) || range.end() > size) return {};
  const Range whole{range.table, size - static_cast<int>(kConstant.size()), static_cast<int>(kConstant.size())};
  return whole.overlaps(range) ? slice({kConstant.begin(), kConstant.end()}, whole, common_part(whole, range))
                               : Words{};
}

bool Site::allows(const Caller& caller, int unit, const std::vector<Cell>& cells, const Words& values) const {
  const Rule& rule = rules_.at(static_cast<std::size_t>(caller.group));
  if (rule.kind == Rule::Kind::odd_units) return unit % 2 == 1;
  for (std::size_t n = 0; rule.kind == Rule::Kind::limited && n < cells.size(); ++n) {
    if (cells[n].address == kLimitedRegister && values[unit == 0 ? 0 : n] > rule.limit) return false;
  }
  return rule.kind != Rule::Kind::read_only;
}

}  // namespace rtugate::simulation
