#include "drivers/text/text_driver.h"

#include <algorithm>
#include <set>

#include "drivers/text/register_space.h"
#include "drivers/text/replies.h"
#include "drivers/text/text_stream.h"

namespace rtugate {
namespace {

bool holds_same_value(const Point& point, const std::optional<Words>& found, const Words& written) {
  if (!found) return false;
  if (point.encoding.type == PointType::string) {
    return decode_string(point.encoding, *found) == trimmed(decode_string(point.encoding, written));
  }
  return nearly_equal(decode_raw(point.encoding, *found), decode_raw(point.encoding, written));
}

class TextDriver : public Driver {
 public:
  explicit TextDriver(const Device& device)
      : profile_(device.profile), address_(device.address), serial_(device.serial) {}

  Plan plan(ByteView request) override {
    if (const auto fault = check_data_request(request)) return refuse(request, *fault);
    if (const auto range = parse_read(request)) return gather({*range});
    return plan_write(request, parse_write(request).value());
  }

  Plan gather(const std::vector<Range>& ranges) override {
    const auto heard = std::make_shared<std::map<std::size_t, Readings>>();
    Plan plan;
    for (const Range& range : ranges) {
      if (!can_read(*profile_, range)) return refuse(read_request(range), Exception::illegal_address);
      for (const std::size_t command : profile_->commands_for(range)) {
        if (!heard->try_emplace(command).second) continue;
        plan.exchanges.push_back(query(command, low_byte(range.table), [heard, command](const Readings& readings) {
          (*heard)[command] = readings;
          return true;
        }));
      }
    }
    plan.answer = [this, ranges, heard](std::size_t index) {
      return answer_from(*profile_, ranges[index], [&](const Point& point) -> const Readings& {
        return point.text.read ? heard->at(*point.text.read) : last_seen_;
      });
    };
    return plan;
  }

  bool replies_name_sender() const override {
    const auto is_named = [](const Template& shape) { return shape.count(Template::Part::Kind::address) > 0; };
    return std::all_of(profile_->commands.begin(), profile_->commands.end(), [&](const Command& command) {
      return std::all_of(command.replies.begin(), command.replies.end(), is_named) &&
             std::all_of(command.refusals.begin(), command.refusals.end(),
                         [&](auto& no) { return is_named(no.shape); });
    });
  }

 private:
  /// Takes a good reply's fields, and says whether the request may go on.
  using Judge = std::function<bool(const Readings&)>;

  Plan plan_write(ByteView request, const Write& write) {
    const std::vector<const Point*> points = profile_->points_in(write.range);
    if (!can_write(write, points)) return refuse(request, Exception::illegal_address);
    Plan plan = answer_at_once(write_answer(request).value());
    std::set<std::string> groups;
    for (const Point* point : points) {
      const Words words = slice(write.values, write.range, point->range());
      if (point->text.is_trigger && words[0] == 0) continue;
      const bool clashes = !point->text.group.empty() && !groups.insert(point->text.group).second;
      if (clashes || !add_write(plan, request[0], *point, words)) return refuse(request, Exception::illegal_value);
    }
    return plan;
  }

  bool can_write(const Write& write, const std::vector<const Point*>& points) const {
    const auto is_whole = [&](const Point* point) { return point->writable && write.range.contains(point->range()); };
    if (!std::all_of(points.begin(), points.end(), is_whole)) return false;
    for (int address = write.range.first; address < write.range.end(); ++address) {
      if (std::any_of(points.begin(), points.end(), [&](const Point* p) { return p->range().contains(address); }))
        continue;
      // A client that writes a whole byte of coils cannot leave out the reserved ones.
      const bool off = write.values[static_cast<std::size_t>(address - write.range.first)] == 0;
      if (write.range.table != Table::coil || !off || !is_reserved(*profile_, Table::coil, address)) return false;
    }
    return true;
  }

  bool add_write(Plan& plan, std::uint8_t function, const Point& point, const Words& words) {
    const Command& command = profile_->commands[point.text.write.value()];
    const auto spelling = point.text.is_trigger ? Spelling{} : spelling_of(point, words);
    auto frame = spelling ? render(command.request, address_, *spelling) : std::nullopt;
    if (!frame) return false;
    Exchange exchange = make_exchange(command, std::move(*frame), function, [&point, words](const Readings& readings) {
      const auto echoed = readings.find("value");
      if (echoed == readings.end() || point.text.is_trigger) return true;
      return holds_same_value(point, words_from(point, {{point.text.fields.front(), echoed->second}}), words);
    });
    exchange.changes_state = exchange.reply_may_repeat = true;
    plan.exchanges.push_back(std::move(exchange));
    // An instrument that does not answer a write can refuse it unheard, and only reading back shows that.
    if (point.text.read && (command.replies.empty() || point.text.verify)) {
      plan.exchanges.push_back(query(*point.text.read, function, [&point, words](const Readings& readings) {
        return holds_same_value(point, words_from(point, readings), words);
      }));
    } else if (command.confirm) {
      plan.exchanges.push_back(query(*command.confirm, function, [](const Readings&) { return true; }));
    }
    return true;
  }

  Exchange query(std::size_t index, std::uint8_t function, Judge judge) {
    const Command& command = profile_->commands[index];
    return make_exchange(command, render(command.request, address_).value(), function, std::move(judge));
  }

  Exchange make_exchange(const Command& command, Bytes frame, std::uint8_t function, Judge judge) {
    const Exchange::Expect unanswered =
        command.refusals.empty() ? Exchange::Expect::nothing : Exchange::Expect::maybe_reply;
    return {
        .frame = std::move(frame),
        .expect = command.replies.empty() ? unanswered : Exchange::Expect::reply,
        .recognise = [this,
                      &command](const Candidate& candidate) { return match_reply(command, address_, candidate).match; },
        .on_reply = [this, &command, function, judge = std::move(judge)](ByteView bytes) -> std::optional<Pdu> {
          const TextReply reply = parse_reply(command, address_, bytes);
          for (const auto& [name, reading] : reply.readings) last_seen_[name] = reading;
          if (!reply.refusal && judge(reply.readings)) return std::nullopt;
          return exception_for({&function, 1}, reply.refusal.value_or(Exception::device_failure));
        },
        .reply_size = command.replies.empty() ? 0 : command.replies.front().typical_size(),
        .trailer = profile_->trailer,
        .pause_after = command.pause_after.value_or(Span{}).at(serial_),
        .response_delay = command.response_delay.value_or(Span{}).at(serial_),
    };
  }

  std::shared_ptr<const Profile> profile_;
  Address address_;
  SerialSettings serial_;
  Readings last_seen_;
};

}  // namespace

Plan text_broadcast_plan(Device device, ByteView request, Duration delay) {
  if (const auto fault = check_request(request)) return refuse(request, *fault);
  if (!parse_write(request)) return refuse(request, Exception::no_path);
  device.address = device.profile->broadcast_address.value();
  TextDriver driver{device};
  const Plan addressed = driver.plan(request);
  Plan plan = answer_at_once(addressed.answer(0));
  // Nobody answers, so nothing is read back or confirmed.
  for (const Exchange& exchange : addressed.exchanges) {
    if (!exchange.changes_state) continue;
    plan.exchanges.push_back({.frame = exchange.frame,
                              .expect = Exchange::Expect::nothing,
                              .reply_size = 0,
                              .changes_state = true,
                              .pause_after = std::max(delay, exchange.pause_after)});
  }
  return plan;
}

Protocol text_protocol() {
  return {.name = "text", .family = "text", .make = [](const Device& device) -> std::unique_ptr<Driver> {
            if (device.is_talker()) return make_text_stream(device);
            return std::make_unique<TextDriver>(device);
          }};
}

}  // namespace rtugate
