#include "drivers/text/register_space.h"

#include <algorithm>

namespace rtugate {

bool is_reserved(const Profile& profile, Table table, int address) {
  return std::any_of(profile.reserved.begin(), profile.reserved.end(),
                     [&](const Range& range) { return range.table == table && range.contains(address); });
}

bool can_read(const Profile& profile, const Range& range) {
  const std::vector<const Point*> points = profile.points_in(range);
  if (std::any_of(points.begin(), points.end(), [](const Point* point) { return !point->readable; })) return false;
  for (int address = range.first; address < range.end(); ++address) {
    const auto covers = [&](const Point* point) { return point->range().contains(address); };
    if (std::none_of(points.begin(), points.end(), covers) && !is_reserved(profile, range.table, address)) return false;
  }
  return true;
}

Pdu answer_from(const Profile& profile, const Range& range,
                const std::function<std::optional<Words>(const Point&)>& words_of) {
  Words values(static_cast<std::size_t>(range.count));
  for (const Point* point : profile.points_in(range)) {
    const auto words = words_of(*point);
    if (!words) return exception_for(read_request(range), Exception::device_failure);
    for (int address = std::max(point->address, range.first); address < std::min(point->range().end(), range.end());
         ++address) {
      values[static_cast<std::size_t>(address - range.first)] |=
          (*words)[static_cast<std::size_t>(address - point->address)];
    }
  }
  return read_answer(range.table, values);
}

}  // namespace rtugate
