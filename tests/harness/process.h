#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>

#include "base/temporary_folder.h"
#include "base/text.h"

namespace rtugate {

/// How long a test waits for something that should come at once. Only a failing test takes that long.
inline constexpr Duration kPatience = 30s;

/// Tries until `condition` holds or patience is lost.
bool eventually(const std::function<bool()>& condition, Duration patience = kPatience);

std::string read_file(const std::string& path);
void write_file(const std::string& path, std::string_view content);

inline bool is_emulated() { return !std::string_view{RTUGATE_EMULATOR}.empty(); }
/// The command that runs the built program with these arguments.
Strings rtugate_with(const Strings& arguments);

/// A child process, which is ended when this is.
class Process {
 public:
  /// `environment` holds NAME=value entries. `passed` becomes its descriptor 3.
  explicit Process(const Strings& command, const Strings& environment = {}, int passed = -1);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  pid_t pid() const { return pid_; }
  void signal(int number) const;
  bool is_running();
  /// The exit code; 128 plus the signal if it was killed, -1 if it would not end.
  int wait(Duration patience = kPatience);
  std::string output() const { return read_file(folder_.path() + "/output"); }
  std::string errors() const { return read_file(folder_.path() + "/errors"); }
  /// Waits for `text` in either.
  bool prints(const std::string& text);

 private:
  TemporaryFolder folder_;
  pid_t pid_ = -1;
  std::optional<int> code_;
};

struct Finished {
  int code = 0;
  std::string output, errors;
};

Finished run(const Strings& command, Duration patience = kPatience);

}  // namespace rtugate
