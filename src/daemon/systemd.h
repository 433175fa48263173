#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "base/time.h"

/// The service's side of the stable protocols in sd_notify(3), sd_listen_fds(3) and sd_watchdog_enabled(3). libsystemd
/// would bring six more libraries into the process for them, and a megabyte of memory.
namespace rtugate::systemd {

bool awaits_news();
/// Lines of the form `KEY=value`. Does nothing without systemd.
void notify(std::string_view news);

/// The descriptors that this process was started with.
std::vector<int> passed_descriptors();
bool is_listening_for_tcp(int descriptor);

/// How long it waits for `WATCHDOG=1`, if it does.
std::optional<Duration> watchdog_time();

}  // namespace rtugate::systemd
