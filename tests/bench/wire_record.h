#pragma once

#include <deque>
#include <mutex>

#include "simulator/virtual_line.h"

namespace rtugate::bench {

/// What went over some lines, for whoever has to explain a wrong answer afterwards. It must outlive the lines.
class WireRecord {
 public:
  /// Returns the wiring, which then notes each request, and each reply as its fault has left it.
  simulator::Wiring tap(const std::string& line, simulator::Wiring wiring);
  void mark(std::string text);
  /// The marks since the last call and the frames near them, a line each. It then forgets what no later mark can need.
  std::string take_around_marks();

 private:
  struct Entry {
    Time at;
    std::string text;
  };

  void note(std::string text);

  const Time began_ = Clock::now();
  std::mutex mutex_;
  std::deque<Entry> entries_;
  std::vector<Time> marks_;
};

}  // namespace rtugate::bench
