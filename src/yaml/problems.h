#pragma once

#include <compare>
#include <string>
#include <vector>

namespace rtugate {

/// A place in a file, counted from 1; 0 for the file as a whole.
struct Mark {
  int line = 0;
  int column = 0;

  auto operator<=>(const Mark&) const = default;
};

struct Problem {
  std::string file;
  Mark mark;
  std::string message;
  bool is_warning = false;

  bool operator==(const Problem&) const = default;
};

/// `file:line:column: message`
std::string to_string(const Problem& problem);

/// Everything that is wrong with a configuration and its profiles, so that all of it can be told at once.
class Problems {
 public:
  void add(Problem problem);
  std::size_t error_count() const { return errors_; }
  /// By file and place.
  std::vector<Problem> sorted() const;
  /// One line for each.
  std::string text() const;

 private:
  std::vector<Problem> problems_;
  std::size_t errors_ = 0;
  bool overflowed_ = false;
};

}  // namespace rtugate
