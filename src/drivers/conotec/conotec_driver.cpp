#include "drivers/conotec/conotec_driver.h"

#include <cmath>

#include "drivers/modbus/modbus_driver.h"
#include "modbus/rtu.h"

namespace rtugate {
namespace {

constexpr Encoding kWireFloat{PointType::float32};

// The model string and the firmware, which seem to stay two bytes each in float mode.
constexpr Range kIdentity{Table::input, 0, 12};

class ConotecDriver : public Driver {
 public:
  explicit ConotecDriver(const Device& device) : dialect_(dialect_of(device)), profile_(device.profile) {}

  Plan plan(ByteView request) override {
    const bool reads_bits = request[0] == function::read_coils || request[0] == function::read_discrete_inputs;
    const bool is_read = reads_bits || request[0] == function::read_input;
    if (const auto fault = is_read ? check_request(request) : check_register_request(request))
      return refuse(request, *fault);
    if (reads_bits) return {{rtu_exchange(with_strict(true), request)}};
    if (const auto range = parse_read(request)) return {{reading(request, *range)}};
    return {{writing(request, parse_write(request).value())}};
  }

  bool replies_name_sender() const override { return dialect_.aliases.none(); }
  std::optional<Exchange> marker() override { return rtu_marker(dialect_); }

 private:
  Dialect with_strict(bool strict) const {
    Dialect dialect = dialect_;
    dialect.strict = strict;
    return dialect;
  }

  // The profile says which registers count in tenths.
  Encoding encoding_at(Table table, int address) const {
    for (const Point* point : profile_->points_in({table, address, 1})) {
      const PointType type = point->encoding.type;
      if (point->encoding.bit_count == 0 && (type == PointType::int16 || type == PointType::uint16))
        return point->encoding;
    }
    return {PointType::uint16};
  }

  std::optional<Words> as_integer(Table table, int address, const Words& halves) const {
    const Encoding encoding = encoding_at(table, address);
    const double value = decode(kWireFloat, halves);
    // The bits of an integer make a float that would round to 0. How the status word is sent is not known.
    if (std::fpclassify(static_cast<float>(value)) == FP_SUBNORMAL)
      return halves[0] == 0 && !encoding.is_scaled() ? std::optional{Words{halves[1]}} : std::nullopt;
    // A fraction where a whole number belongs means that the register is not what the profile says.
    if (!encoding.is_scaled() && (!nearly_equal(value, std::round(value)) || (value != 0 && std::round(value) == 0)))
      return std::nullopt;
    return encode(!encoding.is_scaled() && value < 0 ? Encoding{} : encoding, value);
  }

  Exchange reading(ByteView request, const Range& range) const {
    const Range on_wire{range.table, range.first, 2 * range.count};
    Exchange exchange = checked(request, [range, on_wire](ByteView reply) {
      return parse_read_answer(on_wire, reply) || (kIdentity.contains(range) && parse_read_answer(range, reply));
    });
    exchange.reply_size += 2 * static_cast<std::size_t>(range.count);
    exchange.on_reply = [this, range, on_wire](ByteView frame) {
      const auto halves = parse_read_answer(on_wire, rtu_pdu(frame));
      if (!halves) return copy_of(rtu_pdu(frame));
      Words values;
      for (std::size_t n = 0; n < halves->size(); n += 2) {
        const auto word =
            as_integer(range.table, range.first + static_cast<int>(n / 2), {(*halves)[n], (*halves)[n + 1]});
        if (!word) return exception_for(read_request(range), Exception::device_failure);
        values.push_back(word->front());
      }
      return read_answer(range.table, values);
    };
    return exchange;
  }

  Exchange writing(ByteView request, const Write& write) const {
    Pdu floats = copy_of(request.first(request[0] == function::write_register ? 3 : 5));
    if (request[0] == function::write_registers) floats.push_back(low_byte(4 * write.range.count));
    int address = write.range.first;
    for (const std::uint16_t value : write.values) {
      const Words halves =
          encode(kWireFloat, decode(encoding_at(Table::holding, address++), {value})).value_or(Words(2));
      for (const std::uint16_t half : halves) append_word(floats, half);
    }
    Exchange exchange =
        checked(floats, [echo = write_answer(floats).value()](ByteView reply) { return same_bytes(reply, echo); });
    exchange.on_reply = [done = write_answer(request).value()](ByteView frame) {
      return is_exception(rtu_pdu(frame)) ? copy_of(rtu_pdu(frame)) : done;
    };
    return exchange;
  }

  // RTU's own rules for count and echo do not hold here, so `fits` takes their place.
  Exchange checked(ByteView pdu, std::function<bool(ByteView)> fits) const {
    Exchange exchange = rtu_exchange(with_strict(false), pdu);
    exchange.recognise = [loose = exchange.recognise, fits = std::move(fits)](const Candidate& candidate) {
      Match match = loose(candidate);
      if (match.kind != Match::Kind::reply) return match;
      const ByteView reply = rtu_pdu(candidate.bytes.first(match.length));
      if (!is_exception(reply) && !fits(reply)) match.kind = Match::Kind::mismatch;
      return match;
    };
    return exchange;
  }

  Dialect dialect_;
  std::shared_ptr<const Profile> profile_;
};

}  // namespace

Protocol conotec_float_protocol() {
  return {.name = "conotec-float",
          .family = "rtu",
          .is_binary = true,
          .default_profile = "conotec-dsfox-cl30",
          .max_read = 62,
          .max_write = 61,
          .make = make<ConotecDriver>};
}

}  // namespace rtugate
