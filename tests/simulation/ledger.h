#pragma once

#include <deque>
#include <map>
#include <set>
#include <stdexcept>
#include <vector>

#include "simulation/keeper.h"

namespace rtugate::simulation {

/// Its text names the kind, and may add details in brackets.
struct Violation : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// What truly happened in the devices, against which every answer and every frame that writes is judged. No value is
/// used twice, unless a client repeats a write or it is a safe value.
class Ledger {
 public:
  /// One client's write.
  struct WriteRecord {
    Caller caller;
    int unit = 0;
    Words values;
    /// What it meant when the gateway got it, and for each of those whether it has been sent.
    std::vector<Cell> cells;
    std::vector<bool> is_sent;
    /// Its frames, and of those the ones that a device refused.
    int frames = 0, refusals = 0;
    /// The device and the register that it reached last.
    std::optional<std::pair<int, int>> latest;
    Time asked = kLongAgo, confirmed = kNever;
    /// Its first frame must not come later.
    Time start_by = kNever;
    /// Its client has the answer, or is gone.
    bool is_answered = false, is_abandoned = false;
    /// By device, when that carried out the latest frame, and how many registers were written in all.
    std::map<int, Time> executed;
    std::size_t registers_written = 0;
  };

  /// `site` is the one in force.
  explicit Ledger(const Site& site) : site_(site) {}

  Keeper& keeper() { return keeper_; }
  int safe_values() const { return safe_values_; }

  std::uint16_t new_value() { return ++last_value_; }
  int last_value() const { return last_value_; }
  bool is_running_out() const { return last_value_ > 50000; }

  /// A device reads its registers for one frame. An input register holds a new value every time.
  Words sample(int device, const Range& range, Time now);
  void execute(WriteRecord& record, int device, const Write& write, Time now);
  /// A client asks for a write. Frames with those values belong to it from now on.
  WriteRecord& add_write(const Caller& caller, int unit, const Words& values);
  /// The gateway sends a frame that writes. Throws unless that is what some client wants, and may have.
  WriteRecord& check_frame(std::size_t wire, int device, const Write& write, Time now);
  /// Whether the device has only the first half of a point, once it has carried out this frame of the record.
  bool ends_inside_point(const WriteRecord& record, int device, const Write& write) const;

  /// Throws unless the device gave out that value for that register at `not_before` or later.
  void check(const Cell& cell, std::uint16_t value, Time not_before) const;
  /// Throws if a device has long shown a confirmed write, and the value is still the one from before.
  void check_shown(const Cell& cell, std::uint16_t value, Time asked) const;
  /// The line on that wire starts anew, and knows of no earlier write.
  void line_replaced(std::size_t wire, Time now) { replaced_[wire] = now; }
  /// Whether two values of input registers came in the same frame.
  bool share_a_frame(std::uint16_t one, std::uint16_t other) const { return frame_of_.at(one) == frame_of_.at(other); }

 private:
  using Register = std::tuple<int, Table, int>;

  /// Lets a device's fault begin or end between any two of its frames. Returns whether it has one.
  bool has_fault(int device, const Range& range);

  WriteRecord& check_clients_frame(std::size_t wire, int device, const Write& write, Time now);
  WriteRecord& check_safe_frame(std::size_t wire, int device, const Write& write, Time now);

  const Site& site_;
  Keeper keeper_{site_};
  int safe_values_ = 0;
  /// By device, the latest try of a safe value.
  std::map<int, WriteRecord*> safe_writes_;
  /// For each device with a fault, how much longer that lasts at least, in reads of its flag.
  std::map<int, int> faults_;
  std::set<std::uint16_t> faulty_values_;
  std::uint16_t last_value_ = 0;
  /// What a read gives, and what it will give once every write shows.
  std::map<Register, std::uint16_t> holding_, written_;
  std::multimap<Time, std::pair<Register, std::uint16_t>> unshown_;
  /// By device, the write that it was last sent a frame of.
  std::map<int, const WriteRecord*> last_sent_;
  std::map<std::size_t, Time> replaced_;
  std::map<std::pair<Register, std::uint16_t>, Time> last_sampled_;
  int frames_ = 0;
  std::map<std::uint16_t, int> frame_of_;
  std::deque<WriteRecord> writes_;
  std::map<std::uint16_t, WriteRecord*> latest_writes_;
};

}  // namespace rtugate::simulation
