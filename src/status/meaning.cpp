#include "status/meaning.h"

#include <fmt/core.h>

#include <array>

#include "base/text.h"
#include "drivers/protocols.h"
#include "modbus/ascii.h"
#include "modbus/rtu.h"
#include "modbus/tcp_reply.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostValuesShown = 12;

std::string values_text(const Words& values) {
  Strings shown;
  for (std::size_t n = 0; n < std::min(values.size(), kMostValuesShown); ++n)
    shown.push_back(std::to_string(values[n]));
  return joined(shown, " ") + (values.size() > kMostValuesShown ? " ..." : "");
}

std::string other_function(ByteView pdu) { return fmt::format("function {:02X} {}", pdu[0], to_hex(pdu.subspan(1))); }

std::string request_meaning(ByteView pdu) {
  if (const auto range = parse_read(pdu)) return "read " + to_string(*range);
  if (const auto write = parse_write(pdu))
    return fmt::format("write {} = {}", to_string(write->range), values_text(write->values));
  return other_function(pdu);
}

std::string reply_meaning(ByteView pdu, bool holds_floats) {
  if (is_exception(pdu) && pdu.size() == 2)
    return fmt::format("exception {:02X}: {}", pdu[1], exception_text(exception_in(pdu)));
  if (pdu[0] >= function::read_coils && pdu[0] <= function::read_input && pdu.size() > 2) {
    const auto table = static_cast<Table>(pdu[0]);
    const auto values = parse_read_answer({table, 0, holds_bits(table) ? 8 * pdu[1] : pdu[1] / 2}, pdu);
    if (values && (!holds_floats || holds_bits(table))) return to_string(table) + ": " + values_text(*values);
    Strings floats;
    for (std::size_t n = 1; values && n < values->size(); n += 2)
      floats.push_back(fmt::format("{:.6g}", decode({PointType::float32}, {(*values)[n - 1], (*values)[n]})));
    if (values) return to_string(table) + ": " + joined(floats, " ");
  }
  if (const auto write = parse_write(pdu))
    return fmt::format("wrote {} = {}", to_string(write->range), values_text(write->values));
  if (pdu.size() == 5 && (pdu[0] == function::write_coils || pdu[0] == function::write_registers)) {
    return "wrote " + to_string(Range{pdu[0] == function::write_coils ? Table::coil : Table::holding, word_at(pdu, 1),
                                      word_at(pdu, 3)});
  }
  return other_function(pdu);
}

std::string taie_meaning(ByteView bytes) {
  if (bytes.size() == 8) return fmt::format("@{} holding {}: {}", bytes[2], word_at(bytes, 3), word_at(bytes, 5));
  if (bytes.size() != 7) return spelled(bytes);
  if (bytes[0] == 'R') return fmt::format("@{} read holding {}", bytes[1], word_at(bytes, 2));
  return fmt::format("@{} write holding {} = {}", bytes[1], word_at(bytes, 2), word_at(bytes, 4));
}

}  // namespace

std::string kind_name(const LoggedFrame& frame) {
  constexpr std::array kNames = {"reply", "echo", "late", "foreign", "mismatch", "other-master", "stray", "repeated"};
  if (frame.is_at_master && !frame.heard) return "reply";
  if (frame.is_at_master && frame.heard == Heard::Kind::other_master) return "request";
  return frame.heard ? kNames.at(static_cast<std::size_t>(*frame.heard)) : "request";
}

std::optional<Bytes> as_rtu(const LoggedFrame& frame) {
  if (frame.heard == Heard::Kind::stray) return std::nullopt;
  if (frame.is_modbus_tcp()) return rtu_frame(Address{frame.bytes[kTcpHeader - 1]}, tcp_pdu(frame.bytes));
  if (const auto ascii = parse_ascii_frame(frame.bytes)) return rtu_frame(ascii->address, ascii->pdu);
  const bool may_be_rtu =
      find_protocol(frame.protocol)->family == "rtu" || (frame.heard && frame.heard != Heard::Kind::reply);
  for (const CrcOrder order : {CrcOrder::low_first, CrcOrder::high_first}) {
    if (may_be_rtu && is_rtu_frame(frame.bytes, order)) return in_crc_order(frame.bytes, order);
  }
  return std::nullopt;
}

std::string meaning_of(const LoggedFrame& frame) {
  if (const auto rtu = as_rtu(frame)) {
    const bool is_own = !frame.heard || frame.heard == Heard::Kind::echo;
    const bool is_request = (is_own && !frame.is_at_master) || frame.heard == Heard::Kind::other_master;
    return fmt::format(
        "@{} {}", rtu->front(),
        is_request ? request_meaning(rtu_pdu(*rtu)) : reply_meaning(rtu_pdu(*rtu), frame.protocol == "conotec-float"));
  }
  if (!frame.departure.empty()) return fmt::format("{}  (does not fit: {})", spelled(frame.bytes), frame.departure);
  if (!find_protocol(frame.protocol)->is_binary) return spelled(frame.bytes);
  return frame.protocol == "taie" && frame.heard != Heard::Kind::stray ? taie_meaning(frame.bytes)
                                                                       : to_hex(frame.bytes);
}

}  // namespace rtugate
