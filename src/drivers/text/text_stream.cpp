#include "drivers/text/text_stream.h"

#include <algorithm>

#include "drivers/text/point_value.h"
#include "drivers/text/register_space.h"
#include "drivers/text/replies.h"

namespace rtugate {
namespace {

bool is_listed(const Strings& names, std::string_view name) { return std::count(names.begin(), names.end(), name) > 0; }

// Whether a failed match got past the word that tells this kind of frame from the others.
bool names_its_kind(const Template& shape, const Template& any, const TemplateMatch& match) {
  bool is_in_body = false;
  for (std::size_t n = 0; n < match.failed_part; ++n) {
    const Template::Part& part = shape.parts[n];
    is_in_body |= n >= any.parts.size() || part.literal != any.parts[n].literal || part.written != any.parts[n].written;
    const auto is_wordy = [](std::uint8_t byte) { return is_letter(byte) || is_digit(byte); };
    if (is_in_body && std::any_of(part.literal.begin(), part.literal.end(), is_wordy)) return true;
  }
  return false;
}

class TextStream : public Driver, public Stream {
 public:
  explicit TextStream(const Device& device)
      : profile_(device.profile),
        frames_(profile_->commands[profile_->stream.value()]),
        address_(device.address),
        latest_(profile_->points.size()) {}

  Plan plan(ByteView request) override { return answer_at_once(answer(request, kLongAgo, kLongAgo).answer); }
  Stream* stream() override { return this; }

  Match recognise(const Candidate& candidate) const override {
    // A trailer that was not waited for must not become the start of the next frame.
    if (!candidate.previous &&
        is_trailer(candidate.bytes.first(std::min(profile_->trailer.size(), candidate.bytes.size()))))
      return {Match::Kind::reply, profile_->trailer.size()};
    const TextReply reply = match_reply(frames_, address_, candidate);
    const bool fails_check = !reply.refusal && is_settled() && (reply.fitting_ranges & ranges_) == 0;
    if (reply.match.kind == Match::Kind::foreign) return with_trailer(reply.match, candidate);
    if (reply.match.kind == Match::Kind::none) return recognise_unlisted(candidate, reply);
    if (reply.match.kind != Match::Kind::reply) return reply.match;
    return fails_check ? Match{} : with_trailer(reply.match, candidate);
  }

  bool take(ByteView frame, Time now) override {
    if (is_trailer(frame)) return false;
    TextReply reply = parse_reply(frames_, address_, frame);
    if (reply.match.kind != Match::Kind::reply) return false;
    without_trailer_ = reply.match.length < frame.size() ? 0 : std::min(without_trailer_ + 1, kShowsNoTrailer);
    if (!reply.refusal && !settle(reply.fitting_ranges)) return false;
    const Message& message = message_of(reply.pattern);
    const auto readings = std::make_shared<const Readings>(std::move(reply.readings));
    for (std::size_t n = 0; n < latest_.size(); ++n) {
      const TextBinding& binding = profile_->points[n].text;
      const std::string& field = binding.fields.front().field;
      if (is_listed(binding.counts, "frames") || is_listed(binding.counts, reply.refusal ? "errors" : message.name))
        ++latest_[n].count;
      if (reply.refusal || readings->contains(field) || is_listed(message.fields, field))
        latest_[n] = {readings, reply.refusal, now, latest_[n].count};
    }
    return true;
  }

  void spoil(ByteView bytes, Time now) override {
    const auto misfit = misfit_message({bytes, true});
    for (std::size_t n = 0; n < latest_.size(); ++n) {
      if (profile_->bad_frame_voids ||
          (misfit && is_listed(message_of(*misfit).fields, profile_->points[n].text.fields.front().field)))
        latest_[n] = {nullptr, Exception::device_failure, now, latest_[n].count};
    }
  }

  Sample answer(ByteView request, Time oldest, Time now) const override {
    if (const auto fault = check_data_request(request)) return {exception_for(request, *fault)};
    const auto range = parse_read(request);
    if (!range || !can_read(*profile_, *range)) return {exception_for(request, Exception::illegal_address)};
    Time sampled = now;
    std::optional<Exception> refusal;
    for (const Point* point : profile_->points_in(*range)) {
      if (!point->text.counts.empty()) continue;
      const Latest& latest = latest_of(*point);
      if (latest.at == kLongAgo || latest.at < oldest) return {exception_for(request, Exception::no_reply)};
      sampled = std::min(sampled, latest.at);
      if (!refusal) refusal = latest.refusal;
    }
    if (refusal) return {exception_for(request, *refusal), sampled};
    return {answer_from(*profile_, *range, [this](const Point& point) { return words_of(point); }), sampled};
  }

  void reset() override {
    for (Latest& latest : latest_) latest = {.count = latest.count};
    in_a_row_ = 0;
    without_trailer_ = 0;
  }

 private:
  static constexpr int kShowsNoTrailer = 2;

  /// The last frame that said something about one point.
  struct Latest {
    std::shared_ptr<const Readings> readings;
    std::optional<Exception> refusal;
    Time at = kLongAgo;
    std::uint32_t count = 0;
  };

  const Latest& latest_of(const Point& point) const {
    return latest_[static_cast<std::size_t>(&point - profile_->points.data())];
  }

  std::optional<Words> words_of(const Point& point) const {
    const Latest& latest = latest_of(point);
    if (point.text.counts.empty()) return words_from(point, *latest.readings);
    return encode(point.encoding, point.encoding.size() == 1 ? latest.count % 0x10000 : latest.count);
  }

  const Message& message_of(std::size_t pattern) const {
    return *std::find_if(profile_->messages.begin(), profile_->messages.end(),
                         [&](const Message& each) { return pattern < each.replies_end; });
  }

  bool is_trailer(ByteView bytes) const {
    return !bytes.empty() && same_bytes(bytes, profile_->trailer) &&
           std::none_of(frames_.replies.begin(), frames_.replies.end(), [&](const Template& shape) {
             return begins_with(shape.parts.front().literal, bytes) || shape.parts.front().format.raw_size() > 0;
           });
  }

  // The pattern of a sound frame that is of a listed kind but does not fit it.
  std::optional<std::size_t> misfit_message(const Candidate& candidate) const {
    if (!profile_->any_message) return std::nullopt;
    const TemplateMatch whole = match_template(*profile_->any_message, candidate.bytes);
    if (whole.kind != TemplateMatch::Kind::whole || whole.address.value_or(number(address_)) != number(address_))
      return std::nullopt;
    for (std::size_t n = 0; n < frames_.replies.size(); ++n) {
      if (names_its_kind(frames_.replies[n], *profile_->any_message,
                         match_template(frames_.replies[n], candidate.bytes)))
        return n;
    }
    return std::nullopt;
  }

  Match recognise_unlisted(const Candidate& candidate, const TextReply& listed) const {
    if (!profile_->any_message || !may_start_here(*profile_->any_message, frames_, candidate)) return listed.match;
    const TemplateMatch whole = match_template(*profile_->any_message, candidate.bytes);
    if (whole.kind == TemplateMatch::Kind::partial && !candidate.silent) return {Match::Kind::partial};
    if (whole.kind != TemplateMatch::Kind::whole) return listed.match;
    if (!misfit_message(candidate)) return {Match::Kind::reply, whole.length};
    return {Match::Kind::mismatch, whole.length, -1, listed.match.departure};
  }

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
  /// For each point.
  std::vector<Latest> latest_;
  std::uint32_t ranges_ = 0;
  int in_a_row_ = 0;
  int without_trailer_ = 0;
};

}  // namespace

std::unique_ptr<Driver> make_text_stream(const Device& device) { return std::make_unique<TextStream>(device); }

}  // namespace rtugate
