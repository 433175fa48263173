#include "drivers/text/text_stream.h"

#include <algorithm>

#include "drivers/text/misfit_frames.h"
#include "drivers/text/point_value.h"
#include "drivers/text/register_space.h"
#include "drivers/text/replies.h"

namespace rtugate {
namespace {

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
        misfits_(*profile_, address_),
        counts_(profile_->points.size()) {}

  // It is never asked, so all that a plan can tell is why a request has no values.
  Plan plan(ByteView request) override {
    if (const auto fault = check_data_request(request)) return refuse(request, *fault);
    const auto range = parse_read(request);
    return refuse(request, range && can_read(*profile_, *range) ? Exception::no_reply : Exception::illegal_address);
  }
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

  bool take(ByteView frame, Time sampled, Store& store) override {
    if (is_trailer(frame)) return false;
    const TextReply reply = parse_reply(frames_, address_, frame);
    if (reply.match.kind != Match::Kind::reply) return false;
    misfits_.clear();
    without_trailer_ = reply.match.length < frame.size() ? 0 : std::min(without_trailer_ + 1, kShowsNoTrailer);
    if (!reply.refusal && !settle(reply.fitting_ranges)) return false;
    const Message& message = message_of(reply.pattern);
    const WordsOf words_of = [&](const Point& point) { return words_from(point, reply.readings); };
    for (std::size_t n = 0; n < counts_.size(); ++n) {
      const Point& point = profile_->points[n];
      const Strings& counted = point.text.counts;
      const std::string& field = point.text.fields.front().field;
      if (is_listed(counted, "frames") || is_listed(counted, reply.refusal ? "errors" : message.name)) ++counts_[n];
      if (!counted.empty() || !(reply.refusal || reply.readings.contains(field) || is_listed(message.fields, field)))
        continue;
      keep(n, reply.refusal ? std::nullopt : unless_flagged(point, *profile_, words_of), reply.refusal, sampled, store);
    }
    return true;
  }

  void spoil(ByteView bytes, Time sampled, Store& store) override {
    const auto misfit = misfit_message({bytes, true});
    const std::vector<const Message*> outlined = misfits_.hear(bytes, is_settled() ? ranges_ : 0);
    for (std::size_t n = 0; n < counts_.size(); ++n) {
      const Point& point = profile_->points[n];
      const auto has_it = [&](const Message* message) {
        return is_listed(message->fields, point.text.fields.front().field);
      };
      // Until a frame has fitted, it is likelier that the profile or the line is wrong than the value.
      if (profile_->bad_frame_voids || (misfit && has_it(&message_of(*misfit))) ||
          (std::ranges::any_of(outlined, has_it) && store.at(point.range(), n) != nullptr))
        keep(n, std::nullopt, std::nullopt, sampled, store);
    }
  }

  Recalled read(const Lookup& lookup, const Store& store) const override {
    const Range& range = lookup.range;
    const auto refusal = [&](Exception exception) {
      return Recalled{{}, exception_for(read_request(range), exception)};
    };
    if (!can_read(*profile_, range)) return refusal(Exception::illegal_address);
    Recalled all{.sampled = kNever};
    for (const Point* point : profile_->points_in(range)) {
      if (!point->text.counts.empty()) continue;
      const Store::Entry* latest = store.at(point->range(), index_of(*point));
      if (latest == nullptr || latest->sample.sampled < lookup.oldest ||
          !(latest->is_void.empty() || lookup.takes_void))
        return refusal(Exception::no_reply);
      all.sampled = std::min(all.sampled, latest->sample.sampled);
      if (all.verbatim.empty()) all.verbatim = latest->sample.verbatim;
    }
    if (!all.verbatim.empty()) return all;
    const Pdu answer = answer_from(*profile_, range, [&](const Point& point) {
      if (point.text.counts.empty()) return std::optional{store.at(point.range(), index_of(point))->sample.words};
      const std::uint32_t count = counts_[index_of(point)];
      return encode(point.encoding, point.encoding.size() == 1 ? count % 0x10000 : count);
    });
    if (is_exception(answer)) return {{}, answer};
    all.words = parse_read_answer(range, answer).value();
    return all;
  }

  void reset() override {
    misfits_.clear();
    in_a_row_ = 0;
    without_trailer_ = 0;
  }

 private:
  static constexpr int kShowsNoTrailer = 2;

  std::size_t index_of(const Point& point) const { return static_cast<std::size_t>(&point - profile_->points.data()); }

  void keep(std::size_t point, std::optional<Words> words, std::optional<Exception> refusal, Time sampled,
            Store& store) const {
    Store::Entry entry{.range = profile_->points[point].range(), .sample = {.sampled = sampled}, .part = point};
    if (words) entry.sample.words = std::move(*words);
    if (!words)
      entry.sample.verbatim = exception_for(read_request(entry.range), refusal.value_or(Exception::device_failure));
    store.keep(std::move(entry));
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
  MisfitFrames misfits_;
  /// For each point that counts frames.
  std::vector<std::uint32_t> counts_;
  std::uint32_t ranges_ = 0;
  int in_a_row_ = 0;
  int without_trailer_ = 0;
};

}  // namespace

std::unique_ptr<Driver> make_text_stream(const Device& device) { return std::make_unique<TextStream>(device); }

}  // namespace rtugate
