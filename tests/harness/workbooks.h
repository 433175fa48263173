#pragma once

#include <map>
#include <string>

namespace rtugate {

/// A zip archive of these files, by their names.
std::string zipped(const std::map<std::string, std::string>& files);

/// An .xlsx file. Each sheet is the content of its `worksheet` element, and so are `texts` and `styles` of theirs.
std::string workbook_of(const std::map<std::string, std::string>& sheets, const std::string& texts = "",
                        const std::string& styles = "");

}  // namespace rtugate
