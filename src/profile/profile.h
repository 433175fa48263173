#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/timing.h"
#include "profile/encoding.h"
#include "profile/template.h"

namespace rtugate {

/// The choice made for each of a device's options.
using Options = std::map<std::string, std::string, std::less<>>;

/// A reply that says no.
struct Refusal {
  Template shape;
  Exception exception = Exception::device_failure;
};

/// One request of a text instrument and what may come back. A stream is a command without a request.
struct Command {
  std::string name;
  Template request;
  /// Any one of them; none for a command that is not answered.
  std::vector<Template> replies;
  std::vector<Refusal> refusals;
  std::optional<Span> pause_after;
  /// Added to the device's timeout.
  std::optional<Span> response_delay;
  /// The command whose reply shows that the instrument is listening, for one that has no reply of its own.
  std::optional<std::size_t> confirm;
};

/// How a point of a text instrument gets its value, and how it is written.
struct TextBinding {
  enum class Take { number, digits, decimals };

  /// Indices into `Profile::commands`.
  std::optional<std::size_t> read, write;
  /// ON sends `write`, OFF does nothing, and it reads 0.
  bool is_trigger = false;
  /// One request may run only one trigger of a group.
  std::string group;
  /// With several, the point is 1 when any of them is not 0.
  Strings fields;
  /// Holds the field as last seen in any reply, and `initial` until then.
  bool keeps_last = false;
  double initial = 0;
  Take take = Take::number;
  /// The field that says how many digits are decimals.
  std::string decimals_field;
  std::vector<std::pair<std::string, double>> map;
  std::optional<double> other;
  /// Read back even though the write has a reply.
  bool verify = false;
};

struct Point {
  std::string name, description, unit;
  Table table = Table::holding;
  int address = 0;
  Encoding encoding;
  std::optional<Number> least, most;
  /// The only values that may be written; empty for any.
  std::vector<Number> allowed;
  bool readable = true;
  bool writable = false;
  /// Register contents that stand for a fault and not for a value.
  std::vector<Number> invalid;
  /// Register contents outside these are a fault too.
  std::optional<std::pair<Number, Number>> valid;
  /// People read and write it in hex digits.
  bool is_hex = false;
  /// The point that says how many of this one's digits are decimals.
  std::string decimals;
  /// The point that holds the same value with the decimal point applied.
  std::string real;
  /// The instrument takes it by function 06 only.
  bool single_write = false;
  TextBinding text;

  Range range() const { return {table, address, encoding.size()}; }
  bool allows(const Number& value) const;
  bool is_valid(const Words& words) const;
  /// A value in the point's notation.
  std::string written(const Number& value) const;
};

/// What to divide by when the point `decimals` holds `words`: 100 for two. Nothing for a count that makes no sense.
std::optional<double> power_of_decimals(const Point& decimals, const Words& words);

struct Profile {
  std::string name, description, protocol;
  /// The file's text and the options chosen, to tell whether a reload changed anything.
  std::string fingerprint;
  TimingKeys timing;
  int least_address = 0;
  int most_address = 255;
  /// The most registers and bits in one request; 0 for no limit.
  int max_registers = 0;
  int max_bits = 0;
  /// How much longer than a read a write may take.
  Duration write_delay{};
  /// The functions that the instrument has; empty for any.
  Bytes functions;
  /// Sorted by table and address.
  std::vector<Point> points;

  std::vector<Range> reserved;
  std::vector<Command> commands;
  /// The command that describes what a talker sends unasked.
  std::optional<std::size_t> stream;
  /// Bytes that may or may not follow a reply.
  Bytes trailer;
  /// The address that every such instrument obeys and none answers.
  std::optional<Address> broadcast_address;

  const Point* point(std::string_view point_name) const;
  Strings point_names() const;
  std::vector<const Point*> points_in(const Range& range) const;
  /// The commands that reading `range` takes, each once.
  std::vector<std::size_t> commands_for(const Range& range) const;
  bool offers(std::uint8_t function) const;
};

}  // namespace rtugate
