#include "daemon/recorder.h"

#include <csignal>
#include <random>

#include "daemon/log.h"

namespace rtugate {
namespace {

// Together they leave a second for the disk, of the 10 s that a power cut may lose.
constexpr Duration kBetweenLooks = 1s;
constexpr Duration kBetweenWrites = 8s;
constexpr Duration kBetweenHurriedLooks = 100ms;
constexpr Duration kBetweenFullSaves = 10min;
constexpr std::size_t kFramesBefore = 8;
constexpr std::size_t kFramesAfter = 4;
constexpr Duration kWaitForFrames = 2s;

Moment moment_now() { return {Clock::now(), wall_time_now()}; }

}  // namespace

Recorder::Recorder(EventLoop& loop, const TrafficLog& traffic, std::function<Snapshot()> look)
    : traffic_(traffic),
      look_(std::move(look)),
      next_look_(loop, [this] { this->look(); }),
      journal_(std::random_device{}()) {}

Recorder::~Recorder() {
  if (is_on_) hand_over_all();
}

void Recorder::prepare(bool needs_writer) {
  if (is_on_) look();
  if (!needs_writer || writer_) return;
  // A limit on the size of files is then an error like a full disk, and not the end.
  std::signal(SIGXFSZ, SIG_IGN);
  writer_ =
      std::make_unique<HistoryWriter>([](const Notice& notice) { log(notice.level, notice.text); }, kBetweenWrites);
}

void Recorder::configure(const std::optional<HistorySettings>& settings) {
  if (std::exchange(is_on_, settings.has_value()) && !settings) {
    hand_over_all();
    lines_.clear();
    masters_.clear();
    next_look_.set(kNever);
  }
  if (writer_) writer_->configure(settings);
  if (is_on_) look();
}

void Recorder::note(const char* kind, const std::string& text) {
  if (!is_on_) return;
  // A watchdog's name stands before the colon, and each has its own ration.
  journal_.add(kind + text.substr(0, text.find(':')), {.kind = kind, .text = text}, Journal::Joins::never,
               moment_now());
  look_soon();
}

void Recorder::note(const WriteRecord& record) {
  if (is_on_) journal_.add_write(record, moment_now());
}

void Recorder::look_soon() {
  if (is_on_) next_look_.set_at_latest(last_look_ + kBetweenHurriedLooks);
}

void Recorder::look() {
  const Snapshot snapshot = look_();
  const Moment now = moment_now();
  last_look_ = now.steady;
  next_look_.set(now.steady + kBetweenLooks);
  finish_captures(now.steady);
  for (std::size_t n = 0; n < snapshot.lines.size(); ++n) follow_line(snapshot.links[n], snapshot.lines[n], now);
  for (std::size_t n = 0; n < snapshot.masters.size(); ++n) {
    const MasterSetup& setup = snapshot.config->server.masters[n];
    const MasterStatus& status = snapshot.masters[n];
    const bool is_opening = !status.port_open && status.port_error.empty();
    masters_.try_emplace(setup.name, journal_, "port " + setup.name)
        .first->second.follow(setup.name, is_opening ? Diagnosis{} : diagnose(setup, status), now);
  }
  const bool is_full_save = now.steady >= last_full_save_ + kBetweenFullSaves;
  writer_->add(journal_.take_news(now.steady, is_full_save));
  if (!is_full_save) return;
  last_full_save_ = now.steady;
  writer_->save_minutes();
}

void Recorder::follow_line(const std::shared_ptr<LineLink>& link, const LineStatus& status, Moment now) {
  const LineSetup& setup = link->setup();
  auto found = lines_.find(setup.name);
  if (found == lines_.end()) found = lines_.emplace(setup.name, Followed{{}, {journal_, setup.name}}).first;
  Followed& line = found->second;
  const bool is_new = std::exchange(line.link, link).lock() != link;
  keep(line.meter.take(setup, status, is_new, now), setup.name);
  for (LineSpells::Begun& event : line.spells.take(setup, status, is_new, now)) {
    TrafficLog::Page before = traffic_.around(setup.name, event.unit, std::nullopt, kFramesBefore);
    journal_.attach(event.key, frames_json(before.frames));
    captures_.push_back({std::move(event), setup.name, std::move(before), now.steady + kWaitForFrames});
  }
}

void Recorder::finish_captures(Time now) {
  captures_.remove_if([&](Capture& capture) {
    const auto after = traffic_.around(capture.line, capture.event.unit, capture.before.next, kFramesAfter).frames;
    if (after.size() < kFramesAfter && now < capture.until) return false;
    std::ranges::copy(after, std::back_inserter(capture.before.frames));
    journal_.attach(capture.event.key, frames_json(capture.before.frames));
    return true;
  });
}

void Recorder::hand_over_all() {
  finish_captures(kNever);
  for (auto& [name, line] : lines_) keep(line.meter.finish(), name);
  writer_->add(journal_.take_news(Clock::now(), true));
}

void Recorder::keep(std::optional<Minute> minute, const std::string& line) {
  if (!minute) return;
  minute->line = line;
  writer_->add(std::move(*minute));
}

}  // namespace rtugate
