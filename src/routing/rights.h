#pragma once

#include <bitset>
#include <functional>
#include <optional>
#include <string>

#include "base/ip.h"
#include "line/request.h"
#include "routing/write_rules.h"

namespace rtugate {

/// Who asks, and by which way. Nothing in it comes from the configuration but a master's name.
struct Requester {
  ClientId client{};
  std::shared_ptr<const std::string> name;
  /// From its certificate.
  std::optional<std::string> role;
  /// The connections of one host share their turns. Nothing for a master.
  std::optional<IpAddress> host;
  /// The address of ours that it has connected to.
  Endpoint local;
};

/// The clients that a rule or a watchdog names.
struct Who {
  /// Each is empty if it is not asked for.
  std::vector<Network> from;
  Strings roles;
  /// In place of both: a serial master.
  std::string master;

  bool includes(const Requester& requester) const;
  bool operator==(const Who&) const = default;
};

/// Such as `192.0.2.0/24 as "operator"`, or `master plc`.
std::string to_string(const Who& who);

/// The keys that a client's rule and a master have in common.
struct Access {
  Priority priority = Priority::normal;
  bool read_only = false;
  std::bitset<256> units = std::bitset<256>{}.set();
  /// Nothing for no limit.
  std::optional<WriteRules> writes;

  bool operator==(const Access&) const = default;
};

/// How a client's requests follow each other.
enum class Order { as_ready, as_asked, one_by_one };

/// What a client may do. It points into the configuration in force, and is looked up for each request.
struct Rights {
  const Access* access = nullptr;
  /// The only line that it reaches; empty for all.
  std::string_view line;
  Order order = Order::as_asked;
};

/// Nothing for a client whose way in is gone, or whom no rule lets in.
using RightsOf = std::function<std::optional<Rights>(const Requester&)>;

}  // namespace rtugate
