#include "drivers/text/text_stream.h"

#include <algorithm>

#include "drivers/text/register_space.h"
#include "drivers/text/replies.h"

namespace rtugate {
namespace {

class TextStream : public Driver, public Stream {
 public:
  explicit TextStream(const Device& device)
      : profile_(device.profile), frames_(profile_->commands[profile_->stream.value()]), address_(device.address) {}

  Plan plan(ByteView request) override { return answer_at_once(answer(request, true)); }
  Stream* stream() override { return this; }

  Match recognise(const Candidate& candidate) const override {
    // Listening starts in mid-frame, so the first byte heard is no frame's start merely by being first.
    const TextReply reply =
        match_reply(frames_, address_, {candidate.bytes, candidate.silent, candidate.previous.value_or(0)});
    const bool fails_check = !reply.refusal && is_settled() && (reply.fitting_ranges & ranges_) == 0;
    if (reply.match.kind == Match::Kind::foreign) return with_trailer(reply.match, candidate);
    if (reply.match.kind != Match::Kind::reply) return reply.match;
    return fails_check ? Match{} : with_trailer(reply.match, candidate);
  }

  bool take(ByteView frame) override {
    TextReply reply = parse_reply(frames_, address_, frame);
    without_trailer_ = reply.match.length < frame.size() ? 0 : std::min(without_trailer_ + 1, kShowsNoTrailer);
    if (!reply.refusal && !settle(reply.fitting_ranges)) return false;
    latest_ = std::move(reply);
    return true;
  }

  Pdu answer(ByteView request, bool is_fresh) const override {
    if (const auto fault = check_data_request(request)) return exception_for(request, *fault);
    const auto range = parse_read(request);
    if (!range || !can_read(*profile_, *range)) return exception_for(request, Exception::illegal_address);
    if (!is_fresh || !latest_) return exception_for(request, Exception::no_reply);
    if (latest_->refusal) return exception_for(request, *latest_->refusal);
    return answer_from(*profile_, *range, [&](const Point&) -> const Readings& { return latest_->readings; });
  }

  void reset() override {
    latest_.reset();
    in_a_row_ = 0;
    without_trailer_ = 0;
  }

 private:
  static constexpr int kShowsNoTrailer = 2;

  // Waiting for a trailer that never comes would make every value late, so it ends once frames have come without.
  Match with_trailer(Match match, const Candidate& candidate) const {
    const ByteView rest = candidate.bytes.subspan(match.length);
    if (begins_with(rest, profile_->trailer)) {
      match.length += profile_->trailer.size();
    } else if (begins_with(profile_->trailer, rest) && !candidate.silent && without_trailer_ < kShowsNoTrailer) {
      return {Match::Kind::partial};
    }
    return match;
  }

  bool is_settled() const { return in_a_row_ >= 3; }

  // Where the profile offers several checksum ranges, a damaged frame can fit the wrong one. So one is chosen
  // by three frames in a row, and then kept: a lasting fault must not win the choice later.
  bool settle(std::uint32_t fitting) {
    if (is_settled() || frames_.replies.front().check_ranges() == 1) return true;
    const bool goes_on = in_a_row_ > 0 && (ranges_ & fitting) != 0;
    ranges_ = goes_on ? ranges_ & fitting : fitting;
    in_a_row_ = goes_on ? in_a_row_ + 1 : 1;
    return is_settled();
  }

  std::shared_ptr<const Profile> profile_;
  const Command& frames_;
  Address address_;
  std::optional<TextReply> latest_;
  std::uint32_t ranges_ = 0;
  int in_a_row_ = 0;
  int without_trailer_ = 0;
};

}  // namespace

std::unique_ptr<Driver> make_text_stream(const Device& device) { return std::make_unique<TextStream>(device); }

}  // namespace rtugate
