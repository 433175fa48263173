#include "importing/word_pairs.h"

#include <fmt/core.h>

#include "importing/cells/names.h"

namespace rtugate {
namespace {

// A name that says "high" or "low".
struct Half {
  /// The name without that.
  Strings stem;
  bool is_high = false;
  /// It says that it is a word, as MSW does.
  bool is_sure = false;
};

// "EnergyHi" and "Pac1H" as two words.
std::string with_last_word_apart(std::string_view name) {
  const auto is_capital = [](char letter) { return letter >= 'A' && letter <= 'Z'; };
  std::string apart{name};
  const auto last = std::find_if(apart.rbegin(), apart.rend(), is_capital).base();
  if (last - apart.begin() > 1 && !is_capital(last[-2])) apart.insert(last - 1, ' ');
  return apart;
}

std::optional<Half> half_in(Strings words) {
  Half half;
  if (words.size() > 3 && words[1] == "word" && words[2] == "of") {
    words.erase(words.begin() + 2);
    std::rotate(words.begin(), words.begin() + 2, words.end());
  }
  for (const Strings& ending : {Strings{"word"}, {"16", "bits"}, {"16", "bit"}, {"16bit"}, {"16bits"}, {"register"}}) {
    if (words.size() > ending.size() + 1 && std::equal(ending.rbegin(), ending.rend(), words.rbegin())) {
      words.resize(words.size() - ending.size());
      half.is_sure = true;
    }
  }
  if (words.size() < 2) return std::nullopt;
  const std::string& last = words.back();
  half.is_high = is_among(last, "h hi high upper msb msw hiword highword");
  if (!half.is_high && !is_among(last, "l lo low lower lsb lsw loword lowword")) return std::nullopt;
  half.is_sure |= last.ends_with("sw") || last.ends_with("word");
  words.pop_back();
  half.stem = std::move(words);
  return half;
}

std::optional<Half> half_named(std::string_view name) {
  std::string text{name};
  for (const auto& [chinese, word] : {std::pair{"\u9AD8\u4F4D", " high"},
                                      {"\u4F4E\u4F4D", " low"},
                                      {"\u9AD8\u5B57", " high"},
                                      {"\u4F4E\u5B57", " low"},
                                      {"\u9AD816\u4F4D", " msw"},
                                      {"\u4F4E16\u4F4D", " lsw"}})
    replace_all(text, chinese, word);
  auto half = half_in(words_of(text));
  return half ? half : half_in(words_of(with_last_word_apart(name)));
}

class PairFinder {
 public:
  explicit PairFinder(const Columns& columns) : columns_(columns) {}

  /// The first's half, if the two are named as a pair.
  std::optional<Half> pair_of(const Entry& first, const Entry& second) const {
    if (second.place.address != first.place.address + 1 || first.place.tables != second.place.tables ||
        !is_whole_register(first) || !is_whole_register(second))
      return std::nullopt;
    for (const std::size_t place : columns_.name_places) {
      auto one = half_named(first.row->text(place));
      const auto other = half_named(second.row->text(place));
      if (!one || !other || one->stem != other->stem || one->is_high == other->is_high) continue;
      one->is_sure |= has_two_registers(first) || has_two_registers(second);
      return one;
    }
    return std::nullopt;
  }

  bool is_lone_half(const Entry& entry) const {
    const auto half = half_named(entry.name);
    return half && half->is_sure && is_whole_register(entry) && !has_two_registers(entry);
  }

 private:
  ListedType type_of(const Entry& entry) const { return type_named(columns_.cell(*entry.row, Role::type)); }

  bool is_whole_register(const Entry& entry) const {
    const ListedType type = type_of(entry);
    const bool is_in_bit_table = !entry.place.tables.empty() && holds_bits(entry.place.tables[0]);
    return !entry.place.bit && columns_.cell(*entry.row, Role::bit).empty() && type.bits == 0 && !is_in_bit_table &&
           !type.is(PointType::bit) && !type.is(PointType::string);
  }

  bool has_two_registers(const Entry& entry) const {
    const ListedType type = type_of(entry);
    return type.choices.size() == 1 && Encoding{type.choices[0]}.size() == 2;
  }

  const Columns& columns_;
};

Entry joined_pair(const Entry& first, const Entry& second, const Half& half, const Columns& columns) {
  // The high word has the sign. But one row may say nothing but its name.
  const auto says_type = [&](const Entry& entry) { return !columns.cell(*entry.row, Role::type).empty(); };
  const Entry& high = half.is_high ? first : second;
  const Entry& low = half.is_high ? second : first;
  Entry pair = says_type(low) && !says_type(high) ? low : high;
  pair.place.address = first.place.address;
  pair.may_continue = false;
  pair.pair_order = half.is_high ? WordOrder::abcd : WordOrder::cdab;
  const auto named = half_named(first.name);
  pair.name = named ? joined(named->stem, " ") : first.name;
  return pair;
}

bool agree_on_scale(const Entry& first, const Entry& second, const Columns& columns) {
  return std::ranges::all_of(
      std::array{Role::scale, Role::divisor, Role::decimals, Role::exponent, Role::formula, Role::unit, Role::offset},
      [&](Role role) {
        return columns.cell(*first.row, role) == columns.cell(*second.row, role) ||
               columns.cell(*second.row, role).empty();
      });
}

}  // namespace

void join_word_pairs(std::vector<Entry>& entries, const Columns& columns, const ImportSettings& settings,
                     Remarks& remarks, Strings& questions) {
  if (columns.is_own_map || settings.joins_pairs == false) return;
  const PairFinder finder{columns};
  std::vector<Entry> kept;
  Strings doubtful;
  for (std::size_t n = 0; n < entries.size(); ++n) {
    const Entry& first = entries[n];
    const auto half = n + 1 < entries.size() ? finder.pair_of(first, entries[n + 1]) : std::nullopt;
    if (!half) {
      kept.push_back(first);
      if (finder.is_lone_half(first))
        remarks.push_back({first.row->line, "its name says that it is only one word of a number", true});
      continue;
    }
    const Entry& second = entries[++n];
    if (!half->is_sure && !settings.joins_pairs)
      doubtful.push_back(fmt::format("{} on line {}", cited(joined(half->stem, " ")), first.row->line));
    Entry pair = joined_pair(first, second, *half, columns);
    if (agree_on_scale(pair, pair.row == first.row ? second : first, columns)) {
      kept.push_back(std::move(pair));
      continue;
    }
    for (const Entry* entry : {&first, &second})
      remarks.push_back({entry->row->line, "the high and the low word differ in scale or unit; make them one row"});
  }
  entries = std::move(kept);
  if (doubtful.empty()) return;
  questions.push_back(
      "rows that are named high and low may be the halves of one number, or two numbers such as limits. Add --pairs "
      "join or --pairs apart; if there are both kinds, first rename the limits. They are: " +
      joined(doubtful, ", "));
}

}  // namespace rtugate
