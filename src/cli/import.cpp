#include "importing/import.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>

#include "cli/commands.h"
#include "importing/cells/names.h"
#include "importing/cells/spellings.h"
#include "importing/headings.h"
#include "importing/summary.h"
#include "yaml/source.h"

namespace rtugate {
namespace {

std::optional<Failure> add_column(const std::string& column, ImportSettings& settings) {
  const std::size_t equals = column.find('=');
  if (equals == std::string::npos || key_of(column.substr(equals)).empty())
    return Failure{"--column takes what the column holds, and its heading or number, as in --column name=Signal"};
  Strings roles = role_names();
  roles.emplace_back("unused");
  const std::string role = lower_case(column.substr(0, equals));
  const auto found = std::ranges::find(roles, role);
  if (found == roles.end())
    return Failure{fmt::format("--column knows no {}; {}", in_quotes(role), suggestion(role, roles))};
  if (role == "unused") {
    settings.unused_columns.push_back(column.substr(equals + 1));
  } else {
    settings.columns[static_cast<Role>(found - roles.begin())] = column.substr(equals + 1);
  }
  return std::nullopt;
}

std::optional<Failure> add_type(const std::string& type, ImportSettings& settings) {
  const std::size_t equals = type.rfind('=');
  const bool has_spelling = equals != std::string::npos;
  ListedType meant = type_named(has_spelling ? type.substr(equals + 1) : type);
  if (meant.is_int) meant.choices.resize(1);
  if (meant.choices.size() != 1 || meant.length > 0)
    return Failure{fmt::format("--type {} names no type; write it as in --type Integer=int16", in_quotes(type))};
  settings.types[has_spelling ? key_of(type.substr(0, equals)) : ""] = meant;
  return std::nullopt;
}

Result<ImportSettings> import_settings(const ImportOptions& options) {
  ImportSettings settings{
      .encoding = options.encoding, .sheet = options.sheet, .word_order = word_order_named(options.word_order)};
  if (options.numbering == "0") settings.numbering = Numbering::from_zero;
  if (options.numbering == "1") settings.numbering = Numbering::from_one;
  if (options.numbering == "4xxxx") settings.numbering = Numbering::reference;
  if (!options.base.empty()) settings.is_hex = options.base == "hex";
  if (!options.pairs.empty()) settings.joins_pairs = options.pairs == "join";
  if (options.unit >= 0) settings.unit = options.unit;
  if (options.start >= 0) settings.start = options.start;
  for (const std::string& name : options.tables) {
    const auto table = table_named(name);
    if (table) (holds_bits(*table) ? settings.bit_table : settings.table) = table;
    settings.tables_follow_access |= !table;
  }
  for (const std::string& column : options.columns) {
    if (auto failure = add_column(column, settings)) return *failure;
  }
  for (const std::string& type : options.types) {
    if (auto failure = add_type(type, settings)) return *failure;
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
  for (const std::string& line : remark_lines(options.file, imported.remarks)) fmt::print(stderr, "{}\n", line);
  if (imported.profile.empty()) return Exit::usage;
  fmt::print("{}", imported.profile);
  if (std::fflush(stdout) != 0) return report(Exit::failure, "the profile could not be written in full");
  fmt::print(stderr, "{}: {}\n", options.file, joined(imported.summary, "\n  "));
  if (imported.is_complete()) return Exit::success;
  return report(Exit::failure, "the profile lacks the rows named above; mend them and import again");
}

}  // namespace rtugate
