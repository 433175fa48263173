#pragma once

#include <optional>
#include <string>
#include <vector>

#include "config/config.h"

namespace rtugate {

/// One value that a client can ask for, or a unit whose registers pass through unnamed.
struct MapRow {
  int unit = 0;
  std::string line, device;
  std::optional<Point> point;
  /// It is a run of plain registers or bits, of this many.
  int raw_count = 0;

  int count() const { return raw_count > 0 ? raw_count : point->encoding.size(); }
};

std::vector<MapRow> register_map(const Config& config);

/// As in a SCADA: 40001 for holding register 0, and six digits from 410000 on.
std::string reference_number(Table table, int address);

std::string map_as_table(const std::vector<MapRow>& rows);
std::string map_as_csv(const std::vector<MapRow>& rows);
std::string map_as_json(const std::vector<MapRow>& rows);

}  // namespace rtugate
