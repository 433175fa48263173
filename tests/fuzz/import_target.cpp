#include <stdexcept>

#include "config/profile_examples.h"
#include "fuzz/targets.h"
#include "importing/import.h"

namespace rtugate {

void fuzz_import(ByteView input) {
  const std::string list{text_of(input)};
  if (!import_list(list, {}).profile.empty()) throw std::logic_error("the numbering is never guessed");
  for (const Numbering numbering : {Numbering::from_zero, Numbering::from_one, Numbering::reference}) {
    const Imported imported = import_list(list, {.numbering = numbering});
    if (imported.profile.empty()) {
      if (imported.is_complete()) throw std::logic_error("a refusal has a cause");
      continue;
    }
    Problems problems;
    check_profile({"imported.yaml", imported.profile}, problems);
    if (problems.error_count() > 0) throw std::logic_error("the profile opens: " + problems.text());
  }
}

}  // namespace rtugate
