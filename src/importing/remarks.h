#pragma once

#include <string>
#include <vector>

namespace rtugate {

/// Something to tell the user about a list.
struct Remark {
  /// 0 for the list as a whole.
  int line = 0;
  std::string message;
  /// Otherwise the row, or the list, could not be read.
  bool is_warning = false;
};

using Remarks = std::vector<Remark>;

}  // namespace rtugate
