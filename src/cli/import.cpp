#include "importing/import.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>

#include "cli/commands.h"
#include "importing/headings.h"
#include "importing/names.h"
#include "importing/spellings.h"
#include "yaml/source.h"

namespace rtugate {
namespace {

Result<ImportSettings> import_settings(const ImportOptions& options) {
  ImportSettings settings{.encoding = options.encoding,
                          .sheet = options.sheet,
                          .word_order = word_order_named(options.word_order),
                          .table = table_named(options.table)};
  if (options.numbering == "0") settings.numbering = Numbering::from_zero;
  if (options.numbering == "1") settings.numbering = Numbering::from_one;
  if (options.numbering == "4xxxx") settings.numbering = Numbering::reference;
  if (!options.base.empty()) settings.is_hex = options.base == "hex";
  if (options.unit >= 0) settings.unit = options.unit;
  const Strings roles = role_names();
  for (const std::string& column : options.columns) {
    const std::size_t equals = column.find('=');
    if (equals == std::string::npos || key_of(column.substr(equals)).empty())
      return Failure{"--column takes what the column holds and its heading, as in --column name=Signal"};
    const std::string role = lower_case(column.substr(0, equals));
    const auto found = std::find(roles.begin(), roles.end(), role);
    if (found == roles.end())
      return Failure{fmt::format("--column knows no {}; {}", in_quotes(role), suggestion(role, roles))};
    settings.columns[static_cast<Role>(found - roles.begin())] = column.substr(equals + 1);
  }
  for (const std::string& type : options.types) {
    const std::size_t equals = type.rfind('=');
    const bool has_spelling = equals != std::string::npos;
    const ListedType meant = type_named(has_spelling ? type.substr(equals + 1) : type);
    if (meant.choices.size() != 1 || meant.length > 0)
      return Failure{fmt::format("--type {} names no type; write it as in --type Integer=int16", in_quotes(type))};
    settings.types[has_spelling ? key_of(type.substr(0, equals)) : ""] = meant.choices.front();
  }
  return settings;
}

}  // namespace

Exit import_command(const ImportOptions& options) {
  const auto settings = import_settings(options);
  if (!settings) return report(Exit::usage, settings.error());
  const auto source = read_source(options.file, kLargestList);
  if (!source) return report(Exit::usage, fmt::format("{}: {}", options.file, source.error()));
  const Imported imported = import_list(source->bytes, *settings);
  for (const Remark& remark : imported.remarks) {
    fmt::print(stderr, "{}{}: {}{}\n", options.file, remark.line > 0 ? fmt::format(":{}", remark.line) : "",
               remark.is_warning ? "warning: " : "", remark.message);
  }
  if (imported.profile.empty()) return Exit::usage;
  fmt::print("{}", imported.profile);
  if (std::fflush(stdout) != 0) return report(Exit::failure, "the profile could not be written in full");
  if (imported.is_complete()) return Exit::success;
  return report(Exit::failure, "the profile lacks the rows named above; mend them and import again");
}

}  // namespace rtugate
