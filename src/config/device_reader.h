#pragma once

#include "drivers/driver.h"
#include "profile/reading/profile_library.h"
#include "yaml/value.h"

namespace rtugate {

/// What a device takes from its line.
struct DeviceDefaults {
  SerialSettings serial;
  std::string protocol;
  TimingKeys timing;
  bool is_remote = false;
  bool takes_any_id = false;
};

/// `baud` and `format`.
SerialSettings read_serial(Section& keys, SerialSettings defaults);
void check_data_bits(const Value& where, const std::string& protocol, const SerialSettings& serial);

/// Nothing if it is too broken to be checked against its neighbours.
std::optional<Device> read_device(Section& keys, const DeviceDefaults& defaults, ProfileLibrary& library);
Device passed_through(Unit unit, const DeviceDefaults& defaults, ProfileLibrary& library, const Value& where);

/// False for a text instrument whose frames carry no address.
bool is_addressed(const Device& device);

/// Whether the address can be spelled in every request of the device's profile.
bool fits_frames(const Device& device);
void check_address(const Value& where, const Device& device);
/// Reports the options in `given` that neither the device's protocol nor its profile has.
void check_option_names(const std::vector<Value>& given, const Device& device, const Strings& of_profile);

/// The choices for the protocol's own options: those in `given`, and the defaults for the rest.
Options protocol_options(const std::string& protocol, const std::vector<Value>& given);

}  // namespace rtugate
