#pragma once

#include <memory>

#include "profile/profile.h"
#include "yaml/value.h"

namespace rtugate {

struct LoadedProfile {
  std::shared_ptr<const Profile> profile;
  Options options;

  Strings option_names() const;
};

/// A key at the top of a profile, read without judging the others.
Value top_key(const Node& document, const std::string& key, Origin& origin);

/// The choices for a profile's options: those in `given`, and the first for the rest.
Options choose_options(const Node& document, Origin& origin, const std::vector<Value>& given);

/// `protocols` are those that it may name. Null if `problems` gained an error.
std::shared_ptr<const Profile> read_profile(const Source& source, const Node& document, const Options& chosen,
                                            const Strings& protocols, Problems& problems);

}  // namespace rtugate
