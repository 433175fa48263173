#include "history/writer.h"

#include <fmt/core.h>
#include <pthread.h>

#include <condition_variable>
#include <map>
#include <mutex>
#include <utility>

#include "history/archive.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostBytesWaiting = 1 << 20;
constexpr std::size_t kMostMinutesWaiting = 5000;
constexpr Duration kLastWritePatience = 2s;
constexpr Duration kDiskHangs = 20s;

std::size_t room_for(const Event& event) { return sizeof event + event.text.size() + event.frames.size(); }

}  // namespace

struct HistoryBacklog {
  std::map<std::int64_t, Event> events;
  std::vector<Minute> minutes;
  std::size_t bytes = 0;
  std::uint64_t dropped = 0;

  // The first ones are kept, since they tell how a trouble began.
  void add(Event event) {
    const auto known = events.find(event.id);
    if (known == events.end() && bytes > kMostBytesWaiting) {
      ++dropped;
      return;
    }
    if (known != events.end()) bytes -= room_for(known->second);
    if (known != events.end() && event.frames.empty()) event.frames = std::move(known->second.frames);
    bytes += room_for(event);
    events[event.id] = std::move(event);
  }

  void add(Minute minute) {
    if (minutes.size() < kMostMinutesWaiting) minutes.push_back(std::move(minute));
  }

  void add(HistoryBacklog later) {
    for (auto& [id, event] : later.events) add(std::move(event));
    for (Minute& minute : later.minutes) add(std::move(minute));
    dropped += later.dropped;
  }
};

/// It outlives the writer if the disk hangs.
class HistoryWriter::Shared {
 public:
  using Lock = std::unique_lock<std::mutex>;

  std::mutex mutex;
  std::condition_variable changed;
  Tell tell;
  Duration pause{};
  HistorySettings settings;
  HistoryBacklog backlog;
  bool is_on = false, must_save = false, is_ending = false, has_ended = false;
  std::string error;
  Time on_disk_since = kNever;

  void run() {
    ::pthread_setname_np(::pthread_self(), "history");
    Lock lock{mutex};
    for (Time next = Clock::now(); !has_ended;) {
      changed.wait(lock, [this] { return must_save || is_ending; });
      changed.wait_until(lock, next, [this] { return is_ending; });
      next = Clock::now() + pause;
      const bool is_last = is_ending;
      if (std::exchange(must_save, false) || is_on) save(lock, next);
      if (is_last || !is_on) unlocked(lock, [this] { archive_.close(); });
      has_ended = is_last;
    }
    changed.notify_all();
  }

 private:
  void unlocked(Lock& lock, const std::function<void()>& work) {
    on_disk_since = Clock::now();
    lock.unlock();
    work();
    lock.lock();
    on_disk_since = kNever;
  }

  void save(Lock& lock, Time next) {
    const HistorySettings wanted = settings;
    HistoryBacklog taken = std::exchange(backlog, {});
    std::optional<Failure> failure;
    unlocked(lock, [&] {
      std::vector<Event> events;
      for (const auto& [id, event] : taken.events) events.push_back(event);
      failure = archive_.save(wanted, events, taken.minutes);
    });
    const std::uint64_t dropped = failure ? 0 : taken.dropped;
    if (failure && is_on) {
      taken.add(std::move(backlog));
      backlog = std::move(taken);
    }
    // Also after a failure, since a full disk may be cured by what is too old.
    bool has_more = true;
    while (has_more && !is_ending && Clock::now() < next) {
      unlocked(lock, [&] {
        const auto more = archive_.tidy(wanted, wall_time_now());
        has_more = more && *more;
        if (!more && !failure) failure = more.failure();
      });
    }
    must_save |= is_on && (failure || has_more);
    report(wanted.file, failure ? failure->message : "", dropped);
  }

  void report(const std::string& file, const std::string& trouble, std::uint64_t dropped) {
    const bool has_changed = std::exchange(error, trouble) != trouble;
    if (has_changed && !trouble.empty())
      tell({Notice::Level::error, fmt::format("history: cannot write {}: {}", file, trouble)});
    if (has_changed && trouble.empty()) tell({Notice::Level::info, fmt::format("history: {} is written again", file)});
    if (dropped > 0)
      tell({Notice::Level::warning,
            fmt::format("history: {} entries found no room while they waited, and are lost", dropped)});
  }

  Archive archive_;
};

HistoryWriter::HistoryWriter(Tell tell, Duration pause) : shared_(std::make_shared<Shared>()) {
  shared_->tell = std::move(tell);
  shared_->pause = pause;
  thread_ = std::thread{[shared = shared_] { shared->run(); }};
}

HistoryWriter::~HistoryWriter() {
  Shared::Lock lock{shared_->mutex};
  shared_->is_ending = true;
  shared_->changed.notify_all();
  const bool has_ended = shared_->changed.wait_for(lock, kLastWritePatience, [this] { return shared_->has_ended; });
  shared_->tell = [](const Notice&) {};
  lock.unlock();
  has_ended ? thread_.join() : thread_.detach();
}

void HistoryWriter::configure(const std::optional<HistorySettings>& settings) {
  const Shared::Lock lock{shared_->mutex};
  // A new file is opened with its first event.
  shared_->must_save |= std::exchange(shared_->is_on, settings.has_value());
  if (settings) shared_->settings = *settings;
  shared_->changed.notify_all();
}

void HistoryWriter::add(std::vector<Event> events) {
  if (events.empty()) return;
  const Shared::Lock lock{shared_->mutex};
  for (Event& event : events) shared_->backlog.add(std::move(event));
  shared_->must_save = true;
  shared_->changed.notify_all();
}

void HistoryWriter::add(Minute minute) {
  const Shared::Lock lock{shared_->mutex};
  shared_->backlog.add(std::move(minute));
}

void HistoryWriter::save_minutes() {
  const Shared::Lock lock{shared_->mutex};
  shared_->must_save = true;
  shared_->changed.notify_all();
}

std::vector<Minute> HistoryWriter::unsaved_minutes() const {
  const Shared::Lock lock{shared_->mutex};
  return shared_->backlog.minutes;
}

std::string HistoryWriter::error() const {
  const Shared::Lock lock{shared_->mutex};
  return Clock::now() - kDiskHangs > shared_->on_disk_since ? "the disk does not answer" : shared_->error;
}

}  // namespace rtugate
