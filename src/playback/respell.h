#pragma once

#include <optional>
#include <vector>

#include "profile/template.h"

namespace rtugate {

/// The fields of `frame`, if all of it has that shape and is for `address` or for nobody in particular.
std::optional<Readings> fields_of(const Template& shape, ByteView frame, std::optional<Address> address = {});

/// The frame with these fields. Nothing if one is missing or does not fit.
std::optional<Bytes> filled(const Template& shape, const Readings& fields, Address address);

/// Each field with 0, or with its first word.
Readings idle_fields(const Template& shape);

/// A frame that has one of the shapes `from`, as the device at `address` would send it in one of the shapes `to`: with
/// the same fields but for `changes`, and the right checksum. Nothing if that cannot be done.
std::optional<Bytes> respell(ByteView frame, const std::vector<Template>& from, const std::vector<Template>& to,
                             Address address, const Readings& changes = {});

}  // namespace rtugate
