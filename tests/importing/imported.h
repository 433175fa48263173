#pragma once

#include "config/profile_examples.h"
#include "importing/import.h"
#include "support/helpers.h"

namespace rtugate {

inline const ImportSettings kFromZero{.numbering = Numbering::from_zero};
inline const ImportSettings kByReference{.numbering = Numbering::reference};

/// The remarks, and then the profile, which must open.
inline std::string imported(const std::string& list, const ImportSettings& settings = kFromZero) {
  const Imported result = import_list(list, settings);
  Problems problems;
  if (!result.profile.empty()) check_profile({"list.yaml", result.profile}, problems);
  EXPECT_EQ(problems.error_count(), 0U) << problems.text();
  std::string all;
  for (const Remark& remark : result.remarks)
    all += (remark.is_warning ? "warning " : "error ") + std::to_string(remark.line) + ": " + remark.message + "\n";
  return all + result.profile;
}

inline auto is_whole() { return AllOf(Not(HasSubstr("error")), HasSubstr("points:")); }
/// The list is refused, with a question that has these words.
inline auto asks(const std::string& words) { return AllOf(HasSubstr(words), Not(HasSubstr("points:\n"))); }

}  // namespace rtugate
