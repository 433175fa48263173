#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"

namespace rtugate {

/// What a client asks for.
enum class Unit : std::uint8_t {};
/// What is on the wire.
enum class Address : std::uint8_t {};

constexpr std::uint8_t number(Unit unit) { return static_cast<std::uint8_t>(unit); }
constexpr std::uint8_t number(Address address) { return static_cast<std::uint8_t>(address); }

/// A function code and its data. Never empty.
using Pdu = Bytes;
/// Registers, or bits as 0 and 1.
using Words = SmallVector<std::uint16_t, 12>;

namespace function {
enum : std::uint8_t {
  read_coils = 0x01,
  read_discrete_inputs = 0x02,
  read_holding = 0x03,
  read_input = 0x04,
  write_coil = 0x05,
  write_register = 0x06,
  read_exception_status = 0x07,
  diagnostics = 0x08,
  event_counter = 0x0B,
  event_log = 0x0C,
  write_coils = 0x0F,
  write_registers = 0x10,
  report_id = 0x11,
  read_file = 0x14,
  write_file = 0x15,
  mask_write = 0x16,
  read_write = 0x17,
  read_fifo = 0x18,
  encapsulated = 0x2B,
};
}  // namespace function

inline constexpr std::uint8_t kExceptionFlag = 0x80;
inline constexpr std::uint8_t kDeviceIdentification = 0x0E;
inline constexpr std::size_t kLongestPdu = 253;

enum class Exception : std::uint8_t {
  illegal_function = 0x01,
  illegal_address = 0x02,
  illegal_value = 0x03,
  device_failure = 0x04,
  acknowledge = 0x05,
  busy = 0x06,
  no_path = 0x0A,
  no_reply = 0x0B,
};

/// In the order of the functions that read them.
enum class Table : std::uint8_t { coil = 1, discrete, holding, input };

constexpr bool holds_bits(Table table) { return table == Table::coil || table == Table::discrete; }
constexpr bool is_writable(Table table) { return table == Table::coil || table == Table::holding; }
std::string to_string(Table table);
/// The most bits or registers in one read.
int read_limit(Table table);

struct Range {
  Table table = Table::holding;
  int first = 0;
  int count = 1;

  int end() const { return first + count; }
  bool contains(int address) const { return address >= first && address < end(); }
  bool contains(const Range& other) const {
    return table == other.table && other.first >= first && other.end() <= end();
  }
  bool overlaps(const Range& other) const { return table == other.table && other.first < end() && first < other.end(); }
  bool operator==(const Range&) const = default;
};

/// Its count is 0 if they do not overlap.
Range common_part(const Range& one, const Range& other);

/// A 4xxxx number in any of its usual lengths: 40001, 400001, 30101, 10001, 00001.
std::optional<Range> parse_reference(std::string_view text);

/// Such as `holding 10-19`.
std::string to_string(const Range& range);

/// The share of `words`, which fill `whole`, that `part` covers.
Words slice(const Words& words, const Range& whole, const Range& part);

/// The range in parts that each fit one read. Cuts are at even offsets, so that values of two registers stay whole.
std::vector<Range> frames_for(const Range& range);

struct Write {
  Range range;
  Words values;
};

Pdu exception_for(ByteView request, Exception exception);
inline bool is_exception(ByteView answer) { return (answer[0] & kExceptionFlag) != 0; }
inline Exception exception_in(ByteView answer) { return static_cast<Exception>(answer[1]); }
/// An exception that is a device's word on the request or its values. 06, 0A and 0B only say that there was no word.
bool is_refusal(ByteView answer);
std::string exception_text(Exception exception);

/// The exception that a malformed request of a standard function earns. Vendor functions earn none.
std::optional<Exception> check_request(ByteView request);

/// The same for a unit that offers only bits and registers: any function but 01 to 06, 0F and 10 earns 01.
std::optional<Exception> check_data_request(ByteView request);

/// False only when the request is known to leave the device as it is.
bool changes_state(ByteView request);

/// The range of a well-formed request of functions 01 to 04.
std::optional<Range> parse_read(ByteView request);
/// The values of a well-formed request of functions 05, 06, 0F or 10.
std::optional<Write> parse_write(ByteView request);
/// The coils or registers that a sound request writes. A mask write has no values, since its result depends on what the
/// register holds.
std::optional<Write> written_by(ByteView request);

Pdu read_request(const Range& range);
/// Function 05 or 06 for one value unless `as_multiple`, else 0F or 10.
Pdu write_request(const Write& write, bool as_multiple = false);
Pdu read_answer(Table table, const Words& values);
/// The values in `answer`, if it is a sound answer to reading `range`.
std::optional<Words> parse_read_answer(const Range& range, ByteView answer);
/// What a device answers to a write that it accepts; nothing for a function whose answer carries data.
std::optional<Pdu> write_answer(ByteView request);

}  // namespace rtugate
