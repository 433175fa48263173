#pragma once

#include <array>
#include <string>
#include <vector>

#include "modbus/pdu.h"
#include "simulation/dice.h"

namespace rtugate::simulation {

inline constexpr int kVirtual = 100;
/// At first, a second unit for device 1.
inline constexpr int kAlias = 200;
/// Clients are of so many groups, each with a rule. Those of group G have addresses from 192.0.2.(64 × G) on, or are
/// the master `mG`.
inline constexpr int kGroups = 4;

/// Above all that clients write.
inline constexpr std::uint16_t kSafeValue = 60000;

/// The last two registers of the virtual unit.
inline constexpr std::array<std::uint16_t, 2> kConstant = {0xFEDC, 0xFE10};

/// A device that shows a write late does so this long before the gateway has promised to read it again.
inline constexpr Duration kReadAgainWithin = 100ms;

/// One register of one device, or with device 0 of all on one wire.
struct Cell {
  int device = 0;
  Table table = Table::holding;
  int address = 0;
  std::size_t wire = 0;
  /// How old its value may be, and which registers beside it are polled in one request.
  Duration max_age{};
  int block = -1;
  /// It is read as a point that has a fault flag.
  bool is_flagged = false;

  bool is(const Cell& other) const {
    return device == other.device && table == other.table && address == other.address && wire == other.wire;
  }
};

/// Who asks.
struct Caller {
  int group = 0;
  /// It uses the second listener, which a reload may tie to a line.
  bool may_be_tied = false;
  bool is_master = false;
};

/// A cabinet, whose wires and devices stay, and its configuration, which a reload may change in any way. What a request
/// means and who may make it is worked out here, and never asked of the gateway.
class Site {
 public:
  struct Port {
    std::string keys;
    bool echoes = false, broadcasts = false;
    std::string name;
  };
  /// Its address is its number, counted from 1.
  struct Hardware {
    std::size_t wire = 0;
    std::string keys;
    /// The most registers in one frame.
    int most = 125;
    /// Its holding registers 0 and 1 are one point.
    bool has_pair = false;
    /// The input register that says whether input registers 0 and 1 are faulty; 0 for none.
    int flag = 0;
    /// For so long after a write it still gives the old value.
    Duration shows_writes_after{};
  };

  /// It watches one group: its connections, or its master.
  struct Watchdog {
    int group = 0;
    bool is_for_master = false;
    Duration silent_for{};
    /// `first_within` is the same time.
    bool limits_start = false;
    /// A reload may change the rest. Device 0 is none, and at address 0 the value fills a point of two registers.
    bool is_on = false;
    int name = 0, writes_to = 0, address = 0, cuts_off = 0;

    bool watches(const Caller& caller) const { return caller.group == group && caller.is_master == is_for_master; }
  };

  Site(Dice& dice, bool may_have_two_wires, std::uint64_t watchdog_seed);

  /// `next_value` is about what clients will write next.
  void change(Dice& dice, int next_value);
  /// Every device is at the unit of its number again, everybody may use it, and there is no watchdog.
  void complete();
  std::string yaml() const;
  std::string line_yaml(std::size_t wire) const;

  /// A cell for each address, and for a broadcast that for each line. Empty if the request leads to no device.
  std::vector<Cell> meaning(const Caller& caller, int unit, const Range& range) const;
  /// The values of constants that follow those cells.
  Words constants(const Caller& caller, int unit, const Range& range) const;
  bool allows(const Caller& caller, int unit, const std::vector<Cell>& cells, const Words& values) const;

  bool has_watchdog() const { return watchdog_.is_on; }
  const Watchdog& watchdog() const { return watchdog_; }
  /// While the watchdog is tripped. Device 0 is a broadcast.
  bool is_cut_off(std::size_t wire, int device) const;

  const std::vector<Port>& ports() const { return ports_; }
  int devices() const { return static_cast<int>(hardware_.size()); }
  const Hardware& hardware(int device) const { return hardware_.at(static_cast<std::size_t>(device - 1)); }
  Duration max_wait() const { return max_wait_; }
  /// How many registers the virtual unit has, and of those the first that can be written.
  int virtual_size(bool writable) const;

 private:
  struct Entry {
    int unit = 0, device = 0;
    Duration max_age{}, poll{};
    bool merges = false;
    int name = 0;
  };
  /// Of two registers. Those of holding registers come first.
  struct Block {
    int device = 0;
    Table table = Table::holding;
    int address = 0;
    Duration poll{};
  };
  struct Rule {
    enum class Kind { anything, read_only, odd_units, limited } kind = Kind::anything;
    bool is_high = false;
    /// For `limited`: the most that holding register 3 of any device may get.
    int limit = 0;
  };

  Entry random_entry(Dice& dice, int unit, int device) const;
  void add_blocks(Dice& dice);
  void change_entries(Dice& dice);
  void change_watchdog();
  std::string watchdog_yaml() const;
  bool is_flagged(const Block& block) const;
  const Entry* entry_of(int device) const;
  bool has_line(std::size_t wire) const;
  bool is_tied(const Caller& caller) const;
  std::vector<Block> blocks() const;
  static std::string rule_yaml(const Rule& rule);

  std::vector<Port> ports_;
  std::vector<Hardware> hardware_;
  std::vector<bool> shares_reads_;
  Duration max_wait_;
  std::vector<Entry> entries_, whole_;
  std::vector<Block> blocks_;
  std::array<Rule, kGroups> rules_;
  /// Its own, so that a seed gives the same cabinet whatever is drawn for the watchdog.
  Dice watchdog_dice_;
  Watchdog watchdog_;
  bool lines_are_swapped_ = false;
  /// The wire of the second listener, or -1 for all.
  int tied_to_ = -1;
};

}  // namespace rtugate::simulation
