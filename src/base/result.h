#pragma once

#include <string>
#include <utility>
#include <variant>

namespace rtugate {

/// What went wrong, in words for the user.
struct Failure {
  std::string message;
};

/// A value, or the reason that there is none.
template <typename Value>
class [[nodiscard]] Result {
 public:
  Result(Value value) : state_(std::move(value)) {}
  Result(Failure failure) : state_(std::move(failure)) {}

  explicit operator bool() const { return state_.index() == 0; }
  Value& operator*() { return std::get<0>(state_); }
  const Value& operator*() const { return std::get<0>(state_); }
  Value* operator->() { return &**this; }
  const Value* operator->() const { return &**this; }
  const Failure& failure() const { return std::get<1>(state_); }
  const std::string& error() const { return failure().message; }

 private:
  std::variant<Value, Failure> state_;
};

}  // namespace rtugate
