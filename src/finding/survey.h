#pragma once

#include <map>
#include <optional>
#include <vector>

#include "modbus/pdu.h"

namespace rtugate {

/// By table and address.
using Registers = std::map<std::pair<Table, int>, std::uint16_t>;

/// Chooses the reads that collect one table of a device whose registers nobody knows. Reads grow while the device
/// answers, and shrink where it refuses. No I/O.
class Survey {
 public:
  enum class Reply { refused, no_such_table, silent };

  /// Tries each of `addresses`, which are in rising order. With none it tries the likely ones, and follows what
  /// answers.
  Survey(Table table, const std::vector<int>& addresses);

  /// Nothing when it is done.
  std::optional<Range> next() const;
  /// One of these two follows each `next`.
  void take(const Words& words, Registers& into);
  void take(Reply reply);

  /// The addresses that it has left behind, and all that it has.
  std::size_t done() const { return done_; }
  std::size_t size() const { return size_; }
  /// Those that it left out, because the device was silent near them.
  std::size_t skipped() const { return skipped_; }
  /// The reads that gave values.
  const std::vector<Range>& answered() const { return answered_; }

 private:
  void pass_hole();
  void go_to(int address);
  std::size_t wanted_in(int first, int end) const;

  Table table_;
  bool follows_;
  std::vector<bool> is_wanted_;
  int at_ = 0;
  int count_ = 2;
  int most_;
  /// The last read of several registers that was refused, until a hole explains that.
  std::optional<Range> refused_;
  int silences_ = 0;
  std::size_t done_ = 0, size_ = 0, skipped_ = 0;
  std::vector<Range> answered_;
};

}  // namespace rtugate
