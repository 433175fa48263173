#include "cli/support/point_reads.h"

#include <algorithm>
#include <utility>

#include "drivers/linked_reads.h"

namespace rtugate {

Result<PointValue> PointReads::read(const Point& point) {
  const Profile& profile = *selection_.profile;
  const Device& device = *selection_.device;
  const Point& shown = point.real.empty() ? point : *profile.point(point.real);
  const std::vector<Flag>& flags = flags_to_heed(shown, profile);
  Range frame = frame_around(device, shown, profile.point(shown.power_point()));
  // The device may refuse an address between the points.
  if (frame != shown.range() && !words_in(frame) && client_.exception() < Exception::busy) frame = shown.range();
  const WordsOf words_of = [&](const Point& needed) -> std::optional<Words> {
    const Range range = frame.contains(needed.range()) ? frame : needed.range();
    const auto words = words_in(range);
    return words ? std::optional{slice(*words, range, needed.range())} : std::nullopt;
  };
  // A flag or an exponent may change between two requests. One that needs its own is read before the value and after
  // it.
  const Point* exponent = exponent_of(shown, profile);
  std::optional<Words> exponent_before;
  if (!std::ranges::all_of(companions_of(shown, profile), [&](const Range& range) { return frame.contains(range); })) {
    if (selection_.is_remembered && !device.is_overheard && !std::exchange(has_greeted_, true) &&
        !client_.greet_as_scan())
      broken_ = Failure{"the gateway does not promise values that are fresh from the device"};
    read_.clear();
    const FlagsSay before = judge_flags(flags, profile, words_of);
    if (before == FlagsSay::fault) return PointValue{};
    if (exponent != nullptr) exponent_before = words_of(*exponent);
    if (before == FlagsSay::unknown || (exponent != nullptr && !exponent_before)) return Failure{error_};
    read_.clear();
  }
  const auto value = value_of(point, profile, words_of);
  if (!value) return Failure{error_};
  if (exponent != nullptr && exponent_before && value->number && words_of(*exponent) != exponent_before)
    return Failure{"its power of ten changed while it was read; try again"};
  return *value;
}

std::optional<Words> PointReads::words_in(const Range& range) {
  const std::tuple key{range.table, range.first, range.count};
  auto known = read_.find(key);
  if (known == read_.end()) {
    Result<Words> words = broken_ ? Result<Words>{*broken_} : client_.read(selection_.unit, range);
    // A late answer of the gateway could pass for the next point's.
    if (!words && !client_.exception()) broken_ = words.failure();
    known = read_.emplace(key, std::move(words)).first;
  }
  if (known->second) return *known->second;
  error_ = known->second.error();
  return std::nullopt;
}

}  // namespace rtugate
