#pragma once

#include "profile/profile.h"
#include "yaml/value.h"

// Warnings of what is valid, but probably not what the writer meant.

namespace rtugate {

/// `replies` are the patterns that the point's value can come from.
void warn_of_binding(Section& keys, const Point& point, const std::vector<const Template*>& replies);

/// For a `stream` whose list of patterns looks like several kinds of message.
void warn_of_alternatives(const Value& where, const Point& point, const std::vector<const Template*>& replies);

/// Whether it could be a manual's 3xxxx or 4xxxx, so that a point at it wants `numbering: 0`.
inline bool looks_like_register_number(std::int64_t address) { return address > 30000 && address < 50000; }
/// For an address that looks like 30001 or 40001. `if_meant` says how to do without the warning. Returns whether it
/// has.
bool warn_of_register_number(const Value& address, std::string_view if_meant);
/// The same for the first such point.
void warn_of_register_numbers(const Value& points);

}  // namespace rtugate
