#pragma once

#include <map>
#include <stdexcept>
#include <vector>

#include "base/time.h"
#include "modbus/pdu.h"

namespace rtugate::simulation {

struct Violation : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// What truly happened in the devices, against which every answer is judged. No value is ever used twice.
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
  bool is_running_out() const { return last_value_ > 60000; }

  /// A device reads one of its registers. An input register holds a new value every time.
  std::uint16_t sample(int device, Table table, int address, Time now);
  void execute(int device, int address, std::uint16_t value, Time now);
  WriteRecord& write(std::uint16_t value) { return writes_[value]; }

  /// Throws unless the device gave out that value for that register at `not_before` or later.
  void check(int device, Table table, int address, std::uint16_t value, Time not_before) const;

 private:
  using Register = std::tuple<int, Table, int>;

  std::uint16_t last_value_ = 0;
  std::map<Register, std::uint16_t> holding_;
  std::map<std::pair<Register, std::uint16_t>, Time> last_sampled_;
  std::map<std::uint16_t, WriteRecord> writes_;
};

}  // namespace rtugate::simulation
