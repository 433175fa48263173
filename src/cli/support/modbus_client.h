#pragma once

#include <memory>
#include <optional>

#include "base/ip.h"
#include "base/result.h"
#include "base/time.h"
#include "modbus/pdu.h"

// NOLINTNEXTLINE(bugprone-reserved-identifier): libmodbus's own name
struct _modbus;

namespace rtugate {

/// The gateway always answers in the end, and a request of many exchanges on a slow line takes its time.
inline constexpr Duration kGatewayPatience = 60s;

/// A Modbus TCP client, by libmodbus.
class ModbusClient {
 public:
  static Result<ModbusClient> connect(const Endpoint& gateway, Duration timeout);

  /// Whether the gateway promises to put every request of this connection to its device. If not, an answer may still
  /// be on its way, and the connection is of no further use.
  bool greet_as_scan();
  Result<Words> read(Unit unit, const Range& range);
  /// Function 05 or 06 for one value, else 0F or 10.
  std::optional<Failure> write(Unit unit, const Write& write);
  /// The exception behind the last failure, if it was one.
  std::optional<Exception> exception() const { return exception_; }

 private:
  Failure last_failure();

  std::shared_ptr<_modbus> context_;
  std::optional<Exception> exception_;
};

}  // namespace rtugate
