#pragma once

#include <string>

#include "drivers/driver.h"

// The devices' side of Modbus RTU, Modbus ASCII and the text protocol of lookalike.yaml.

namespace rtugate::simulation {

struct FrameContent {
  Address address{};
  Pdu request;
};

/// What a frame of the gateway's asks for, as a Modbus request.
FrameContent parse_request_frame(const Bytes& frame);
Bytes reply_frame(const Device& device, Address sender, const Pdu& answer);
/// The frame as a device would have spelled it, or nothing if its checksum is wrong.
std::optional<Bytes> checked_frame(const Bytes& frame);

}  // namespace rtugate::simulation
