#pragma once

#include <map>
#include <set>

#include "profile/profile.h"
#include "yaml/value.h"

namespace rtugate {

/// Names that stand for pieces of text: `{name}` is replaced before a frame is read.
using Constants = std::map<std::string, std::string>;

Constants read_constants(const Value& value);
std::string filled_in(std::string text, const Constants& constants);

/// The frames of a text profile. A command becomes real when a point uses it, since the point's `with` completes it.
class CommandBook {
 public:
  /// Reads `frame`, `errors`, `commands` and `stream`.
  CommandBook(Section& top, Profile& profile);

  /// An index into the profile's commands; nothing if the command is missing or broken, which is reported.
  std::optional<std::size_t> use(const Value& name, const Constants& with);
  /// Whether the command says how it is confirmed, be it only by being sent.
  bool has_confirm(std::size_t index) const { return confirmed_.contains(index); }
  bool is_stream() const { return is_stream_; }
  void warn_of_unused() const;

 private:
  std::optional<std::size_t> build(const Value& definition, const Constants& with);
  static std::optional<Template> shape(const Value& body, const std::optional<std::string>& wrapper,
                                       const Constants& with, bool in_stream);
  bool add_replies(Command& command, const Value& replies, const Value& own_errors, const Constants& with);

  Profile& profile_;
  /// Nothing if it is broken.
  std::optional<std::string> request_frame_, reply_frame_;
  Value errors_;
  std::vector<Value> definitions_;
  bool is_stream_ = false;
  std::map<std::pair<std::string, Constants>, std::optional<std::size_t>> built_;
  std::set<std::string> used_;
  std::set<std::size_t> confirmed_;
};

}  // namespace rtugate
