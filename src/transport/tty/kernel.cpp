#include "transport/tty/kernel.h"

#include <asm/termbits.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <glob.h>
#include <grp.h>
#include <linux/major.h>
#include <sys/file.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <thread>

namespace rtugate {
namespace {

int or_error(long result) { return result < 0 ? -errno : static_cast<int>(result); }

std::string first_line_of(const std::string& path) {
  std::string line;
  std::getline(std::ifstream{path}, line);
  return line;
}

Strings paths_matching(const char* pattern) {
  glob_t found{};
  Strings paths;
  if (::glob(pattern, 0, nullptr, &found) == 0) paths.assign(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  ::globfree(&found);
  return paths;
}

std::filesystem::path real_path(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::canonical(path, ignored);
}

bool holds(const std::string& process_folder, const std::filesystem::path& device) {
  bool found = false;
  for (const std::string& link : paths_matching((process_folder + "/fd/*").c_str())) {
    std::error_code error;
    const std::filesystem::path file = std::filesystem::read_symlink(link, error);
    if (file.filename() == "ptmx" && device.parent_path() == "/dev/pts") return false;
    found |= !error && file == device;
  }
  return found;
}

class Linux : public Kernel {
 public:
  int open(const std::string& path) override {
    return or_error(::open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
  }
  void close(int descriptor) override { ::close(descriptor); }
  int lock(int descriptor) override { return or_error(::flock(descriptor, LOCK_EX | LOCK_NB)); }
  int control(int descriptor, unsigned long request, void* argument) override {
    return or_error(::ioctl(descriptor, request, argument));
  }
  int flush(int descriptor) override { return or_error(::ioctl(descriptor, TCFLSH, TCIOFLUSH)); }
  int drain(int descriptor) override { return or_error(::ioctl(descriptor, TCSBRK, 1)); }
  int read(int descriptor, std::span<std::uint8_t> buffer) override {
    return or_error(::read(descriptor, buffer.data(), buffer.size()));
  }
  int write(int descriptor, ByteView bytes) override {
    return or_error(::write(descriptor, bytes.data(), bytes.size()));
  }
  int watch_opens(const std::string& path) override {
    const int events = or_error(::inotify_init1(IN_NONBLOCK | IN_CLOEXEC));
    if (events >= 0) ::inotify_add_watch(events, path.c_str(), IN_OPEN | IN_CLOSE);
    return events;
  }
  Time now() override { return Clock::now(); }
  void sleep_until(Time time) override { std::this_thread::sleep_until(time); }

  bool is_pseudo_terminal(int descriptor) override {
    struct stat status {};
    return ::fstat(descriptor, &status) == 0 && major(status.st_rdev) >= UNIX98_PTY_SLAVE_MAJOR &&
           major(status.st_rdev) < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT;
  }

  TtyDriver driver_of(int descriptor) override {
    constexpr unsigned kUsbSerialMajor = 188;
    constexpr unsigned kUsbModemMajor = 166;
    struct stat status {};
    if (::fstat(descriptor, &status) != 0) return {};
    const unsigned kind = major(status.st_rdev);
    TtyDriver driver = driver_in_sysfs(fmt::format("/sys/dev/char/{}:{}", kind, minor(status.st_rdev)));
    driver.is_usb |= kind == kUsbSerialMajor || kind == kUsbModemMajor;  // A container may have no sysfs.
    return driver;
  }

  bool is_console(const std::string& path) override {
    const std::filesystem::path device = real_path(path);
    const Strings consoles = split(first_line_of("/sys/class/tty/console/active"), ' ');
    return device.parent_path() == "/dev" && std::count(consoles.begin(), consoles.end(), device.filename()) > 0;
  }

  std::string holder_of(const std::string& path) override {
    const std::filesystem::path device = real_path(path);
    Strings holders;
    for (const std::string& folder : paths_matching("/proc/[0-9]*")) {
      const std::string process = split(folder, '/')[2];
      if (process != std::to_string(::getpid()) && holds(folder, device))
        holders.push_back(fmt::format("{} (pid {})", first_line_of(folder + "/comm"), process));
    }
    return joined(holders, ", ");
  }

  std::string group_of(const std::string& path) override {
    struct stat status {};
    std::array<char, 4096> buffer{};
    group entry{};
    group* found = nullptr;
    if (::stat(path.c_str(), &status) == 0) ::getgrgid_r(status.st_gid, &entry, buffer.data(), buffer.size(), &found);
    return found != nullptr ? found->gr_name : "";
  }

  Strings gpio_chips() override { return paths_matching("/dev/gpiochip*"); }
};

}  // namespace

Kernel& linux_kernel() {
  static Linux kernel;
  return kernel;
}

}  // namespace rtugate
