#include "line/reporter.h"

#include <fmt/core.h>

#include <algorithm>

#include "line/diagnosis.h"

namespace rtugate {
namespace {

const std::shared_ptr<const std::string>& cause_of(const Job& job) {
  static const auto marker = std::make_shared<const std::string>("marker");
  static const auto probe = std::make_shared<const std::string>("probe");
  if (job.is_probe() && (job.is_marker || (job.doubtful_tries == 0 && !job.got_reply))) return probe;
  return job.is_marker ? marker : job.request.client_name;
}

}  // namespace

void Reporter::port_opened(Time now) {
  if (is_port_missing())
    notices_.add(Notice::Level::info, setup_.is_remote ? "connected again" : "the port is open again", now);
  status_.port_open = true;
  status_.port_error.clear();
}

void Reporter::port_lost(const std::string& reason, const std::string& cause, Time now) {
  status_.port_cause = cause;
  if (reason != status_.port_error) notices_.add(Notice::Level::error, reason, now);
  if (status_.port_open) ++counters().port_losses;
  status_.port_error = reason;
  status_.port_open = status_.jammed = status_.unannounced_echo = status_.missing_echo = told_of_echo_ = false;
}

void Reporter::set_wrong_framing(bool is_wrong, Time now) {
  if (!std::exchange(status_.wrong_framing, is_wrong) && is_wrong)
    notices_.add(Notice::Level::warning, wrong_framing_diagnosis().text, now);
}

void Reporter::saw(Habit habit, Time now) {
  // The log is told once, since a habit costs nothing and may show seldom for years.
  if (habits_.insert_or_assign(habit, now).second) notices_.add(Notice::Level::info, warning_of(habit).text, now);
}

std::vector<PortWarning> Reporter::habits(Time now) const {
  std::vector<PortWarning> warnings;
  for (const auto& [habit, seen] : habits_) {
    if (now < seen + kHabitRemembered) warnings.push_back(warning_of(habit));
  }
  return warnings;
}

void Reporter::jammed(Time now) {
  ++counters().jams;
  if (!std::exchange(status_.jammed, true)) notices_.add(Notice::Level::error, jam_diagnosis().text, now);
}

void Reporter::frame_sent(const Job& job, const Bytes& frame, Time began, Duration gap, Time last_bit) {
  if (std::exchange(status_.jammed, false)) notices_.add(Notice::Level::info, "the line falls silent again", began);
  ++counters().frames_sent;
  if (job.device == nullptr) ++counters().broadcasts;
  shown_until_ = last_bit;
  if (sink_) sink_({std::nullopt, began, gap, frame, job.device, cause_of(job)});
}

void Reporter::heard(const Heard& heard, const Device* device, const Job* job) {
  if (heard.kind == Heard::Kind::echo) ++counters().echoes;
  if (heard.kind == Heard::Kind::stray) counters().stray_bytes += heard.bytes.size();
  if (heard.kind == Heard::Kind::foreign) ++counters().foreign_frames;
  if (heard.kind == Heard::Kind::other_master) {
    ++counters().other_master_frames;
    if (heard.at > std::exchange(counters().last_other_master, heard.at) + 10min)
      notices_.add(Notice::Level::warning, second_master_diagnosis().text, heard.at);
  }
  if (!sink_) return;
  const Time began = heard.at - (device != nullptr ? device->serial : setup_.serial).wire_time(heard.bytes.size());
  const Duration gap = std::max<Duration>(began - shown_until_, 0ms);
  shown_until_ = std::max(shown_until_, heard.at);
  const bool is_for_job = job != nullptr && job->device != nullptr && heard.kind != Heard::Kind::late &&
                          heard.kind != Heard::Kind::repeated;
  sink_({heard.kind, heard.at, gap, heard.bytes, device, is_for_job ? cause_of(*job) : nullptr, heard.departure.text});
}

void Reporter::request_overheard(const Bytes& frame, const Device* device, Time at) {
  static const auto name = std::make_shared<const std::string>("other master");
  const Time began = std::max(at - setup_.serial.wire_time(frame.size()), shown_until_);
  if (sink_) sink_({std::nullopt, began, began - shown_until_, frame, device, name});
  shown_until_ = at;
}

void Reporter::check_echo(const EchoWatch& echo, Time now) {
  status_.unannounced_echo = echo.is_unannounced();
  status_.missing_echo = echo.is_missing();
  if ((!echo.is_unannounced() && !echo.is_missing()) || std::exchange(told_of_echo_, true)) return;
  notices_.add(Notice::Level::warning,
               (echo.is_missing() ? missing_echo_diagnosis() : unannounced_echo_diagnosis()).text, now);
}

void Reporter::repeats(const Device& device, const DeviceCounters& counters, Time now) {
  notices_.add(Notice::Level::warning, fmt::format("{}: {}", device.label(), repeats_diagnosis(counters).text), now);
}

void Reporter::has_no_marker(const Device& device, Time now) {
  notices_.add(Notice::Level::warning,
               device.label() +
                   " does not answer its marker, so each lost frame costs it five timeouts; set \"marker: none\" on "
                   "it, and a \"response_timeout\" that covers its slowest reply",
               now);
}

void Reporter::state_changed(const Device& device, DeviceState state, const DeviceCounters& counters, Time now) {
  if (state == DeviceState::online) return notices_.add(Notice::Level::info, device.label() + " is online", now);
  notices_.add(Notice::Level::warning,
               fmt::format("{} is offline. {}", device.label(), diagnose(device, state, counters).text), now);
}

}  // namespace rtugate
