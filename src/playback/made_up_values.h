#pragma once

#include <optional>
#include <vector>

#include "profile/profile.h"
#include "simulator/modbus_device.h"

namespace rtugate {

/// Registers that the point takes for a value, within its limits. Nothing if none is found.
std::optional<Words> made_up_words(const Point& point);

/// A Modbus device with the points of these profiles, which keeps what is written. Every other address exists too:
/// it holds 0, or its own number if the device has no points.
simulator::PduServer device_from_points(const std::vector<const Profile*>& profiles);

}  // namespace rtugate
