#pragma once

#include <vector>

#include "importing/row_reader.h"

namespace rtugate {

/// Something to tell the user about a list.
struct Remark {
  /// 0 for the list as a whole.
  int line = 0;
  std::string message;
  /// Otherwise the row, or the list, could not be read.
  bool is_warning = false;
};

/// What only shows between rows. Makes the names unique, drops points whose decimals are lost, and warns of doubts.
void review_points(std::vector<ListedPoint>& points, const ImportSettings& settings, std::vector<Remark>& remarks);

}  // namespace rtugate
