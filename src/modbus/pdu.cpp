#include "modbus/pdu.h"

#include <modbus.h>

#include <algorithm>

#include "base/text.h"
#include "modbus/lengths.h"

namespace rtugate {
namespace {

static_assert(kLongestPdu == MODBUS_MAX_PDU_LENGTH);

constexpr std::uint16_t kCoilOn = 0xFF00;
constexpr int kAddressSpace = 0x10000;

std::size_t data_size(Table table, int count) {
  return static_cast<std::size_t>(holds_bits(table) ? (count + 7) / 8 : count * 2);
}

void append_values(Pdu& pdu, Table table, const Words& values) {
  const std::size_t size = data_size(table, static_cast<int>(values.size()));
  pdu.reserve(pdu.size() + 1 + size);
  pdu.push_back(low_byte(size));
  for (std::size_t n = 0; n < values.size(); ++n) {
    if (!holds_bits(table)) {
      append_word(pdu, values[n]);
      continue;
    }
    if (n % 8 == 0) pdu.push_back(0);
    if (values[n] != 0) pdu.back() |= low_byte(1U << (n % 8));
  }
}

Words unpack_values(const Range& range, ByteView data) {
  Words values(static_cast<std::size_t>(range.count));
  for (std::size_t n = 0; n < values.size(); ++n) {
    values[n] = holds_bits(range.table) ? static_cast<std::uint16_t>(data[n / 8] >> (n % 8) & 1) : word_at(data, 2 * n);
  }
  return values;
}

std::optional<Exception> check_range(ByteView request, std::size_t offset, int limit) {
  const int count = word_at(request, offset + 2);
  if (count < 1 || count > limit) return Exception::illegal_value;
  if (word_at(request, offset) + count > kAddressSpace) return Exception::illegal_address;
  return std::nullopt;
}

std::optional<Exception> check_written(ByteView request, std::size_t offset, Table table, int limit) {
  if (request[offset + 4] != data_size(table, word_at(request, offset + 2))) return Exception::illegal_value;
  return check_range(request, offset, limit);
}

bool diagnostic_only_reads(std::uint16_t subfunction) {
  return subfunction == 0x00 || subfunction == 0x02 || (subfunction >= 0x0B && subfunction <= 0x12);
}

}  // namespace

Range common_part(const Range& one, const Range& other) {
  const int first = std::max(one.first, other.first);
  return {one.table, first, one.overlaps(other) ? std::max(std::min(one.end(), other.end()) - first, 0) : 0};
}

std::optional<Range> parse_reference(std::string_view text) {
  if ((text.size() != 5 && text.size() != 6) || !std::all_of(text.begin(), text.end(), is_digit)) return std::nullopt;
  const std::size_t table = std::string_view{"0143"}.find(text[0]);
  const auto number = static_cast<int>(parse_integer(text.substr(1)).value());
  if (table == std::string_view::npos || number < 1 || number > UINT16_MAX + 1) return std::nullopt;
  return Range{static_cast<Table>(table + 1), number - 1, 1};
}

std::string to_string(Table table) {
  switch (table) {
    case Table::coil:
      return "coil";
    case Table::discrete:
      return "discrete";
    case Table::holding:
      return "holding";
    case Table::input:
      break;
  }
  return "input";
}

int read_limit(Table table) { return holds_bits(table) ? MODBUS_MAX_READ_BITS : MODBUS_MAX_READ_REGISTERS; }

Words slice(const Words& words, const Range& whole, const Range& part) {
  const auto first = words.begin() + (part.first - whole.first);
  return {first, first + part.count};
}

std::vector<Range> frames_for(const Range& range) {
  const int limit = read_limit(range.table);
  std::vector<Range> parts;
  for (int first = range.first; first < range.end(); first = parts.back().end()) {
    parts.push_back({range.table, first, range.end() - first <= limit ? range.end() - first : limit / 2 * 2});
  }
  return parts;
}

Pdu exception_for(ByteView request, Exception exception) {
  return {low_byte(request[0] | kExceptionFlag), low_byte(exception)};
}

bool is_refusal(ByteView answer) {
  return is_exception(answer) && exception_in(answer) != Exception::busy &&
         exception_in(answer) != Exception::no_path && exception_in(answer) != Exception::no_reply;
}

std::string exception_text(Exception exception) {
  const int code = low_byte(exception);
  const bool known = code > 0 && code < MODBUS_EXCEPTION_MAX && code != MODBUS_EXCEPTION_NOT_DEFINED;
  return known ? modbus_strerror(MODBUS_ENOBASE + code) : "Unknown exception";
}

std::optional<Exception> check_request(ByteView request) {
  if (request[0] == 0 || is_exception(request)) return Exception::illegal_function;
  const Length length = request_length(request);
  if (length.kind == Length::Kind::open) {
    const bool lacks_subfunction = request[0] == function::diagnostics && request.size() < 3;
    return lacks_subfunction ? std::optional{Exception::illegal_value} : std::nullopt;
  }
  if (length.kind == Length::Kind::need_more || length.bytes != request.size()) return Exception::illegal_value;
  switch (request[0]) {
    case function::read_coils:
    case function::read_discrete_inputs:
    case function::read_holding:
    case function::read_input:
      return check_range(request, 1, read_limit(static_cast<Table>(request[0])));
    case function::write_coil:
      if (word_at(request, 3) != 0 && word_at(request, 3) != kCoilOn) return Exception::illegal_value;
      return std::nullopt;
    case function::write_coils:
      return check_written(request, 1, Table::coil, MODBUS_MAX_WRITE_BITS);
    case function::write_registers:
      return check_written(request, 1, Table::holding, MODBUS_MAX_WRITE_REGISTERS);
    case function::read_write:
      if (const auto fault = check_written(request, 5, Table::holding, MODBUS_MAX_WR_WRITE_REGISTERS)) return fault;
      return check_range(request, 1, MODBUS_MAX_WR_READ_REGISTERS);
    default:
      return std::nullopt;
  }
}

std::optional<Exception> check_data_request(ByteView request) {
  const bool offered = request[0] <= function::write_register || request[0] == function::write_coils ||
                       request[0] == function::write_registers;
  return offered ? check_request(request) : Exception::illegal_function;
}

bool changes_state(ByteView request) {
  switch (request[0]) {
    case function::read_coils:
    case function::read_discrete_inputs:
    case function::read_holding:
    case function::read_input:
    case function::read_exception_status:
    case function::event_counter:
    case function::event_log:
    case function::report_id:
    case function::read_file:
    case function::read_fifo:
      return false;
    case function::diagnostics:
      return request.size() < 3 || !diagnostic_only_reads(word_at(request, 1));
    case function::encapsulated:
      return request.size() < 2 || request[1] != kDeviceIdentification;
    default:
      return true;
  }
}

std::optional<Range> parse_read(ByteView request) {
  if (request[0] > function::read_input || check_request(request)) return std::nullopt;
  return Range{static_cast<Table>(request[0]), word_at(request, 1), word_at(request, 3)};
}

std::optional<Write> parse_write(ByteView request) {
  const bool single = request[0] == function::write_coil || request[0] == function::write_register;
  const bool multiple = request[0] == function::write_coils || request[0] == function::write_registers;
  if ((!single && !multiple) || check_request(request)) return std::nullopt;
  const bool coils = request[0] == function::write_coil || request[0] == function::write_coils;
  const Range range{coils ? Table::coil : Table::holding, word_at(request, 1), single ? 1 : word_at(request, 3)};
  return Write{range, unpack_values(range, request.subspan(single ? 3 : 6))};
}

std::optional<Write> written_by(ByteView request) {
  if (check_request(request)) return std::nullopt;
  if (request[0] == function::mask_write) return Write{{Table::holding, word_at(request, 1), 1}, {}};
  if (request[0] != function::read_write) return parse_write(request);
  Pdu write_part{function::write_registers};
  append(write_part, request.subspan(5));
  return parse_write(write_part);
}

std::string to_string(const Range& range) {
  const std::string start = to_string(range.table) + " " + std::to_string(range.first);
  return range.count > 1 ? start + "-" + std::to_string(range.end() - 1) : start;
}

Pdu read_request(const Range& range) {
  return {low_byte(range.table), low_byte(range.first >> 8), low_byte(range.first), low_byte(range.count >> 8),
          low_byte(range.count)};
}

Pdu write_request(const Write& write, bool as_multiple) {
  const bool coils = write.range.table == Table::coil;
  Pdu pdu = read_request(write.range);
  if (write.range.count == 1 && !as_multiple) {
    pdu[0] = coils ? function::write_coil : function::write_register;
    pdu.resize(3);
    append_word(pdu, coils && write.values[0] != 0 ? kCoilOn : write.values[0]);
  } else {
    pdu[0] = coils ? function::write_coils : function::write_registers;
    append_values(pdu, write.range.table, write.values);
  }
  return pdu;
}

Pdu read_answer(Table table, const Words& values) {
  Pdu pdu{low_byte(table)};
  append_values(pdu, table, values);
  return pdu;
}

std::optional<Words> parse_read_answer(const Range& range, ByteView answer) {
  const std::size_t size = data_size(range.table, range.count);
  if (answer.size() != size + 2 || answer[0] != low_byte(range.table) || answer[1] != size) return std::nullopt;
  return unpack_values(range, answer.subspan(2));
}

std::optional<Pdu> write_answer(ByteView request) {
  switch (request[0]) {
    case function::write_coil:
    case function::write_register:
    case function::write_file:
    case function::mask_write:
      return copy_of(request);
    case function::write_coils:
    case function::write_registers:
      if (request.size() >= 5) return copy_of(request.first(5));
      return std::nullopt;
    default:
      return std::nullopt;
  }
}

}  // namespace rtugate
