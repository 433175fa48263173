#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "profile/profile.h"
#include "yaml/source.h"

namespace rtugate {

/// The frames of one of a profile's examples.
struct Sample {
  struct Frames {
    std::optional<Bytes> send, reply;
  };

  /// With the example's own options.
  std::shared_ptr<const Profile> profile;
  std::vector<Frames> frames;
  bool is_write = false;
};

/// The examples that succeed: first those that read, and each kind in the order of the file.
std::vector<Sample> samples_in(const Source& profile);

}  // namespace rtugate
