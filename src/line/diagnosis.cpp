#include "line/diagnosis.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "drivers/protocols.h"
#include "line/habits.h"
#include "line/listening/overheard_diagnosis.h"

namespace rtugate {
namespace {

constexpr Duration kSecondMasterRemembered = 60s;

// The failure that tells most, among those common enough not to be chance. Silence tells least: a slow or
// garbled device misses some requests altogether.
std::optional<Outcome> telling_failure(const std::vector<Outcome>& outcomes, std::ptrdiff_t failures) {
  for (const Outcome kind : {Outcome::late, Outcome::wrong_id, Outcome::declined, Outcome::mismatched, Outcome::foreign,
                             Outcome::garbled, Outcome::silent}) {
    const std::ptrdiff_t count = std::count(outcomes.begin(), outcomes.end(), kind);
    if (count > 0 && count * 5 >= failures) return kind;
  }
  return std::nullopt;
}

// A reply that begins right shows that the baud rate is right too.
std::string with_departure(const std::string& advice, const Departure& departure) {
  constexpr std::size_t kMoreThanChance = 3;
  if (departure.text.empty()) return advice;
  const std::string where = fmt::format("The last one does not fit the profile: {}.", departure.text);
  if (departure.fitted < kMoreThanChance) return advice + " " + where;
  return fmt::format(
      "Frames begin right, but then depart from their pattern. {} Check the profile and its options; if it happens "
      "only now and then, check the wiring.",
      where);
}

Diagnosis diagnose_talker(const Device& device, DeviceState state, const DeviceCounters& counters) {
  const auto misfits = std::count(counters.outcomes.begin(), counters.outcomes.end(), Outcome::mismatched);
  if (misfits > 0 && (state != DeviceState::online || misfits * 10 >= std::ssize(counters.outcomes)))
    return {"mismatch", with_departure("Frames are sound but do not fit the profile.", counters.departure)};
  if (state == DeviceState::online) return {};
  const Outcome last = counters.outcomes.empty() ? Outcome::replied : counters.outcomes.back();
  if (last == Outcome::foreign) {
    return {"other-address", fmt::format("The stream comes from address {0}, not {1}. Set \"address: {0}\".",
                                         counters.foreign_address, number(device.address))};
  }
  if (last == Outcome::garbled) {
    return {"garbled",
            with_departure(fmt::format("Bytes arrive but form no valid frame. Check the baud rate and parity (now {}), "
                                       "and that the profile fits the instrument's stream format.",
                                       to_string(device.serial)),
                           counters.departure)};
  }
  return {"no-reply",
          "No stream arrives. Check that the instrument is set to send continuously, and the wiring; "
          "A and B may be swapped."};
}

Diagnosis explain_tcp(Outcome failure, const Device& device, DeviceState state) {
  if (failure == Outcome::wrong_id)
    return {"wrong-id",
            R"(Replies do not carry the transaction id of their request. Set "transaction_id: any" on the line.)"};
  if (failure == Outcome::garbled) {
    return {
        "garbled",
        fmt::format(
            "Bytes arrive but form no certain reply. If \"rtugate monitor --hex\" shows replies that pause for "
            "over {}, raise \"byte_timeout\". A serial server that passes raw bytes needs \"protocol: modbus-rtu\".",
            to_string(device.timing.byte_timeout))};
  }
  if (failure == Outcome::declined && state == DeviceState::online) {
    return {
        "not-fitted",
        "It answers some requests with exception 0A or 0B, and the clients get those. Such registers often belong to "
        "equipment that is not fitted; leave them out of the clients and of \"poll\"."};
  }
  if (failure == Outcome::declined) {
    return {"no-reply", fmt::format("The other end gives exception 0A or 0B for address {}. Check that address, and "
                                    "if it is a gateway, the device behind it.",
                                    number(device.address))};
  }
  return {
      "no-reply",
      fmt::format("It is connected, but nothing answers for address {}. Check that address; many devices want 0, 1 or "
                  "255. Some need a \"connect_delay\", or a longer \"response_timeout\". A serial server that passes "
                  "raw bytes needs "
                  "\"protocol: modbus-rtu\".",
                  number(device.address))};
}

// What does not show in the outcomes of its exchanges.
Diagnosis diagnose_habit(const Device& device, const DeviceCounters& counters, Time now) {
  const bool sends_single_writes = find_protocol(device.protocol)->is_modbus &&
                                   (!device.profile || device.profile->offers(function::write_register));
  if (sends_single_writes && counters.single_writes_failed == DeviceCounters::kManySingleWrites &&
      now < counters.single_write_failed + kHabitRemembered) {
    return {"no-single-writes",
            "It has taken no write of function 05 or 06. If it needs 0F or 10, give it a profile that lists only what "
            "it has, "
            "such as \"functions: [3, 4, 16]\"."};
  }
  if (now >= counters.slow_reply_came + kHabitRemembered) return {};
  const double seconds = in_seconds(counters.slow_reply);
  return {"slow-registers",
          fmt::format("Some replies take {:.1f}s, and requests behind them got 06. Set \"max_wait: {:.0f}s\" under "
                      "\"server\", and read those registers seldom, with \"poll\".",
                      seconds, std::ceil(2 * seconds))};
}

Diagnosis explain(Outcome failure, const Device& device, const DeviceCounters& counters) {
  switch (failure) {
    case Outcome::late: {
      const double slowest = in_milliseconds(counters.slowest_late_reply);
      const double timeout = in_milliseconds(device.timing.response_timeout);
      return {"late", fmt::format("Replies come after the timeout of {}. The device takes up to {:.0f}ms. "
                                  "Set \"response_timeout: {:.0f}ms\".",
                                  to_string(device.timing.response_timeout), slowest,
                                  std::ceil(std::max(slowest, timeout) * 1.5 / 50) * 50)};
    }
    case Outcome::mismatched:
      return {"mismatch",
              with_departure("Replies are sound but do not fit the request. For a dialect such as 32-bit registers, "
                             "set \"strict: false\".",
                             counters.departure)};
    case Outcome::foreign:
      return {"other-address", fmt::format("Replies come from address {}, not {}. Check the address set on the device.",
                                           counters.foreign_address, number(device.address))};
    case Outcome::garbled:
      return {
          "garbled",
          with_departure(fmt::format("Bytes arrive but form no valid frame. Check the baud rate and parity (now {}), "
                                     "the termination and bias, and that no two devices share an address.",
                                     to_string(device.serial)),
                         counters.departure)};
    default:
      return {"no-reply", fmt::format("No reply at all. Check the power, the address ({}), the settings ({}) and the "
                                      "wiring; A and B may be swapped.",
                                      number(device.address), to_string(device.serial))};
  }
}

}  // namespace

Diagnosis wrong_framing_diagnosis() {
  return {"wrong-framing",
          "What the other end sends is not Modbus TCP. Check the port number. If it is a serial server that passes raw "
          "bytes, set \"protocol: modbus-rtu\" and \"baud\" on the line."};
}

Diagnosis jam_diagnosis() {
  return {"jammed",
          "The line never falls silent, so nothing can be sent. Look for a device that streams, a second "
          "master, missing bias resistors or a stuck driver."};
}

Diagnosis unannounced_echo_diagnosis() {
  return {"echo", "The adapter hears its own frames (echo). Set \"echo: true\" on the line."};
}

Diagnosis missing_echo_diagnosis() {
  return {"no-echo",
          "The line has \"echo: true\", but the adapter does not echo, so single writes go unconfirmed. "
          "Set \"echo: false\"."};
}

Diagnosis second_master_diagnosis() {
  return {"second-master",
          "Another master sends requests on this line. A line can have only one: connect the other "
          "through the gateway."};
}

Diagnosis repeats_diagnosis(const DeviceCounters& counters) {
  return {
      "repeated-replies",
      fmt::format("Replies come twice or out of order, so the gateway waits {0:.0f}ms after each. Until it noticed, a "
                  "value may have been wrong. Check any repeater or radio link, or set \"pause_after: {0:.0f}ms\".",
                  std::ceil(in_milliseconds(counters.repeat_wait)))};
}

Diagnosis diagnose(const LineStatus& line, Time now) {
  if (!line.port_open && !line.port_error.empty()) return {line.port_cause, line.port_error};
  if (line.wrong_framing) return wrong_framing_diagnosis();
  if (!line.port_open) return {"no-port", line.is_remote ? "It is not connected yet." : "The port is not open yet."};
  if (line.overheard) return diagnose_overheard(*line.overheard);
  if (now < line.counters.last_other_master + kSecondMasterRemembered) return second_master_diagnosis();
  if (line.jammed) return jam_diagnosis();
  if (line.unannounced_echo) return unannounced_echo_diagnosis();
  if (line.missing_echo) return missing_echo_diagnosis();
  return {};
}

Diagnosis diagnose(const Device& device, DeviceState state, const DeviceCounters& counters) {
  if (device.is_overheard) return diagnose_overheard(device, state, counters);
  if (device.is_talker()) return diagnose_talker(device, state, counters);
  const std::vector<Outcome>& outcomes = counters.outcomes;
  const std::ptrdiff_t failures = std::ssize(outcomes) - std::count(outcomes.begin(), outcomes.end(), Outcome::replied);
  const auto failure = telling_failure(outcomes, failures);
  const bool last_replied = !outcomes.empty() && outcomes.back() == Outcome::replied;
  if (!failure || (last_replied && failures * 10 < std::ssize(outcomes)))
    return counters.repeat_wait > 0ms ? repeats_diagnosis(counters) : Diagnosis{};
  if (*failure == Outcome::silent && state == DeviceState::online) {
    return {"unreliable", fmt::format("{} of the last {} frames got no reply. Unless the device was off, it ignores "
                                      "some registers, needs a longer \"frame_gap\", or has a loose wire.",
                                      failures, outcomes.size())};
  }
  const bool is_as_on_a_wire =
      *failure == Outcome::late || *failure == Outcome::mismatched || *failure == Outcome::foreign;
  return device.is_modbus_tcp() && !is_as_on_a_wire ? explain_tcp(*failure, device, state)
                                                    : explain(*failure, device, counters);
}

Diagnosis diagnose(const Device& device, const DeviceStatus& status, const LineStatus& line, Time now) {
  if (status.is_cut_off)
    return {"cut-off", "A watchdog has cut it off, since its client is silent. It gets no frame until that is back."};
  Diagnosis own = diagnose(device, status.state, status.counters);
  if (own.cause.empty() || own.cause == "unreliable") {
    if (Diagnosis habit = diagnose_habit(device, status.counters, now); !habit.cause.empty()) own = std::move(habit);
  }
  Diagnosis shared = diagnose(line, now);
  if (line.is_remote && !device.is_modbus_tcp() && (own.cause == "no-reply" || own.cause == "garbled"))
    own.text += " The serial server must have the same settings, and pass raw bytes: no Telnet, no Modbus TCP.";
  // An echo is dealt with, so it does not explain a device's silence.
  const bool line_explains = !shared.cause.empty() && (own.cause.empty() || shared.cause != "echo");
  return line_explains ? shared : own;
}

}  // namespace rtugate
