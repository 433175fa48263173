#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "base/vigil.h"
#include "line/setup.h"
#include "line/station.h"

namespace rtugate {

/// Lists the ranges that another master reads or writes, and puts their values into the stores of the devices at that
/// address.
class HeardRanges {
 public:
  /// All three must outlive it.
  HeardRanges(const LineSetup& setup, Stations& stations, const HoldUp& hold_up);

  /// If there are too many, the range that was asked for longest ago makes room.
  void asked(Address address, const Range& range, Time now);
  /// Here and in `forget`, address 0 stands for all of them.
  void keep(Address address, const Range& range, const Words& words, Time asked);
  /// No range stands for every table.
  void forget(Address address, const std::optional<Range>& range);
  std::vector<HeardRange> all() const;

 private:
  using Key = std::tuple<Address, Table, int, int>;

  const HoldUp& hold_up_;
  std::multimap<Address, Store*> stores_;
  std::map<Key, HeardRange> ranges_;
};

}  // namespace rtugate
