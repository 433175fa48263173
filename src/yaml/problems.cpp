#include "yaml/problems.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

namespace rtugate {

std::string to_string(const Problem& problem) {
  const std::string place = problem.mark.line == 0 ? "" : fmt::format(":{}:{}", problem.mark.line, problem.mark.column);
  return fmt::format("{}{}: {}{}", problem.file, place, problem.is_warning ? "warning: " : "", problem.message);
}

void Problems::add(Problem problem) {
  constexpr std::size_t kMostProblems = 200;
  if (!problem.is_warning) ++errors_;
  if (std::count(problems_.begin(), problems_.end(), problem) > 0) return;
  if (problems_.size() >= (problem.is_warning ? kMostProblems / 2 : kMostProblems)) {
    overflowed_ = true;
    return;
  }
  problems_.push_back(std::move(problem));
}

std::vector<Problem> Problems::sorted() const {
  std::vector<Problem> all = problems_;
  std::stable_sort(all.begin(), all.end(), [](const Problem& a, const Problem& b) {
    return std::tie(a.file, a.mark) < std::tie(b.file, b.mark);
  });
  return all;
}

std::string Problems::text() const {
  std::string lines;
  for (const Problem& problem : sorted()) lines += to_string(problem) + "\n";
  return overflowed_ ? lines + "and more; mend these first\n" : lines;
}

}  // namespace rtugate
