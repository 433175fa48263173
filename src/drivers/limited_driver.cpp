#include "drivers/limited_driver.h"

#include <algorithm>

#include "drivers/linked_reads.h"

namespace rtugate {
namespace {

using Combine = std::function<Pdu(const std::vector<Pdu>&)>;

// Runs the plans one after another. The first exception ends the request, under the client's own function code.
Plan in_sequence(std::vector<Plan> plans, ByteView request, Combine combine) {
  const auto answers = std::make_shared<std::vector<Pdu>>();
  const auto as_asked = [function = request[0]](Pdu refusal) {
    refusal[0] = function | kExceptionFlag;
    return refusal;
  };
  Plan whole;
  for (Plan& plan : plans) {
    if (plan.exchanges.empty()) return answer_at_once(as_asked(plan.answer(0)));
    for (Exchange& exchange : plan.exchanges) {
      const auto answer = &exchange == &plan.exchanges.back() ? plan.answer : nullptr;
      exchange.on_reply = [=, inner = std::move(exchange.on_reply)](ByteView frame) -> std::optional<Pdu> {
        std::optional<Pdu> result = inner ? inner(frame) : std::nullopt;
        if (!result && answer) result = answer(0);
        if (result && is_exception(*result)) return as_asked(*result);
        if (result) answers->push_back(*result);
        return std::nullopt;
      };
      whole.exchanges.push_back(std::move(exchange));
    }
  }
  whole.answer = [answers, combine = std::move(combine)](std::size_t) { return combine(*answers); };
  return whole;
}

// Joins the answers to the pieces of a read. In a dialect a register may be wider, and the byte count too.
Pdu joined_answer(const std::vector<Range>& pieces, const std::vector<Pdu>& answers) {
  const Table table = pieces[0].table;
  const auto header_of = [](const Pdu& answer) -> std::size_t { return answer.size() == 2U + answer[1] ? 2 : 3; };
  const std::size_t header = header_of(answers[0]);
  const std::size_t width = (answers[0].size() - header) / static_cast<std::size_t>(pieces[0].count);
  Pdu unfit = exception_for(answers[0], Exception::device_failure);
  Bytes data;
  std::size_t bits = 0;
  for (std::size_t n = 0; n < pieces.size(); ++n) {
    const auto count = static_cast<std::size_t>(pieces[n].count);
    const ByteView part = ByteView{answers[n]}.subspan(header_of(answers[n]));
    if (part.empty() || part.size() != (holds_bits(table) ? (count + 7) / 8 : count * width)) return unfit;
    if (!holds_bits(table)) append(data, part);
    for (std::size_t bit = 0; holds_bits(table) && bit < count; ++bit, ++bits) {
      if (bits % 8 == 0) data.push_back(0);
      data.back() |= low_byte((part[bit / 8] >> (bit % 8) & 1) << (bits % 8));
    }
  }
  if (header + data.size() > kLongestPdu) return unfit;
  Pdu whole = copy_of(ByteView{answers[0]}.first(header));
  whole.back() = low_byte(data.size());
  append(whole, data);
  return whole;
}

class LimitedDriver : public Driver {
 public:
  LimitedDriver(std::unique_ptr<Driver> inner, const Device& device)
      : inner_(std::move(inner)),
        profile_(device.profile ? device.profile : std::make_shared<Profile>()),
        max_read_(most_in_one_read(device, Table::holding)),
        max_write_(most_in_one_write(device, Table::holding)),
        max_bits_(most_in_one_read(device, Table::coil)) {
    if (!profile_->offers(function::write_registers)) max_write_ = 1;
  }

  Plan plan(ByteView request) override {
    const bool is_offered = profile_->offers(request[0]);
    if (!is_offered && !has_stand_in(request[0])) return refuse(request, Exception::illegal_function);
    if (const auto write = parse_write(request)) return with_write_delay(plan_write(request, *write));
    if (!is_offered) return refuse(request, check_request(request).value_or(Exception::illegal_function));
    if (const auto fault = check_other_write(request)) return refuse(request, *fault);
    if (const auto range = parse_read(request)) return plan_read(request, *range);
    return inner_->plan(request);
  }

  Plan gather(const std::vector<Range>& ranges) override { return gather_with_flags(*this, *profile_, ranges); }

  Cuts cuts_in(const Range& range) const override {
    Cuts cuts;
    if (!holds_bits(range.table) && range.count <= max_read_) return cuts;
    for (const Range& piece : split(range, holds_bits(range.table) ? max_bits_ : max_read_, false)) {
      if (piece.first > range.first) cuts.push_back(piece.first);
    }
    return cuts;
  }

  bool replies_name_sender() const override { return inner_->replies_name_sender(); }
  std::optional<Exchange> marker() override { return inner_->marker(); }

 private:
  bool has_stand_in(std::uint8_t code) const {
    return (code == function::write_registers && profile_->offers(function::write_register)) ||
           (code == function::write_register && profile_->offers(function::write_registers)) ||
           (code == function::write_coil && profile_->offers(function::write_coils));
  }

  Plan plan_read(ByteView request, const Range& range) {
    const std::vector<Range> pieces = split(range, holds_bits(range.table) ? max_bits_ : max_read_, false);
    if (pieces.size() == 1) return inner_->plan(request);
    std::vector<Plan> plans;
    plans.reserve(pieces.size());
    for (const Range& piece : pieces) plans.push_back(plan_piece(read_request(piece), piece, range, max_read_));
    return in_sequence(std::move(plans), request,
                       [pieces](const std::vector<Pdu>& answers) { return joined_answer(pieces, answers); });
  }

  // `most` is what one frame holds. Where no point says otherwise, a value of two registers starts at an even offset.
  Plan plan_piece(ByteView request, const Range& piece, const Range& whole, int most) {
    const auto points = profile_->points_in(piece);
    const auto is_torn = [&](const Point* point) {
      return point->encoding.is_64_bit() && whole.contains(point->range()) && !piece.contains(point->range());
    };
    if (std::any_of(points.begin(), points.end(), is_torn)) return refuse(request, Exception::illegal_address);
    Plan plan = inner_->plan(request);
    const auto goes_on = [&](const Point* point) { return point->range().end() > piece.end(); };
    const bool may_be_half =
        points.empty() && !holds_bits(piece.table) && most == 1 && (piece.first - whole.first) % 2 == 0;
    const bool is_cut =
        piece.end() < whole.end() && (may_be_half || std::any_of(points.begin(), points.end(), goes_on));
    if (is_cut && !plan.exchanges.empty()) plan.exchanges.back().holds = Hold::device;
    return plan;
  }

  Plan with_write_delay(Plan plan) const {
    for (Exchange& exchange : plan.exchanges) {
      if (exchange.changes_state) exchange.response_delay = std::max(exchange.response_delay, profile_->write_delay);
    }
    return plan;
  }

  Plan plan_write(ByteView request, const Write& write) {
    if (const auto fault = check(write)) return refuse(request, *fault);
    const bool are_bits = holds_bits(write.range.table);
    const int limit = are_bits ? max_bits_ : max_write_;
    if (request[0] != function::write_registers && write.range.count <= limit && profile_->offers(request[0]))
      return inner_->plan(request);
    const bool has_singles = profile_->offers(are_bits ? function::write_coil : function::write_register);
    std::vector<Plan> plans;
    for (const Range& piece : split(write.range, limit, true)) {
      const bool as_multiple = !has_singles || (limit > 1 && !stands_alone(piece));
      plans.push_back(plan_piece(write_request({piece, slice(write.values, write.range, piece)}, as_multiple), piece,
                                 write.range, limit));
    }
    return in_sequence(std::move(plans), request, [done = *write_answer(request)](const auto&) { return done; });
  }

  std::optional<Exception> check(const Write& write) const {
    const std::vector<const Point*> points = profile_->points_in(write.range);
    for (const Point* point : points) {
      if (point->encoding.bit_count == 0 && !point->writable) return Exception::illegal_address;
    }
    for (const Point* point : points) {
      if (!point->least && !point->most && point->allowed.empty() && !is_bcd(point->encoding.type)) continue;
      // Half of a value cannot be checked against its range.
      if (!write.range.contains(point->range())) return Exception::illegal_address;
      const Number value = decode_number(point->encoding, slice(write.values, write.range, point->range()));
      if (!point->allows(value)) return Exception::illegal_value;
    }
    return std::nullopt;
  }

  std::optional<Exception> check_other_write(ByteView request) const {
    const auto write = written_by(request);
    if (!write || !write->values.empty()) return write ? check(*write) : std::nullopt;
    // What a mask leaves in the register is unknown, so only its access can be checked.
    const auto fault = check({write->range, {0}});
    return fault == Exception::illegal_address ? fault : std::nullopt;
  }

  bool stands_alone(const Range& piece) const {
    const auto points = profile_->points_in({piece.table, piece.first, 1});
    return std::any_of(points.begin(), points.end(), [](const Point* point) { return point->single_write; });
  }

  int next_count(const Range& rest, int limit, bool for_write) const {
    const int count = std::min(rest.count, limit);
    // Where no points say otherwise, values of two registers are taken to start at even offsets.
    const bool is_blind =
        rest.count > limit && limit > 1 && profile_->points_in({rest.table, rest.first, limit + 1}).empty();
    if (!holds_bits(rest.table)) return is_blind ? limit / 2 * 2 : count;
    // A reply with three bytes of bits has the shape of a request, and then only its address tells it from one.
    return !for_write && count > 16 && count <= 24 && !replies_name_sender() ? 16 : count;
  }

  // Cuts between points where it can, so that a value of two registers is not torn.
  std::vector<Range> split(const Range& range, int limit, bool for_write) const {
    std::vector<Range> pieces;
    for (int first = range.first; first < range.end(); first = pieces.back().end()) {
      int end = first + next_count({range.table, first, range.end() - first}, limit, for_write);
      for (const Point* point : profile_->points_in({range.table, first, end - first})) {
        if (for_write && point->single_write) end = std::min(end, std::max(point->address, first + 1));
        if (point->address > first && point->range().end() > end && end < range.end())
          end = std::min(end, point->address);
      }
      pieces.push_back({range.table, first, end - first});
    }
    return pieces;
  }

  std::unique_ptr<Driver> inner_;
  std::shared_ptr<const Profile> profile_;
  int max_read_;
  int max_write_;
  int max_bits_;
};

}  // namespace

std::unique_ptr<Driver> with_limits(std::unique_ptr<Driver> driver, const Device& device) {
  return std::make_unique<LimitedDriver>(std::move(driver), device);
}

}  // namespace rtugate
