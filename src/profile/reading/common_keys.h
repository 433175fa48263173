#pragma once

#include "profile/encoding.h"
#include "yaml/value.h"

// Keys that mean the same wherever they stand.

namespace rtugate {

/// With `may_name_marker`, a `marker` that is neither `auto` nor `none` is left to the caller.
TimingKeys read_timing(Section& section, bool may_name_marker = false);

std::optional<Table> read_table(const Value& value);
std::optional<std::string> read_protocol(const Value& value, const Strings& names);
/// Letters, digits and signs, without control characters.
std::optional<std::string> read_name(const Value& value);

/// A device's address: a number, or a character such as `A`, which stands for its ASCII code.
std::optional<int> read_address(const Value& value);
bool is_letter_address(const Value& value);

/// With every digit.
std::optional<Number> read_number(const Value& value);
/// The least and the most, as in `[0, 500]`.
std::optional<std::pair<Number, Number>> read_ends(const Value& value);
/// What registers may hold. For BCD and the 64-bit types, hex gives their bits, as manuals do.
std::optional<Number> read_count(const Value& value, PointType type);

std::optional<WordOrder> read_word_order(const Value& value);
/// Applies `type`, `word_order`, `scale` and `offset` to `encoding`, where they are given.
void read_encoding(Section& section, Encoding& encoding);

}  // namespace rtugate
