#pragma once

#include <map>

#include "profile/profile.h"
#include "yaml/value.h"

namespace rtugate {

/// Names that stand for pieces of text: `{name}` is replaced before a frame is read.
using Constants = std::map<std::string, std::string>;

Constants read_constants(const Value& value);
std::string filled_in(std::string text, const Constants& constants);

/// Makes whole patterns of the parts that a profile writes, and reports what is wrong with them.
class FrameReader {
 public:
  /// Reads `request` and `reply` of the profile's `frame`.
  FrameReader(Section& frame, const Value& records, bool is_stream);
  /// For a command with a `frame` of its own.
  FrameReader overridden_by(const Value& frame) const;

  std::optional<Template> request(const Value& body, const Constants& with) const;
  /// Each of these takes one pattern or a list, and is false if one is broken.
  bool add_replies(Command& command, const Value& replies, const Constants& with) const;
  bool add_errors(Command& command, const Value& errors, const Constants& with) const;
  /// A reply with any text for its body, if the `frame` is enough to tell where that ends.
  std::optional<Template> any_reply() const;

 private:
  std::optional<Template> reply(const Value& body, const Constants& with) const;

  /// Nothing if it is broken.
  std::optional<std::string> request_frame_, reply_frame_;
  std::shared_ptr<const Records> records_;
  bool is_stream_ = false;
};

}  // namespace rtugate
