#include "drivers/linked_reads.h"

#include <algorithm>

#include "drivers/protocols.h"
#include "profile/flags.h"

namespace rtugate {
namespace {

// An address without a point may be one that the device refuses.
bool has_no_gap(const Profile& profile, const Range& range) {
  int reach = range.first;
  for (const Point* point : profile.points_in(range)) {
    if (!point->readable || point->address > reach) return false;
    reach = std::max(reach, point->range().end());
  }
  return reach >= range.end();
}

bool is_one_frame(const Driver& driver, const Range& whole, const Range& part) {
  const auto is_inside = [&](int cut) { return cut > part.first && cut < part.end(); };
  return std::ranges::none_of(driver.cuts_in(whole), is_inside);
}

// A flag or an exponent that is read a second time, on the other side of its value.
struct SecondLook {
  /// Null for an exponent.
  const Flag* flag = nullptr;
  /// Which of the gathered ranges hold the value and the flag.
  std::size_t value_in = 0, flag_in = 0;
  Range range;
  bool comes_first = false;
};

std::vector<SecondLook> second_looks(const Driver& driver, const Profile& profile, const std::vector<Range>& ranges) {
  std::vector<SecondLook> looks;
  for (std::size_t n = 0; n < ranges.size(); ++n) {
    for (const Point* point : profile.points_in(ranges[n])) {
      const auto add = [&](const Flag* flag, const Range& place) {
        for (std::size_t other = 0; other < ranges.size(); ++other) {
          if (!ranges[other].contains(place) ||
              (other == n && is_one_frame(driver, ranges[n], hull_of({place, point->range()}).value())))
            continue;
          looks.push_back({flag, n, other, place, std::pair{other, place.first} > std::pair{n, point->address}});
        }
      };
      for (const Flag& flag : flags_to_heed(*point, profile)) add(&flag, profile.point(flag.test.field)->range());
      if (const Point* exponent = exponent_of(*point, profile)) add(nullptr, exponent->range());
    }
  }
  return looks;
}

using EachAnswer = std::vector<std::optional<Pdu>>;

Plan read_each(Driver& driver, const std::vector<Range>& ranges, const std::shared_ptr<EachAnswer>& answers) {
  Plan whole;
  for (const Range& range : ranges) {
    Plan plan = driver.plan(read_request(range));
    const std::size_t index = answers->size();
    answers->push_back(plan.exchanges.empty() ? std::optional{plan.answer(0)} : std::nullopt);
    for (Exchange& exchange : plan.exchanges) {
      const auto at_end = &exchange == &plan.exchanges.back() ? plan.answer : nullptr;
      exchange.on_reply = [=, inner = std::move(exchange.on_reply)](ByteView frame) -> std::optional<Pdu> {
        std::optional<Pdu>& answer = (*answers)[index];
        if (!answer && inner) answer = inner(frame);
        if (!answer && at_end) answer = at_end(0);
        return std::nullopt;
      };
      whole.exchanges.push_back(std::move(exchange));
    }
  }
  return whole;
}

}  // namespace

Range frame_around(const Device& device, const Point& point, const Point* power) {
  const Profile& profile = *device.profile;
  Range frame = point.range();
  // With `share_reads: false`, reading the points between might clear them.
  if (device.protocol == "text" || device.is_overheard || !device.timing.strict || !device.timing.share_reads)
    return frame;
  std::vector<Range> wanted = ranges_of(flags_to_heed(point, profile), profile);
  if (power != nullptr) wanted.push_back(power->range());
  for (const Range& range : wanted) {
    const auto wider = hull_of({frame, range});
    if (wider && wider->count <= most_in_one_read(device, wider->table) && has_no_gap(profile, *wider) &&
        make_driver(device)->cuts_in(*wider).empty())
      frame = *wider;
  }
  return frame;
}

std::vector<Range> with_same_replies(const Device& device, std::vector<Range> ranges) {
  if (device.protocol != "text" || device.is_talker()) return ranges;
  const Profile& profile = *device.profile;
  std::vector<std::size_t> sent;
  for (const Range& range : ranges) std::ranges::copy(profile.commands_for(range), std::back_inserter(sent));
  const auto is_sent = [&](std::size_t command) { return std::ranges::count(sent, command) > 0; };
  std::vector<Range> runs;
  std::vector<Range> singles;
  for (const Point& point : profile.points) {
    const Range range = point.range();
    if (!point.text.read || !is_sent(*point.text.read) || !has_no_gap(profile, range) ||
        !std::ranges::all_of(profile.commands_for(range), is_sent))
      continue;
    const bool goes_on = !runs.empty() && runs.back().table == range.table && range.first <= runs.back().end() &&
                         range.end() - runs.back().first <= read_limit(range.table);
    if (goes_on) runs.back() = hull_of({runs.back(), range}).value();
    if (!goes_on) runs.push_back(range);
    singles.push_back(range);
  }
  // A run with one bad point is refused, which voids what was remembered before it. So its parts come after it.
  const std::vector<Range> asked = ranges;
  const auto add_new = [&](const std::vector<Range>& more) {
    for (const Range& range : more) {
      if (std::ranges::count(ranges, range) == 0) ranges.push_back(range);
    }
  };
  add_new(runs);
  if (ranges.size() > asked.size()) ranges.insert(ranges.end(), asked.begin(), asked.end());
  add_new(singles);
  return ranges;
}

Plan gather_with_flags(Driver& driver, const Profile& profile, const std::vector<Range>& ranges) {
  const std::vector<SecondLook> looks = second_looks(driver, profile, ranges);
  std::vector<Range> reads;
  std::vector<std::size_t> read_of(looks.size());
  const auto add_looks = [&](bool first) {
    const auto earlier = std::ssize(reads);
    for (std::size_t n = 0; n < looks.size(); ++n) {
      if (looks[n].comes_first != first) continue;
      read_of[n] =
          static_cast<std::size_t>(std::find(reads.begin() + earlier, reads.end(), looks[n].range) - reads.begin());
      if (read_of[n] == reads.size()) reads.push_back(looks[n].range);
    }
  };
  add_looks(true);
  const std::size_t own = reads.size();
  reads.insert(reads.end(), ranges.begin(), ranges.end());
  add_looks(false);

  const auto answers = std::make_shared<EachAnswer>();
  Plan plan = read_each(driver, reads, answers);
  plan.answer = [=, &profile](std::size_t index) {
    const auto seen = [&](const SecondLook& look, std::size_t read) -> std::optional<Words> {
      const auto words = parse_read_answer(reads[read], (*answers)[read].value());
      return words ? std::optional{slice(*words, reads[read], look.range)} : std::nullopt;
    };
    const auto is_clear = [&](const Flag& flag, const std::optional<Words>& words) {
      return words && passes(flag, *profile.point(flag.test.field), *words);
    };
    // Readers go by what is remembered. Where that would mislead them, the value is not remembered.
    for (std::size_t n = 0; n < looks.size(); ++n) {
      const SecondLook& look = looks[n];
      if (look.value_in != index) continue;
      const auto kept = seen(look, own + look.flag_in);
      const auto other = seen(look, read_of[n]);
      if (look.flag != nullptr ? is_clear(*look.flag, kept) && !is_clear(*look.flag, other) : kept && kept != other)
        return exception_for(read_request(ranges[index]), Exception::device_failure);
    }
    return (*answers)[own + index].value();
  };
  return plan;
}

}  // namespace rtugate
