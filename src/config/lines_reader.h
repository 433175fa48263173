#pragma once

#include <map>

#include "config/config.h"
#include "profile/reading/profile_library.h"

namespace rtugate {

/// Keeps a unit from being claimed twice.
class UnitClaims {
 public:
  /// When every listener is tied to a line, each line has the units to itself.
  explicit UnitClaims(bool lines_share_units) : lines_share_units_(lines_share_units) {}

  /// `line` is empty for a unit that is on none. False, and reported, if it is taken.
  bool claim(int unit, const std::string& line, const Value& where);
  bool lines_share_units() const { return lines_share_units_; }

 private:
  bool lines_share_units_;
  std::map<std::pair<std::string, int>, Mark> claimed_;
};

void read_lines(const Value& value, ProfileLibrary& library, UnitClaims& claims, Config& config);

/// The index of the line that `name` names. Reports it if there is none.
std::optional<std::size_t> find_line(const Value& name, const Config& config);

}  // namespace rtugate
