#pragma once

#include "base/result.h"
#include "importing/settings.h"
#include "importing/sheet.h"

namespace rtugate {

/// The rows of a text file, or of that sheet of a workbook which holds the list.
Result<Sheet> sheet_in(const std::string& bytes, const ImportSettings& settings);

}  // namespace rtugate
