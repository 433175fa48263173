#include "profile/reading/profile_library.h"

#include <fmt/core.h>

#include <filesystem>

#include "base/embedded.h"

namespace rtugate {

bool names_a_file(std::string_view name) { return name.find_first_of("/.") != std::string_view::npos; }

Strings builtin_profile_names() {
  Strings names;
  for (const EmbeddedFile& file : embedded_profiles()) names.emplace_back(file.name.substr(0, file.name.rfind('.')));
  return names;
}

Result<Source> find_profile(const std::string& name, const std::string& folder) {
  if (names_a_file(name)) {
    const std::string path = std::filesystem::path{folder} / name;
    auto source = read_source(path);
    if (source) return source;
    return Failure{fmt::format("cannot read {}: {}; check the path and its permissions", path, source.error())};
  }
  for (const EmbeddedFile& file : embedded_profiles()) {
    if (file.name == lower_case(name) + ".yaml") return Source{std::string{file.name}, std::string{file.content}};
  }
  return Failure{"no profile of that name is built in, and a file's name needs its .yaml; " +
                 suggestion(name, builtin_profile_names())};
}

LoadedProfile ProfileLibrary::load(const std::string& name, const Value& where, const std::vector<Value>& options) {
  if (name.empty()) {
    where.reject("name a built-in profile or a file");
    return {};
  }
  if (!entries_.contains(name)) {
    auto source = find_profile(name, std::filesystem::path{configuration_.file}.parent_path());
    if (!source) {
      where.reject(source.error());
      return {};
    }
    entries_[name] = {*source, parse_document(*source, configuration_.problems), {}};
  }
  Entry& entry = entries_[name];
  if (!entry.document) return {};
  Origin origin{entry.source.name, configuration_.problems};
  const Options chosen = choose_options(*entry.document, origin, options);
  const auto [variant, is_new] = entry.variants.try_emplace(chosen);
  if (is_new)
    variant->second = {read_profile(entry.source, *entry.document, chosen, protocols_, origin.problems), chosen};
  return variant->second;
}

std::vector<Source> ProfileLibrary::sources() const {
  std::vector<Source> all;
  for (const auto& entry : entries_) all.push_back(entry.second.source);
  return all;
}

}  // namespace rtugate
