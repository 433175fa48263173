#pragma once

#include <deque>
#include <map>
#include <stdexcept>
#include <vector>

#include "base/time.h"
#include "modbus/pdu.h"

namespace rtugate::simulation {

/// Its text names the kind, and may add details in brackets.
struct Violation : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// What truly happened in the devices, against which every answer is judged. No value is used twice, unless a
/// client repeats a write.
class Ledger {
 public:
  struct WriteRecord {
    int frames = 0;
    /// From then on, sending it is a fault.
    bool is_forbidden = false;
    /// By address.
    std::map<int, Time> executed;
  };

  std::uint16_t new_value() { return ++last_value_; }
  bool is_running_out() const { return last_value_ > 50000; }

  /// A device reads one of its registers. An input register holds a new value every time.
  std::uint16_t sample(int device, Table table, int address, Time now);
  void execute(WriteRecord& write, int device, int address, std::uint16_t value, Time now);
  /// A client asks for a write. Frames with that value belong to it from now on.
  WriteRecord& add_write(std::uint16_t value) { return *(latest_writes_[value] = &writes_.emplace_back()); }
  WriteRecord& latest_write(std::uint16_t value) { return *latest_writes_.at(value); }

  /// Throws unless the device gave out that value for that register at `not_before` or later.
  void check(int device, Table table, int address, std::uint16_t value, Time not_before) const;

 private:
  using Register = std::tuple<int, Table, int>;

  std::uint16_t last_value_ = 0;
  std::map<Register, std::uint16_t> holding_;
  std::map<std::pair<Register, std::uint16_t>, Time> last_sampled_;
  std::deque<WriteRecord> writes_;
  std::map<std::uint16_t, WriteRecord*> latest_writes_;
};

}  // namespace rtugate::simulation
