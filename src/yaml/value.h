#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/text.h"
#include "base/timing.h"
#include "yaml/document.h"

namespace rtugate {

/// Where a file's problems go.
struct Origin {
  std::string file;
  Problems& problems;
};

/// One value of a file, or the absence of one. Each conversion gives nothing if it is absent, and reports what is
/// wrong and gives nothing if it is of the wrong kind.
class Value {
 public:
  Value(const Node* node, Mark mark, std::string key, Origin& origin)
      : node_(node), mark_(mark), key_(std::move(key)), origin_(&origin) {}

  explicit operator bool() const { return node_ != nullptr; }
  bool is_map() const { return node_ != nullptr && node_->kind == Node::Kind::map; }
  bool is_list() const { return node_ != nullptr && node_->kind == Node::Kind::list; }
  const std::string& key() const { return key_; }
  Mark mark() const { return mark_; }
  /// A key that is not there, to be blamed at this place.
  Value absent(std::string key) const { return {nullptr, mark_, std::move(key), *origin_}; }

  std::optional<std::string> text() const;
  std::optional<int> integer(int least, int most) const;
  std::optional<double> number() const;
  std::optional<bool> flag() const;
  /// An index into `choices`, whatever the case.
  std::optional<std::size_t> choice(const Strings& choices) const;
  /// `5` or `5-9`.
  std::optional<std::pair<int, int>> interval(int least, int most) const;
  /// In `us`, `ms`, `s`, `min` or `char`.
  std::optional<Span> span() const;
  std::optional<Duration> duration() const;

  /// A single value counts as a list of one.
  std::vector<Value> list() const;
  /// A map whose keys are the user's to choose.
  std::vector<Value> entries() const;

  /// The same for values with the same content, wherever they stand.
  std::string fingerprint() const;

  void error(const std::string& message) const { origin_->problems.add({origin_->file, mark_, message}); }
  void warn(const std::string& message) const { origin_->problems.add({origin_->file, mark_, message, true}); }
  /// Reports `"key" is "value"; wanted`.
  void reject(const std::string& wanted) const;
  /// Reports the key, if it is present, as out of place.
  void forbid(const std::string& reason) const;

 private:
  friend class Section;

  const Node* node_;
  Mark mark_;
  std::string key_;
  Origin* origin_;
};

/// A map with fixed keys. When it ends, it reports the keys that nobody asked for.
class Section {
 public:
  /// `what` completes "unknown key ... in".
  Section(Value value, std::string what);
  Section(const Section&) = delete;
  Section& operator=(const Section&) = delete;
  ~Section();

  Value operator[](const std::string& key);
  /// `example` completes "add".
  Value require(const std::string& key, const std::string& example);
  const Value& whole() const { return value_; }
  void rename(std::string what) { what_ = std::move(what); }

 private:
  Value value_;
  std::string what_;
  Strings known_;
};

}  // namespace rtugate
