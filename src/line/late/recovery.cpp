#include "line/late/recovery.h"

#include "modbus/serial_frame.h"
#include "modbus/tcp_reply.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostKnownReads = 3;
// Noise can hide replies, but a device that was dead for long must get back in. So this many are waited for at most.
constexpr int kMostHidden = 8;
// No device keeps more requests than this, though a dead one has been sent more.
constexpr std::int64_t kMostOwed = 16;

std::shared_ptr<const Exchange> next_exchange_of(const JobPtr& job) { return {job, &job->exchange()}; }

}  // namespace

Recovery::Recovery(const Device& device, std::optional<Exchange> marker, bool has_lookalikes)
    : device_(&device),
      has_lookalikes_(has_lookalikes),
      backlog_(marker && device.timing.marker != MarkerUse::none ? std::make_shared<Exchange>(std::move(*marker))
                                                                 : nullptr) {
  if (backlog_.marker()) learnt_.marker = backlog_.marker()->frame;
}

Recovery::Legacy Recovery::legacy() const {
  Legacy legacy = learnt_;
  legacy.outstanding = backlog_.summary();
  if (!backlog_.is_clear()) legacy.outstanding.silent += silent_work_ + most_markers_in_a_row_;
  legacy.rests_until = rested_at();
  return legacy;
}

void Recovery::inherit(const Legacy& legacy) {
  Bytes marker = std::exchange(learnt_, legacy).marker;
  if (marker != legacy.marker) {
    learnt_.marker = std::move(marker);
    learnt_.patience = kPatienceAtFirst;
    learnt_.outstanding.is_marker_spoilt = legacy.outstanding.has_unknown;
  }
  backlog_.inherit(learnt_.outstanding);
}

// Shapes are only a guess. Once a reply has been in doubt, any other request may be to blame.
bool Recovery::is_in_the_way(const Backlog::Frame& frame, const Job& job) {
  const std::string& shape = job.exchange().shape;
  return frame.id != job.exchange_id() &&
         ((!shape.empty() && frame.exchange->shape == shape) || (job.doubtful_tries > 0 && !frame.is_marker));
}

bool Recovery::must_wait(const Job& job) const {
  return !backlog_.is_clear() && job.exchange().expect == Exchange::Expect::reply &&
         (backlog_.has_unknown() || backlog_.holds([&](const auto& frame) { return is_in_the_way(frame, job); }));
}

bool Recovery::can_rely_on_marker(const Job& job) const {
  return own_marker() && own_marker()->shape != job.exchange().shape && !backlog_.is_marker_spoilt() &&
         !has_lookalikes_;
}

std::shared_ptr<const Exchange> Recovery::choose_marker(const Job& job) const {
  if (job.markers >= 2 * kMarkersInARow) return nullptr;
  if (misses_left_ <= 0) {
    // A write has one try, so the device is first asked whether it is back.
    const bool asks = !job.is_repeatable() && job.markers == 0 && last_reply_ < last_sent_ && !known_reads_.empty();
    return asks ? known_reads_.back() : nullptr;
  }
  const auto ends_doubt = [&](const std::shared_ptr<const Exchange>& marker) {
    return marker && marker->shape != job.exchange().shape &&
           backlog_.is_settled_by(marker->shape, [&](const auto& frame) { return is_in_the_way(frame, job); });
  };
  const auto read = std::find_if(known_reads_.rbegin(), known_reads_.rend(), ends_doubt);
  if (read != known_reads_.rend()) return *read;
  return can_rely_on_marker(job) || ends_doubt(own_marker()) ? own_marker() : nullptr;
}

// Silence shows nothing of a device that has not replied since its last frame: it may be stalled for any time.
Time Recovery::silence_ends() const {
  if (last_reply_ <= last_sent_) return kNever;
  const std::vector<Backlog::Frame>& frames = backlog_.frames();
  // A slow device may first spend its time on frames that it never answers. One that is a single reply behind, and gave
  // that soon after the one before, has been seen to pass its markers quickly.
  const bool is_behind = !backlog_.is_counted() || std::ranges::count(frames, false, &Backlog::Frame::is_marker) > 1 ||
                         is_slower_than_silence();
  const int work = silent_work_ + (is_behind ? most_markers_in_a_row_ : 0);
  const auto silent = work + backlog_.uncounted_silent() +
                      std::count_if(frames.begin(), frames.end() - (frames.empty() ? 0 : 1),
                                    [](const Backlog::Frame& each) { return !each.is_proven; });
  const auto hidden =
      std::min<std::int64_t>(backlog_.is_counted() ? std::ssize(frames) + work : kMostHidden, kMostHidden);
  const Time latest = last_reply_ + hidden * longest_silence();
  // A device that has been late is likely to owe its other replies too, and one of them can be lost without a trace.
  return was_late_ ? latest : std::min(std::max(last_reply_, disturbed_) + (1 + silent) * longest_silence(), latest);
}

// A reply in doubt is put down to the oldest frame. If it overtook that frame's reply, a repeat would get that one.
bool Recovery::awaits_silence(const Job& job) const {
  return !can_rely_on_marker(job) && (must_wait(job) || (job.doubtful_tries > 0 && !backlog_.is_clear()));
}

Time Recovery::ready_at(const Job& job) const {
  const Time rested = rested_at();
  if (!awaits_silence(job) || (must_wait(job) && choose_marker(job))) return rested;
  if (const Time silent = silence_ends(); silent != kNever) return std::max(rested, silent);
  // A retry can still be believed, and may be all that a sleeping device needs. This frame would spoil it.
  const JobPtr last = newest_job_.lock();
  const bool is_retry_due =
      last && last.get() != &job && !last->turn_takers.empty() && last->failed_tries > 0 && !must_wait(*last);
  return is_retry_due && job.hold() == Hold::nothing ? kNever : rested;
}

std::shared_ptr<const Exchange> Recovery::marker_for(const Job& job, Time now) {
  if (awaits_silence(job) && now >= silence_ends()) backlog_.clear();
  return must_wait(job) ? choose_marker(job) : nullptr;
}

void Recovery::sent(const JobPtr& job, Time last_bit, Time deadline) {
  const Exchange& exchange = job->exchange();
  if (backlog_.is_clear())
    std::tie(timeout_, silent_work_, most_markers_in_a_row_, was_late_) = std::tuple{0ms, 0, 0, false};
  timeout_ = std::max(timeout_, deadline - last_bit);
  const bool is_like_marker = backlog_.marker() && exchange.shape == backlog_.marker()->shape;
  if (job->is_marker && is_like_marker && !backlog_.holds([](const auto& frame) { return frame.is_marker; }))
    replies_owed_ = backlog_.is_counted() ? std::ssize(backlog_.frames()) - 1 : kMostOwed;
  if (!is_like_marker) last_unlike_marker_ = last_bit;
  follows_rest_ = std::exchange(is_resting_, false) && (job->is_marker || newest_is_marker_) &&
                  last_bit < last_reply_ + rest_.length(timeout_) + timeout_;
  newest_job_ = job;
  newest_is_marker_ = job->is_marker;
  telling_frames_ = markers_in_a_row_ >= kMarkersInARow ? kMarkersInARow : std::max(telling_frames_ - 1, 0);
  markers_in_a_row_ = job->is_marker && is_like_marker ? markers_in_a_row_ + 1 : 0;
  most_markers_in_a_row_ = std::max(most_markers_in_a_row_, markers_in_a_row_);
  if (exchange.expect == Exchange::Expect::reply) misses_left_ = std::max(misses_left_ - 1, 0);
  std::tie(last_sent_, deadline_) = std::pair{last_bit, deadline};
  // Probes are too many to be counted off again.
  backlog_.add({next_exchange_of(job), job->exchange_id(), last_bit,
                job->is_marker && job->allowance == Allowance::ordinary, job->is_proven});
}

void Recovery::overheard(Exchange exchange, Time now) {
  timeout_ = std::max(timeout_, device_->timing.response_timeout);
  last_sent_ = now;
  backlog_.add({std::make_shared<Exchange>(std::move(exchange)), {}, now});
}

void Recovery::timed_out() {
  const bool is_untried = markers_in_a_row_ > 0 && learnt_.patience <= kPatienceAtFirst;
  if (follows_rest_ && !backlog_.frames().empty()) rest_.missed(backlog_.frames().back().is_proven && !is_untried);
  // A reply that is a little late would pass for the next marker's, and its lateness would never show.
  if (newest_is_marker_ && !is_untried) learnt_.rests_until = deadline_ + std::min(rest_.length(timeout_), timeout_);
  // No later reply would show that this frame is lost.
  if (learnt_.repeats.is_out_of_order()) learnt_.rests_until = last_sent_ + longest_silence();
}

bool Recovery::may_be_copy(std::size_t size, Time now) const {
  const Time safe = last_reply_ + repeat_wait();
  return repeat_wait() > 0ms && last_sent_ < safe && now - device_->serial.wire_time(size) < safe;
}

// The device began on a frame when it got it, or when it was done with the one before. A frame from long before is more
// likely lost than answered now.
Duration Recovery::time_taken(ByteView reply, Time now) const {
  Duration took = now - last_sent_;
  for (const Backlog::Frame& frame : backlog_.frames()) {
    if (!frame.fits(reply)) continue;
    took = now - std::max(frame.sent, last_reply_);
    if (took <= 2 * longest_silence()) break;
  }
  return took;
}

Recovery::Credit Recovery::account(ByteView reply, bool is_awaited, Duration pause, Time now) {
  const bool is_explained = is_awaited || backlog_.match({reply, true}, nullptr).kind == Match::Kind::reply;
  const bool is_alone = backlog_.holds_one();
  if (is_explained) {
    learnt_.repeats.explained(reply, is_alone && is_awaited);
  } else {
    const Duration gap = now - device_->serial.wire_time(reply.size()) - last_reply_;
    learnt_.repeats.unexplained(reply, now > last_reply_ ? std::optional{gap} : std::nullopt,
                                std::min(device_->timing.byte_timeout, timeout_), pause);
  }
  Credit credit{.is_repeated = !is_explained || may_be_copy(reply.size(), now)};
  const Duration took = is_awaited ? 0ms : time_taken(reply, now);
  reply_before_ = std::exchange(last_reply_, now);
  // With these a device says that it is still at work, on this frame or on an earlier one.
  const auto code = device_->is_modbus_tcp() ? exception_in_tcp_frame(reply) : exception_in_frame(reply);
  if (!credit.is_repeated && (code == Exception::acknowledge || (code == Exception::busy && !is_alone))) {
    if (code == Exception::acknowledge || newest_is_marker_) learnt_.rests_until = deadline_ + timeout_;
  } else if (!credit.is_repeated) {
    if (!is_awaited) credit.took = took;
    was_late_ |= !is_awaited;
    const auto frame = backlog_.account(reply);
    if (frame) credit.exchange = frame->id;
    if (is_awaited) rest_after_reply(now);
    judge_markers(is_awaited, frame.has_value(), (newest_is_marker_ || !is_awaited) && backlog_.answers_marker(reply));
  }
  return credit;
}

void Recovery::rest_after_reply(Time now) {
  if (follows_rest_) rest_.answered(newest_is_marker_);
  is_resting_ = newest_is_marker_ || !backlog_.is_clear();
  if (newest_is_marker_ || (is_resting_ && own_marker()))
    learnt_.rests_until = std::max(learnt_.rests_until, now + rest_.length(timeout_));
}

void Recovery::judge_markers(bool is_awaited, bool is_counted, bool is_markers) {
  // It would do no harm to mistake a device whose replies follow each other within the silence.
  const bool was_owed = replies_owed_-- > 0 && is_slower_than_silence();
  if (is_markers) learnt_.patience = kPatienceAtFirst * kPatienceAtFirst;
  if (is_awaited && newest_is_marker_ && !is_counted) {
    // Its own marker was refused as other requests are, which is as good as no reply.
    if (markers_in_a_row_ > 0) return;
    // A read that settled nothing is not tried again.
    const JobPtr marker = newest_job_.lock();
    std::erase_if(known_reads_, [&](const auto& read) { return marker && read->frame == marker->exchange().frame; });
  }
  if (is_awaited && !newest_is_marker_ && telling_frames_ > 0 && !was_owed && learnt_.patience > 0)
    has_lost_marker_ = --learnt_.patience == 0;
  if (is_awaited || is_markers) markers_in_a_row_ = telling_frames_ = 0;
  // Each marker that is lost must be counted off later. A device that is behind would only lose more of them.
  misses_left_ = is_awaited ? kMarkersInARow * (is_markers ? 2 : 1) : 1;
}

void Recovery::learn_marker(const JobPtr& job) {
  const Exchange& exchange = job->exchange();
  if (job->is_marker || job->changes_state || !job->timing->share_reads || device_->timing.marker == MarkerUse::none ||
      exchange.holds == Hold::line || exchange.steps_before > 0)
    return;
  std::erase_if(known_reads_, [&](const auto& read) { return read->shape == exchange.shape; });
  if (known_reads_.size() == kMostKnownReads) known_reads_.erase(known_reads_.begin());
  known_reads_.push_back(next_exchange_of(job));
}

// With more frames outstanding, damage might have turned one kind of reply into another.
void Recovery::account_damaged() {
  if (backlog_.holds_one() && backlog_.frames()[0].count == 1 && repeat_wait() == 0ms) {
    backlog_.clear();
    misses_left_ = kMarkersInARow;
  }
}

Time Recovery::hinders_lookalikes_until() const {
  return backlog_.is_clear() ? kLongAgo : may_answer_until(last_unlike_marker_);
}

}  // namespace rtugate
