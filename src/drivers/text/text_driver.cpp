#include "drivers/text/text_driver.h"

#include <algorithm>
#include <set>

#include "drivers/text/point_value.h"
#include "drivers/text/register_space.h"
#include "drivers/text/replies.h"
#include "drivers/text/text_stream.h"

namespace rtugate {
namespace {

// The points of one request that go out in the same command, with their registers.
using Written = std::vector<std::pair<const Point*, Words>>;

// Adds what the instrument holds now for the fields that the client did not write.
Spellings completed(Spellings values, const Template& request, const Readings& readings) {
  for (const auto& [name, reading] : readings) {
    const Template::Part* part = request.field(name);
    if (part == nullptr || reading.is_empty || reading.is_unfit) continue;
    values.try_emplace(name, part->format.is_text() ? Spelling{.text = reading.text}
                                                    : Spelling{.number = reading.number, .is_exact = true});
  }
  return values;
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
    const auto heard = std::make_shared<Replies>();
    Plan plan;
    for (const Range& range : ranges) {
      if (!can_read(*profile_, range)) return refuse(read_request(range), Exception::illegal_address);
      for (const std::size_t command : profile_->commands_for(range))
        add_query_once(plan, command, low_byte(range.table), heard);
    }
    plan.answer = [this, ranges, heard](std::size_t index) {
      const WordsOf words_of = words_in(*heard);
      return answer_from(*profile_, ranges[index],
                         [&](const Point& point) { return unless_flagged(point, *profile_, words_of); });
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

  std::optional<Exchange> marker() override {
    if (!profile_->marker) return std::nullopt;
    const Command& command = profile_->commands[*profile_->marker];
    Exchange exchange = make_exchange(command, 0, nullptr);
    exchange.frame = render(command.request, address_).value();
    exchange.on_reply = [this, &command](ByteView bytes) -> std::optional<Pdu> {
      const auto refusal = parse_reply(command, address_, bytes).refusal;
      return refusal ? std::optional{exception_for(Pdu{function::read_input}, *refusal)} : std::nullopt;
    };
    return exchange;
  }

 private:
  /// Takes a good reply's fields, and says whether the request may go on.
  using Judge = std::function<bool(const Readings&)>;

  /// The fields that each command of a request has brought.
  using Replies = std::map<std::size_t, Readings>;

  void add_query_once(Plan& plan, std::size_t command, std::uint8_t function, const std::shared_ptr<Replies>& heard) {
    if (!heard->try_emplace(command).second) return;
    add_query(plan, command, function, [heard, command](const Readings& readings) {
      (*heard)[command] = readings;
      return true;
    });
  }

  WordsOf words_in(const Replies& heard) const {
    return [this, &heard](const Point& point) {
      return words_from(point, point.text.read ? heard.at(*point.text.read) : last_seen_);
    };
  }

  // A ramp is asked for first, so that one which ends meanwhile has left the written value.
  void add_read_back(Plan& plan, std::uint8_t function, const Written& written) {
    const auto heard = std::make_shared<Replies>();
    for (const auto& each : written) {
      for (const Flag& flag : each.first->text.ramping_if) {
        if (const auto command = profile_->point(flag.test.field)->text.read)
          add_query_once(plan, *command, function, heard);
        if (plan.exchanges.back().holds == Hold::nothing) plan.exchanges.back().holds = Hold::device;
      }
    }
    add_query(plan, *written.front().first->text.read, function, [this, written, heard](const Readings& readings) {
      return std::all_of(written.begin(), written.end(), [&](const auto& each) {
        const std::vector<Flag>& ramps = each.first->text.ramping_if;
        return shows_written(*each.first, readings, each.second) ||
               (!ramps.empty() && judge_flags(ramps, *profile_, words_in(*heard)) == FlagsSay::good);
      });
    });
  }

  Plan plan_write(ByteView request, const Write& write) {
    const std::vector<const Point*> points = profile_->points_in(write.range);
    if (!can_write(write, points)) return refuse(request, Exception::illegal_address);
    Plan plan = answer_at_once(write_answer(request).value());
    std::set<std::string> groups;
    std::vector<Written> commands;
    for (const Point* point : points) {
      const Words words = slice(write.values, write.range, point->range());
      if (point->text.is_trigger && words[0] == 0) continue;
      if (!point->text.group.empty() && !groups.insert(point->text.group).second)
        return refuse(request, Exception::illegal_value);
      const auto goes_with = [&](const Written& others) {
        return !point->text.is_trigger && std::all_of(others.begin(), others.end(), [&](const auto& other) {
          const TextBinding& theirs = other.first->text;
          return theirs.write == point->text.write && theirs.read == point->text.read &&
                 theirs.written_field != point->text.written_field;
        });
      };
      const auto shared = std::find_if(commands.begin(), commands.end(), goes_with);
      (shared != commands.end() ? *shared : commands.emplace_back()).emplace_back(point, words);
    }
    for (const Written& written : commands) {
      if (!add_write(plan, request[0], written)) return refuse(request, Exception::illegal_value);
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

  bool add_write(Plan& plan, std::uint8_t function, const Written& written) {
    const TextBinding& binding = written.front().first->text;
    const std::span<const Command> steps = profile_->steps_of(binding.write.value());
    Spellings values;
    for (const auto& [point, words] : binding.is_trigger ? Written{} : written) {
      const auto spelling = spelling_of(*point, words);
      const auto fits = [&, &name = point->text.written_field](const Command& step) {
        return can_render(step.request, name, *spelling);
      };
      if (!spelling || !std::all_of(steps.begin(), steps.end(), fits)) return false;
      values[point->text.written_field] = *spelling;
    }
    const auto frames = add_read_of_others(plan, function, binding, values);
    const std::size_t first = plan.exchanges.size();
    add_steps(plan, steps, function, [written](const Readings& readings) {
      return std::all_of(written.begin(), written.end(), [&](const auto& each) {
        const auto echo = readings.find(each.first->text.written_field);
        return echo == readings.end() || each.first->text.is_trigger ||
               echoes_written(*each.first, echo->second, each.second);
      });
    });
    for (std::size_t n = 0; n < steps.size(); ++n) {
      Exchange& exchange = plan.exchanges[first + n];
      exchange.changes_state = exchange.reply_may_repeat = true;
      if (frames) {
        exchange.later_frame = {frames, &(*frames)[n]};
      } else {
        exchange.frame = render_fields(steps[n].request, address_, values).value();
      }
    }
    // An instrument that does not answer a write can refuse it unheard, and only reading back shows that.
    const bool verifies =
        std::any_of(written.begin(), written.end(), [](const auto& each) { return each.first->text.verify; });
    const bool reads_back = binding.read && (steps.back().replies.empty() || verifies);
    if (reads_back || steps.front().confirm) plan.exchanges.back().holds = Hold::device;
    if (reads_back) {
      add_read_back(plan, function, written);
    } else if (steps.front().confirm) {
      add_query(plan, *steps.front().confirm, function, [](const Readings&) { return true; });
    }
    return true;
  }

  // Null if the command has no fields but `values`. Otherwise its frames, which are made once the others are read.
  std::shared_ptr<std::vector<Bytes>> add_read_of_others(Plan& plan, std::uint8_t function, const TextBinding& binding,
                                                         const Spellings& values) {
    const std::span<const Command> steps = profile_->steps_of(binding.write.value());
    if (std::all_of(steps.begin(), steps.end(),
                    [&](const Command& step) { return render_fields(step.request, address_, values).has_value(); }))
      return nullptr;
    auto frames = std::make_shared<std::vector<Bytes>>(steps.size());
    add_query(plan, binding.read.value(), function, [this, steps, values, frames](const Readings& readings) {
      for (std::size_t n = 0; n < steps.size(); ++n) {
        auto frame = render_fields(steps[n].request, address_, completed(values, steps[n].request, readings));
        if (!frame) return false;
        (*frames)[n] = std::move(*frame);
      }
      return true;
    });
    plan.exchanges.back().holds = Hold::device;
    return frames;
  }

  void add_query(Plan& plan, std::size_t command, std::uint8_t function, const Judge& judge) {
    const std::span<const Command> steps = profile_->steps_of(command);
    const std::size_t first = plan.exchanges.size();
    add_steps(plan, steps, function, judge);
    for (std::size_t n = 0; n < steps.size(); ++n)
      plan.exchanges[first + n].frame = render(steps[n].request, address_).value();
  }

  // Leaves the frames to the caller. `judge` gets the fields of all replies, with the last of them.
  void add_steps(Plan& plan, std::span<const Command> steps, std::uint8_t function, const Judge& judge) {
    const auto heard = std::make_shared<Readings>();
    for (std::size_t n = 0; n < steps.size(); ++n) {
      const auto has_reply = [](const Command& step) { return !step.replies.empty(); };
      const bool is_last_reply =
          std::none_of(steps.begin() + static_cast<std::ptrdiff_t>(n) + 1, steps.end(), has_reply);
      Exchange exchange =
          make_exchange(steps[n], function, [heard, judge, is_last_reply, &step = steps[n]](const Readings& readings) {
            // They may be left from an earlier try, in which the step got another of its replies.
            for (const Template& reply : step.replies) {
              for (const std::string& name : reply.field_names()) heard->erase(name);
            }
            heard->insert(readings.begin(), readings.end());
            return !is_last_reply || judge(*heard);
          });
      exchange.holds = n + 1 < steps.size() ? Hold::line : Hold::nothing;
      exchange.steps_before = n;
      plan.exchanges.push_back(std::move(exchange));
    }
  }

  Exchange make_exchange(const Command& command, std::uint8_t function, Judge judge) {
    const Exchange::Expect unanswered =
        command.refusals.empty() ? Exchange::Expect::nothing : Exchange::Expect::maybe_reply;
    return {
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
        .shape = command.reply_shape(),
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
    if (exchange.later_frame) return refuse(request, Exception::no_path);
    if (!exchange.changes_state) continue;
    plan.exchanges.push_back({.frame = exchange.frame,
                              .expect = Exchange::Expect::nothing,
                              .reply_size = 0,
                              .changes_state = true,
                              .holds = exchange.holds == Hold::line ? Hold::line : Hold::nothing,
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
