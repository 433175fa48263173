#include "importing/cells/spellings.h"

#include <algorithm>
#include <set>

#include "base/text.h"
#include "importing/cells/names.h"
#include "importing/cells/numbers.h"

namespace rtugate {
namespace {

std::optional<int> function_code(std::string_view word) {
  for (const std::string_view prefix : {"fc", "f"}) {
    if (word.starts_with(prefix) && word.size() > prefix.size()) word.remove_prefix(prefix.size());
  }
  const bool is_hex = word.starts_with("0x") || word.ends_with('h') || word == "0f";
  if (!is_hex) return word == "10" ? 16 : whole_number_in(word);  // There is no function 10, so it is hex.
  if (word.ends_with('h')) word.remove_suffix(1);
  const auto code = parse_integer((word.starts_with("0x") ? "" : "0x") + std::string{word});
  return code && *code < 128 ? std::optional{static_cast<int>(*code)} : std::nullopt;
}

// Those behind a word such as "function", as in "Values (function code 04)".
Strings codes_in(std::string_view title) {
  Strings codes;
  bool are_due = false;
  for (const std::string& word : words_of(title)) {
    const bool is_code = function_code(word) && (are_due || (word.starts_with("fc") && word.size() > 2));
    if (is_code) codes.push_back(word);
    are_due =
        is_code || is_among(word, "function functions fc funktionscode") || (are_due && is_among(word, "code codes"));
  }
  return codes;
}

bool is_write_code(int code) { return code == 5 || code == 6 || code == 15 || code == 16 || code == 22 || code == 23; }

}  // namespace

bool names_a_write(std::string_view functions) {
  return std::ranges::any_of(words_of(functions),
                             [](const std::string& word) { return is_write_code(function_code(word).value_or(0)); });
}

std::optional<Table> table_named(std::string_view cell) {
  std::string key = key_of(cell);
  // ">H" is a type.
  if (key.size() == 1 && cell.size() > 1) return std::nullopt;
  if (key.ends_with('s')) key.pop_back();
  const auto has = [&](const char* words) { return key.find(words) != std::string::npos; };
  const bool is_short = key.size() < 40;
  std::vector<Table> tables;
  if (is_among(key, "c co discreteoutput 0x 0xxxx") || (is_short && has("coil"))) tables.push_back(Table::coil);
  if (is_among(key, "d discrete inputstatu di 1x 1xxxx") || (is_short && has("discreteinput")))
    tables.push_back(Table::discrete);
  if (is_among(key, "h hr 4x 4xxxx") || (is_short && has("holding"))) tables.push_back(Table::holding);
  if (is_among(key, "i input ir 3x 3xxxx") || (is_short && has("inputreg"))) tables.push_back(Table::input);
  const bool names_two = has("holding") && has("input");
  return tables.size() == 1 && !names_two ? std::optional{tables[0]} : std::nullopt;
}

std::optional<Table> table_announced(std::string_view title) {
  const std::string key = key_of(title);
  const auto has = [&](const char* words) { return key.find(words) != std::string::npos; };
  if (has("holding")) return has("holdingreg") && !has("input") ? std::optional{Table::holding} : std::nullopt;
  if (has("inputreg")) return Table::input;
  // "Coil temperatures" and "Inputs" are about the machine.
  const std::string start = key_of(title.substr(0, title.find_first_of("(:-0123456789")));
  if (is_among(start, "coils coilstatus")) return Table::coil;
  if (is_among(start, "discreteinputs inputstatus")) return Table::discrete;
  const std::vector<Table> tables = tables_of_functions(joined(codes_in(title), " "));
  return tables.size() == 1 ? std::optional{tables[0]} : std::nullopt;
}

std::vector<Table> tables_of_functions(std::string_view cell) {
  std::set<Table> read;
  std::set<Table> written;
  for (const std::string& word : split(point_name_of(cell), '_')) {
    if (is_among(word,
                 "fc function code and or read write r w holding input coil coils discrete inputs register registers"))
      continue;
    const int code = function_code(word).value_or(0);
    if (code >= 1 && code <= 4) {
      read.insert(static_cast<Table>(code));
    } else if (code == 5 || code == 15) {
      written.insert(Table::coil);
    } else if (is_write_code(code)) {
      written.insert(Table::holding);
    } else {
      return {};
    }
  }
  if (read.empty()) read = written;
  if (read.empty() || holds_bits(*read.begin()) != holds_bits(*read.rbegin())) return {};
  if (!std::includes(read.begin(), read.end(), written.begin(), written.end())) return {};
  return {read.begin(), read.end()};
}

std::optional<ListedAccess> access_named(std::string_view cell) {
  const std::string key = key_of(cell);
  if (is_among(key, "r ro rd read readonly lesen nurlesen \u53EA\u8BFB \u8BFB")) return ListedAccess{true, false};
  if (is_among(key, "rw rdwr readwrite readandwrite writeread lesenschreiben \u8BFB\u5199"))
    return ListedAccess{true, true};
  if (is_among(key, "w wo write writeonly schreiben \u53EA\u5199")) return ListedAccess{false, true};
  // WR is "write" for some makers; taking it as readable too costs no more than an exception.
  return key == "wr" ? std::optional{ListedAccess{true, true}} : std::nullopt;
}

std::optional<bool> flag_in(std::string_view cell) {
  const std::string key = key_of(cell);
  if (is_among(key, "yes y true 1 x ja wahr")) return true;
  return is_among(key, "no n false 0 nein falsch") ? std::optional{false} : std::nullopt;
}

bool speaks_of_word_order(std::string_view title) {
  const std::string key = key_of(title);
  return std::ranges::any_of(Strings{"littleendian", "wordswap", "swappedword", "lowwordfirst", "lswfirst"},
                             [&](const std::string& words) { return key.find(words) != std::string::npos; });
}

std::optional<WordOrder> word_order_named(std::string_view cell) {
  const std::string key = key_of(cell);
  if (is_among(key, "abcd highfirst highwordfirst mswfirst bigendian")) return WordOrder::abcd;
  if (is_among(key, "cdab lowfirst lowwordfirst lswfirst")) return WordOrder::cdab;
  if (key == "badc") return WordOrder::badc;
  return key == "dcba" ? std::optional{WordOrder::dcba} : std::nullopt;
}

}  // namespace rtugate
