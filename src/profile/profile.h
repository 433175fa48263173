#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/timing.h"
#include "profile/encoding.h"
#include "profile/selector.h"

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
  /// With the later steps of the same command, which follow it in `Profile::commands`.
  std::size_t steps = 1;

  /// The fixed words of its first reply. Empty for a command that is not answered.
  std::string reply_shape() const;
};

/// A test of another point of the same device, whose name is the selector's field.
struct Flag {
  Selector test;
  /// True for `valid_if`, false for `invalid_if`.
  bool must_hold = false;
};

/// One kind of frame in a stream.
struct Message {
  std::string name;
  /// Its patterns end before this index into the stream's replies, and begin after those of the message before.
  std::size_t replies_end = 0;
  /// What each such frame says anew. Records are not among them, since a block may leave any out.
  Strings fields;
  /// How such a frame starts and ends, with anything between.
  std::vector<Template> outlines;
};

/// How a point of a text instrument gets its value, and how it is written.
struct TextBinding {
  enum class Take { number, digits, decimals, degrees };

  /// Indices into `Profile::commands`.
  std::optional<std::size_t> read, write;
  /// ON sends `write`, OFF does nothing, and it reads 0.
  bool is_trigger = false;
  /// One request may run only one trigger of a group.
  std::string group;
  /// With several, the point is 1 when any of them is not 0.
  std::vector<Selector> fields;
  /// Holds the field as last seen in any reply, and `initial` until then.
  bool keeps_last = false;
  double initial = 0;
  Take take = Take::number;
  /// value = field × `field_scale` + `field_offset`
  double field_scale = 1, field_offset = 0;
  /// What says how many digits are decimals, and if it is a code, the count for each.
  std::optional<Selector> decimals_field;
  std::vector<std::pair<std::string, double>> decimals_map;
  /// Any of the first makes the value negative. It counts only if all of the second hold, and none of the third.
  std::vector<Selector> negative_if, valid_if, invalid_if;
  /// The value for an optional field that holds nothing.
  std::optional<double> empty;
  /// In place of a field: the frames of a stream that it counts, as `frames`, `errors` or names of messages.
  Strings counts;
  /// The field of the write command that takes the value. Its other fields are read first.
  std::string written_field = "value";
  std::vector<std::pair<std::string, double>> map;
  std::optional<double> other;
  /// Read back even though the write has a reply.
  bool verify = false;
  /// While all of these hold, a write may read back as another value.
  std::vector<Flag> ramping_if;

  /// The fields, and all else that the value depends on.
  std::vector<const Selector*> selectors() const;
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
  /// What other points must say for this one to have a value. A `real` twin has those of both.
  std::vector<Flag> flags;
  /// People read and write it in hex digits.
  bool is_hex = false;
  /// The point that says how many of this one's digits are decimals.
  std::string decimals;
  /// In its place: the point that holds the power of ten to multiply this one by.
  std::string exponent_point;
  /// The point that holds the same value with the decimal point applied.
  std::string real;
  /// The instrument takes it by function 06 only.
  bool single_write = false;
  TextBinding text;

  Range range() const { return {table, address, encoding.size()}; }
  /// The point that places its decimal point, by either key. Empty if there is none.
  const std::string& power_point() const { return decimals.empty() ? exponent_point : decimals; }
  /// What to divide by while that point holds `words`: 100 for two decimals, and for the exponent -2. Nothing for a
  /// number that makes no sense.
  std::optional<double> divisor(const Point& power, const Words& words) const;
  bool allows(const Number& value) const;
  bool is_valid(const Words& words) const;
  /// A value in the point's notation.
  std::string written(const Number& value) const;
};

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
  /// Their indices.
  std::map<std::string, std::size_t, std::less<>> points_by_name;

  std::vector<Range> reserved;
  std::vector<Command> commands;
  /// The command that describes what a talker sends unasked.
  std::optional<std::size_t> stream;
  /// A harmless command whose reply looks like no other.
  std::optional<std::size_t> marker;
  std::vector<Message> messages;
  /// What every frame of the stream looks like, if it has kinds that the profile does not list.
  std::optional<Template> any_message;
  /// A damaged frame of the stream takes the values of the frames before it away.
  bool bad_frame_voids = false;
  /// Bytes that may or may not follow a reply.
  Bytes trailer;
  /// The address that every such instrument obeys and none answers.
  std::optional<Address> broadcast_address;

  const Point* point(std::string_view point_name) const;
  Strings point_names() const;
  std::vector<const Point*> points_in(const Range& range) const;
  /// The commands that reading `range` takes, each once. Those that are only for flags come last.
  std::vector<std::size_t> commands_for(const Range& range) const;
  std::span<const Command> steps_of(std::size_t command) const;
  /// Whether a value can come in a text frame that no checksum protects.
  bool has_unchecked_replies() const;
  bool offers(std::uint8_t function) const;
};

}  // namespace rtugate
