#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "profile/encoding.h"

namespace rtugate {

/// What a maker's word for a type says.
struct ListedType {
  /// Several for a word such as "unsigned", which leaves the size open. None for an unknown word.
  std::vector<PointType> choices;
  /// The number in `STRING(16)`, or 0.
  int length = 0;
  /// For less than a register, such as a byte; else 0.
  int bits = 0;
  /// WORD is unsigned by its definition, but makers use it for any 16 bits.
  bool may_be_signed = false;
  /// INT has 16 bits for a PLC's programmer, and 32 in C.
  bool is_int = false;
  std::optional<WordOrder> order;

  bool is_known() const { return !choices.empty(); }
  bool is(PointType type) const { return choices.size() == 1 && choices[0] == type; }
};

ListedType type_named(std::string_view cell);

/// The decimals that a format such as `FIX2` stands for; 0 for one without a scale, and nothing for an unknown one.
std::optional<int> decimals_of_format(std::string_view cell);

/// The same type with a sign, or with twice the registers; nothing if there is none.
std::optional<PointType> signed_form(PointType type);
std::optional<PointType> doubled_form(PointType type);
bool is_signed_integer(PointType type);

}  // namespace rtugate
