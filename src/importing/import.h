#pragma once

#include <string>

#include "importing/remarks.h"
#include "importing/settings.h"

namespace rtugate {

struct Imported {
  /// Empty if the list was refused as a whole.
  std::string profile;
  /// In the order of their lines, and then those about the whole list.
  Remarks remarks;
  /// A few sentences on what was read, and what to check first.
  Strings summary;

  bool is_complete() const;
};

/// Turns a register list, as a spreadsheet saved it, into a profile. Rows that cannot be read are left out and named.
Imported import_list(const std::string& bytes, const ImportSettings& settings);

}  // namespace rtugate
