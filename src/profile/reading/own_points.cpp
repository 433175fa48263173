#include "profile/reading/own_points.h"

#include <fmt/core.h>

#include <algorithm>

#include "profile/reading/advice.h"
#include "profile/reading/common_keys.h"
#include "profile/reading/point_reader.h"

namespace rtugate {
namespace {

void warn_of_other_order(const Value& key, WordOrder order, const Profile& profile) {
  const auto differs = [&](const Point& point) {
    return point.encoding.type != PointType::string && point.encoding.size() > 1 && point.encoding.order != order;
  };
  if (const auto other = std::ranges::find_if(profile.points, differs); other != profile.points.end())
    key.warn(fmt::format("this is only for the points listed here; the profile's point {} stays {}",
                         in_quotes(other->name), to_string(other->encoding.order)));
}

}  // namespace

std::shared_ptr<const Profile> with_own_points(Section& device, std::shared_ptr<const Profile> profile) {
  const Value points = device["points"];
  const auto order = read_word_order(device["word_order"]);
  const bool states_numbering = device["numbering"].choice({"0"}).has_value();
  if (!points) {
    for (const char* key : {"word_order", "numbering"})
      device[key].forbid("is for the \"points\" of this device, and it lists none; a profile states its own");
    return profile;
  }
  if (profile && profile->protocol == "text") {
    points.forbid("cannot add to a text instrument, whose points need commands; copy its profile and add them there");
    return profile;
  }
  if (profile && order) warn_of_other_order(device["word_order"], *order, *profile);
  const auto whole = std::make_shared<Profile>(profile ? *profile : Profile{});
  read_points(points, *whole, nullptr, order.value_or(WordOrder::abcd));
  if (!states_numbering) warn_of_register_numbers(points);
  whole->fingerprint += "\n" + to_string(order.value_or(WordOrder::abcd)) + points.fingerprint();
  return whole;
}

}  // namespace rtugate
