#pragma once

#include <map>
#include <memory>

#include "profile/reading/profile_reader.h"

namespace rtugate {

/// A built-in profile's name is a plain word; anything with a `/` or a `.` in it is a file.
bool names_a_file(std::string_view name);
Strings builtin_profile_names();
/// A relative file is looked for in `folder`.
Result<Source> find_profile(const std::string& name, const std::string& folder);

/// Finds the profiles that a configuration names, and reads each only once.
class ProfileLibrary {
 public:
  ProfileLibrary(Origin& configuration, Strings protocols)
      : configuration_(configuration), protocols_(std::move(protocols)) {}

  /// `where` is blamed if there is no such profile.
  LoadedProfile load(const std::string& name, const Value& where, const std::vector<Value>& options);
  std::vector<Source> sources() const;

 private:
  struct Entry {
    Source source;
    std::optional<Node> document;
    std::map<Options, LoadedProfile> variants;
  };

  Origin& configuration_;
  Strings protocols_;
  std::map<std::string, Entry> entries_;
};

}  // namespace rtugate
