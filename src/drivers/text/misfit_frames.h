#pragma once

#include "profile/profile.h"

namespace rtugate {

/// Looks among the bytes that a stream's patterns have left over for whole frames with other contents, such as an
/// overload that is shown as ^^^^.
class MisfitFrames {
 public:
  MisfitFrames(const Profile& profile, Address address) : profile_(profile), address_(address) {}

  /// The kinds of the frames that these bytes complete. A checksum must fit one of `check_ranges`.
  std::vector<const Message*> hear(ByteView bytes, std::uint32_t check_ranges);
  /// Call after each frame that fits.
  void clear() { strays_.clear(); }

 private:
  std::size_t length_at(std::size_t at, const Template& outline, std::uint32_t check_ranges) const;

  const Profile& profile_;
  Address address_;
  Bytes strays_;
};

}  // namespace rtugate
