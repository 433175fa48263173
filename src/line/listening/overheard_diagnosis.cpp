#include "line/listening/overheard_diagnosis.h"

#include <fmt/core.h>

#include <algorithm>

namespace rtugate {

Diagnosis diagnose_overheard(const OverheardStatus& line) {
  if (line.is_garbled) {
    return {"garbled",
            "Bytes arrive but form no valid frame. Set the baud rate, format and protocol that the other master uses; "
            "A and B may be swapped."};
  }
  if (line.has_only_writes) {
    return {"nothing-heard",
            "The other master only writes to the devices of this line, so no values are served. To serve what it "
            "writes, set \"serve_writes: true\"."};
  }
  if (!line.is_silent) return {};
  return {"nothing-heard",
          "Nothing is heard on this line. Check the wiring, and that the other master is running. If it polls less "
          "often than \"max_age\", raise that."};
}

Diagnosis diagnose_overheard(const Device& device, DeviceState state, const DeviceCounters& counters) {
  const std::vector<Outcome>& outcomes = counters.outcomes;
  const auto is_usual = [&](Outcome outcome) {
    return 2 * std::count(outcomes.begin(), outcomes.end(), outcome) > std::ssize(outcomes);
  };
  const bool is_offline = state == DeviceState::offline;
  const Outcome last = outcomes.empty() ? Outcome::replied : outcomes.back();
  if (is_usual(Outcome::garbled) || (is_offline && last == Outcome::garbled))
    return {"garbled", "Its replies arrive damaged. Check the termination, the bias and the wires to the gateway."};
  if (is_usual(Outcome::silent) || (is_offline && last == Outcome::silent)) {
    return {"no-reply",
            "The other master asks, but no reply is heard. Check the device. On a line with four wires, the gateway "
            "must hear both pairs."};
  }
  if (is_offline) {
    return {"nothing-heard", fmt::format("The other master has not asked address {} within \"max_age\". Check the "
                                         "address against the ranges that are heard, or raise \"max_age\".",
                                         number(device.address))};
  }
  if (is_usual(Outcome::mismatched))
    return {"mismatch", "Its replies fit no request that was heard. The gateway must hear the other master too."};
  if (!is_usual(Outcome::late)) return {};
  return {"late",
          "After a lost or late frame, its replies could belong to more than one request, and are not served. If this "
          "lasts, let the other master pause between its rounds, or read ranges of different sizes. With "
          "\"serve_writes\", a confirmation of function 05 or 06 must come within 50 ms, or it could be a repeat."};
}

}  // namespace rtugate
