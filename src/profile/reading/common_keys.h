#pragma once

#include "profile/encoding.h"
#include "yaml/value.h"

// Keys that mean the same wherever they stand.

namespace rtugate {

TimingKeys read_timing(Section& section);

std::optional<Table> read_table(const Value& value);
std::optional<std::string> read_protocol(const Value& value, const Strings& names);
/// Letters, digits and signs, without control characters.
std::optional<std::string> read_name(const Value& value);

/// Applies `type`, `word_order`, `scale` and `offset` to `encoding`, where they are given.
void read_encoding(Section& section, Encoding& encoding);

}  // namespace rtugate
