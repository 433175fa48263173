#include "transport/tty/uart.h"

#include <fstream>

#include "base/temporary_folder.h"
#include "support/helpers.h"

namespace rtugate {

TEST(Sysfs, NamesTheDriverBehindATty) {
  const TemporaryFolder folder;
  const std::filesystem::path root = folder.path();
  const auto add = [&](const std::string& device, const std::string& bus, const std::string& driver) {
    std::filesystem::create_directories(root / device / "tty");
    std::filesystem::create_symlink("..", root / device / "tty/device");
    std::filesystem::create_symlink("bus/" + bus, root / device / "subsystem");
    std::filesystem::create_symlink("drivers/" + driver, root / device / "driver");
    return root / device / "tty";
  };
  add("uart", "amba", "uart-pl011");
  add("uart/0", "serial-base", "ctrl");
  const TtyDriver uart = driver_in_sysfs(add("uart/0/0.0", "serial-base", "port"));
  EXPECT_EQ(uart.name, "uart-pl011");
  EXPECT_FALSE(uart.is_usb);

  const std::filesystem::path tty = add("ttyUSB0", "usb-serial", "ftdi_sio");
  std::ofstream{root / "ttyUSB0/latency_timer"} << "16\n";
  const TtyDriver adapter = driver_in_sysfs(tty);
  EXPECT_TRUE(adapter.is_usb);
  EXPECT_EQ(adapter.latency_timer, Duration{16ms});
  EXPECT_EQ(driver_in_sysfs(root / "missing").name, "");
}

}  // namespace rtugate
