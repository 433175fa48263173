#include <stdexcept>

#include "config/profile_examples.h"
#include "fuzz/targets.h"
#include "harness/workbooks.h"
#include "importing/import.h"

namespace rtugate {
namespace {

void check_import(const std::string& list) {
  if (!import_list(list, {}).profile.empty()) throw std::logic_error("the numbering is never guessed");
  for (const Numbering numbering : {Numbering::from_zero, Numbering::from_one, Numbering::reference}) {
    const Imported imported = import_list(list, {.numbering = numbering,
                                                 .tables_follow_access = numbering == Numbering::from_one,
                                                 .joins_pairs = true,
                                                 .types = {{"", type_named("uint16")}}});
    if (imported.profile.empty()) {
      if (imported.is_complete()) throw std::logic_error("a refusal has a cause");
      continue;
    }
    Problems problems;
    check_profile({"imported.yaml", imported.profile}, problems);
    if (problems.error_count() > 0) throw std::logic_error("the profile opens: " + problems.text());
  }
}

}  // namespace

// Changes to a packed workbook rarely get past its checksums. So XML is packed here: a sheet, its texts and its styles,
// with a form feed between them.
void fuzz_import(ByteView input) {
  const std::string list{text_of(input)};
  if (!list.starts_with('<')) return check_import(list);
  Strings parts = split(list, '\f');
  parts.resize(3);
  check_import(workbook_of({{"List", parts[0]}}, parts[1], parts[2]));
}

}  // namespace rtugate
