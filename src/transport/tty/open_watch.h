#pragma once

#include <string>

#include "transport/tty/kernel.h"

namespace rtugate {

/// Other programs that open a port while we hold it. Root can, since nothing keeps it out.
class OpenWatch {
 public:
  OpenWatch(Kernel& kernel, const std::string& path) : kernel_(kernel), events_(kernel, kernel.watch_opens(path)) {}

  /// Readable when one comes or goes; negative if the kernel will not tell.
  int descriptor() const { return events_.get(); }
  void update();

  bool are_present() const { return present_ > 0; }
  /// For longer than it takes to look at the settings.
  bool have_stayed(Time now) const { return are_present() && now >= first_came_ + 200ms; }

 private:
  Kernel& kernel_;
  Handle events_;
  int present_ = 0;
  Time first_came_;
};

}  // namespace rtugate
