#include "config/clients_reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "config/writes_reader.h"

namespace rtugate {
namespace {

// Whether `earlier` matches every client that `rule` does.
bool shadows(const Who& earlier, const Who& rule) {
  const auto has_network = [&](const Network& network) {
    return std::any_of(earlier.from.begin(), earlier.from.end(), [&](const Network& wide) {
      return wide.prefix <= network.prefix && wide.contains(network.address);
    });
  };
  const auto has_role = [&](const std::string& role) {
    return std::count(earlier.roles.begin(), earlier.roles.end(), role) > 0;
  };
  return (earlier.from.empty() ||
          (!rule.from.empty() && std::all_of(rule.from.begin(), rule.from.end(), has_network))) &&
         (earlier.roles.empty() ||
          (!rule.roles.empty() && std::all_of(rule.roles.begin(), rule.roles.end(), has_role)));
}

}  // namespace

Who read_who(Section& keys) {
  Who who;
  if (!keys["role"]) keys.require("from", R"("from: 192.0.2.0/24", or "role: operator")");
  // An empty list must not come to mean everybody.
  for (const Value& list : {keys["from"], keys["role"]}) {
    if (list && list.list().empty()) list.error(fmt::format("\"{}\" is empty; name at least one", list.key()));
  }
  for (const Value& from : keys["from"].list()) {
    const auto written = from.text();
    const auto network = written ? parse_network(*written) : std::nullopt;
    if (network) who.from.push_back(*network);
    if (written && !network) from.reject("write an IP address or a network, as in 192.0.2.10 or 192.0.2.0/24");
  }
  for (const Value& role : keys["role"].list()) {
    const auto name = role.text();
    if (name == "") role.reject("write the role as it stands in the certificate");
    who.roles.push_back(name.value_or(""));
  }
  return who;
}

void read_clients(const Value& value, Config& config) {
  for (const Value& entry : value.list()) {
    Section keys{entry, "this client rule"};
    ClientRule rule{read_who(keys)};
    if (keys["role"] && !config.server.has_tls())
      keys["role"].warn("this rule can never match, since no listener has \"tls\"");
    rule.access.priority = static_cast<Priority>(keys["priority"].choice({"normal", "high"}).value_or(0));
    rule.access.read_only = keys["access"].choice({"read-write", "read-only"}) == 1;
    if (keys["units"]) rule.access.units = read_unit_set(keys["units"]);
    rule.access.writes = read_writes(keys["writes"], rule.access, config);
    const auto earlier = std::find_if(config.server.clients.begin(), config.server.clients.end(),
                                      [&](const ClientRule& each) { return shadows(each.who, rule.who); });
    if (earlier != config.server.clients.end()) {
      entry.warn(fmt::format("this rule can never match, since rule {} takes all its clients; move it up",
                             earlier - config.server.clients.begin() + 1));
    }
    if (rule.who != Who{}) config.server.clients.push_back(std::move(rule));
  }
  if (value.is_list() && value.list().empty())
    value.error("\"clients\" is empty, which would refuse everybody; add a rule, or remove the key");
}

}  // namespace rtugate
