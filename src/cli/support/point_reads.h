#pragma once

#include <map>
#include <tuple>

#include "cli/support/modbus_client.h"
#include "cli/support/register_selection.h"
#include "status/point_values.h"

namespace rtugate {

/// Reads points of one device through the gateway. Each has requests of its own, so that one which fails cannot hide
/// another.
class PointReads {
 public:
  PointReads(ModbusClient& client, const Selection& selection) : client_(client), selection_(selection) {}

  /// It fails if a request does. A fault code is a value without a number.
  Result<PointValue> read(const Point& point);

 private:
  std::optional<Words> words_in(const Range& range);

  ModbusClient& client_;
  const Selection& selection_;
  std::map<std::tuple<Table, int, int>, Result<Words>> read_;
  std::optional<Failure> broken_;
  std::string error_;
  bool has_greeted_ = false;
};

}  // namespace rtugate
