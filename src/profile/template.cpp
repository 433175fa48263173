#include "profile/template.h"

#include <algorithm>

namespace rtugate {

std::size_t Template::count(Part::Kind kind) const {
  return static_cast<std::size_t>(
      std::count_if(parts.begin(), parts.end(), [&](const Part& p) { return p.kind == kind; }));
}

const Template::Part* Template::field(std::string_view name) const {
  for (const Part& part : parts) {
    if (part.kind == Part::Kind::field && part.name == name) return &part;
  }
  if (!records) return nullptr;
  for (const auto& record : records->values) {
    if (const Part* part = record.second.field(name)) return part;
  }
  return nullptr;
}

Strings Template::field_names() const {
  Strings names;
  for (const Part& part : parts) {
    if (part.kind == Part::Kind::field && !part.name.empty()) names.push_back(part.name);
  }
  if (!records) return names;
  for (const auto& record : records->values) {
    for (std::string& name : record.second.field_names()) names.push_back(std::move(name));
  }
  return names;
}

std::size_t Template::check_ranges() const {
  return std::max<std::size_t>(count(Part::Kind::check_start), 1) *
         std::max<std::size_t>(count(Part::Kind::check_stop), 1);
}

bool Template::is_checked() const {
  bool is_covered = count(Part::Kind::check_start) == 0;
  std::size_t stops_left = count(Part::Kind::check_stop);
  for (const Part& part : parts) {
    if (part.kind == Part::Kind::check_start) is_covered = true;
    if (part.kind == Part::Kind::check || (part.kind == Part::Kind::check_stop && --stops_left == 0))
      is_covered = false;
    if (!is_covered && (part.kind == Part::Kind::records || (part.kind == Part::Kind::field && !part.name.empty())))
      return false;
  }
  return count(Part::Kind::check) > 0;
}

std::size_t Template::typical_size() const {
  constexpr std::size_t kTypicalField = 7;
  constexpr std::size_t kTypicalRecord = 16;
  std::size_t size = records ? kTypicalRecord * records->values.size() : 0;
  for (const Part& part : parts) {
    if (part.is_mark()) continue;
    if (part.kind == Part::Kind::literal) {
      size += part.literal.size();
    } else {
      size += part.format.has_fixed_size() ? part.format.longest() : kTypicalField;
    }
  }
  return size;
}

}  // namespace rtugate
