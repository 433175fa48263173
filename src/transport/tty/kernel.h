#pragma once

#include <span>
#include <string>

#include "base/bytes.h"
#include "base/text.h"
#include "base/time.h"
#include "transport/tty/uart.h"

namespace rtugate {

/// The few system calls that a port makes, so that tests can stand in for hardware.
/// Each returns its result, or minus the error number.
class Kernel {
 public:
  virtual ~Kernel() = default;

  virtual int open(const std::string& path) = 0;
  virtual void close(int descriptor) = 0;
  virtual int lock(int descriptor) = 0;
  virtual int control(int descriptor, unsigned long request, void* argument) = 0;
  /// Drops what is buffered in both directions.
  virtual int flush(int descriptor) = 0;
  virtual int drain(int descriptor) = 0;
  virtual int read(int descriptor, std::span<std::uint8_t> buffer) = 0;
  virtual int write(int descriptor, ByteView bytes) = 0;
  /// An inotify descriptor that reports each opening and closing of `path`.
  virtual int watch_opens(const std::string& path) = 0;
  virtual Time now() = 0;
  virtual void sleep_until(Time time) = 0;

  virtual bool is_pseudo_terminal(int descriptor) = 0;
  virtual TtyDriver driver_of(int descriptor) = 0;
  virtual bool is_console(const std::string& path) = 0;
  /// Such as `minicom (pid 812)`; empty if no process that we may inspect has it open. The maker of a pseudo-terminal
  /// does not count.
  virtual std::string holder_of(const std::string& path) = 0;
  virtual std::string group_of(const std::string& path) = 0;
  virtual Strings gpio_chips() = 0;
};

Kernel& linux_kernel();

/// Owns a descriptor that came from a `Kernel`.
class Handle {
 public:
  Handle(Kernel& kernel, int descriptor) : kernel_(kernel), descriptor_(descriptor) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { reset(-1); }

  void reset(int descriptor) {
    if (descriptor_ >= 0) kernel_.close(descriptor_);
    descriptor_ = descriptor;
  }

  int get() const { return descriptor_; }
  int control(unsigned long request, void* argument = nullptr) const {
    return kernel_.control(descriptor_, request, argument);
  }

 private:
  Kernel& kernel_;
  int descriptor_;
};

}  // namespace rtugate
