#include "playback/text_player.h"

#include <algorithm>
#include <utility>

#include "playback/made_up_values.h"
#include "playback/respell.h"

namespace rtugate {
namespace {

bool is_whole_field(const Point& point) {
  return point.text.fields.size() == 1 && point.text.fields.front().is_plain();
}

std::optional<Reading> in_place_of(const Reading& held, const Point& point) {
  const auto& map = point.text.map;
  if (!map.empty() && !point.writable) return std::nullopt;
  if (!map.empty()) {
    const bool is_known =
        std::any_of(map.begin(), map.end(), [&](const auto& word) { return word.first == held.text; });
    return is_known ? std::nullopt : std::optional{Reading{.text = map.front().first}};
  }
  const TextBinding& binding = point.text;
  const bool is_its_field = point.writable || (binding.take == TextBinding::Take::number && !binding.decimals_field);
  if (!held.number || point.encoding.type == PointType::string || !is_its_field) return std::nullopt;
  const double value = *held.number * binding.field_scale + binding.field_offset;
  const auto as_held = encode(point.encoding, value);
  if (point.allows(value) && (!point.valid || !as_held || point.is_valid(*as_held))) return std::nullopt;
  const auto words = made_up_words(point);
  if (!words) return std::nullopt;
  const double field = (decode(point.encoding, *words) - binding.field_offset) / binding.field_scale;
  return Reading{.text = number_text(point.encoding, field), .number = field};
}

}  // namespace

TextPlayer::TextPlayer(const Device& device, const std::vector<Sample>& samples)
    : profile_(device.profile), address_(device.address), turns_(turns_of(*profile_)) {
  // The device's own options may give a frame another meaning.
  for (const bool has_own_options : {true, false}) {
    for (const Sample& sample : samples) {
      if ((sample.profile->fingerprint == profile_->fingerprint) == has_own_options) learn(sample);
    }
  }
  for (Turn& turn : turns_) borrow(turn);
  const bool has_example =
      std::any_of(turns_.begin(), turns_.end(), [](const Turn& turn) { return turn.reply.has_value(); });
  // Silence would make the gateway take the whole device for dead.
  for (Turn& turn : turns_) {
    for (const Template& shape : turn.replies) {
      if (has_example && !turn.reply) turn.reply = filled(shape, idle_fields(shape), address_);
    }
  }
  for (const Point& point : profile_->points) keep_within_limits(point);
}

std::vector<TextPlayer::Turn> TextPlayer::turns_of(const Profile& profile) {
  std::vector<Turn> turns;
  for (std::size_t first = 0; first < profile.commands.size(); first = turns.size()) {
    for (const Command& step : profile.steps_of(first))
      turns.push_back({first, turns.size() - first, step.request, step.replies});
  }
  return turns;
}

void TextPlayer::learn(const Sample& sample) {
  const std::vector<Turn> own = turns_of(*sample.profile);
  for (std::size_t at = 0; at < sample.frames.size(); ++at) {
    const std::optional<Bytes>& reply = sample.frames[at].reply;
    for (std::size_t n = 0; reply && n < std::min(own.size(), turns_.size()); ++n) {
      Turn& turn = turns_[n];
      if (turn.reply || sample.profile->commands[own[n].command].name != profile_->commands[turn.command].name)
        continue;
      // A later step, such as <ENQ>, can be the same in many commands.
      bool fits = own[n].step <= at;
      for (std::size_t back = 0; fits && back <= own[n].step; ++back)
        fits = fields_of(own[n - back].request, sample.frames[at - back].send.value_or(Bytes{})).has_value();
      if (fits) turn.reply = respell(*reply, own[n].replies, turn.replies, address_);
    }
  }
}

// One example serves every point that uses the same command with other constants.
void TextPlayer::borrow(Turn& turn) {
  for (const Turn& other : turns_) {
    if (turn.reply) return;
    if (other.reply && other.step == turn.step &&
        profile_->commands[other.command].name == profile_->commands[turn.command].name)
      turn.reply = respell(*other.reply, other.replies, turn.replies, address_);
  }
}

// A borrowed reply may hold what this point cannot.
void TextPlayer::keep_within_limits(const Point& point) {
  if (!point.text.read || !is_whole_field(point)) return;
  for (const Turn& turn : turns_) {
    if (turn.command != point.text.read || !turn.reply) continue;
    for (const Template& shape : turn.replies) {
      const Readings fields = fields_of(shape, *turn.reply).value_or(Readings{});
      const auto held = fields.find(point.text.fields.front().field);
      if (held == fields.end()) continue;
      if (const auto better = in_place_of(held->second, point)) change(point, *better);
      return;
    }
  }
}

void TextPlayer::change(const Point& point, const Reading& value) {
  for (Turn& turn : turns_) {
    if (turn.command != point.text.read || !turn.reply) continue;
    if (auto changed =
            respell(*turn.reply, turn.replies, turn.replies, address_, {{point.text.fields.front().field, value}}))
      turn.reply = std::move(changed);
  }
}

Bytes TextPlayer::take_turn(const Turn& turn, const Readings& written) {
  for (const Point& point : profile_->points) {
    if (point.text.write != turn.command || !is_whole_field(point)) continue;
    const auto value = written.find(point.text.written_field);
    if (value != written.end()) change(point, value->second);
  }
  if (turn.reply) return respell(*turn.reply, turn.replies, turn.replies, address_, written).value_or(*turn.reply);
  for (const Template& shape : turn.replies) {
    if (const auto reply = filled(shape, written, address_)) return *reply;
  }
  return {};
}

simulator::Reaction TextPlayer::respond(ByteView frame) {
  std::vector<std::size_t> candidates = awaited_;
  for (std::size_t n = 0; n < turns_.size(); ++n) {
    if (turns_[n].step == 0) candidates.push_back(n);
  }
  simulator::Reaction reaction;
  std::vector<std::size_t> next;
  for (const std::size_t n : candidates) {
    const auto written = fields_of(turns_[n].request, frame, address_);
    if (!written) continue;
    if (!reaction || reaction->empty()) reaction = take_turn(turns_[n], *written);
    if (n + 1 < turns_.size() && turns_[n + 1].step > 0) next.push_back(n + 1);
  }
  if (reaction) awaited_ = std::move(next);
  return reaction;
}

bool TextPlayer::can_play(std::size_t command) const {
  return std::all_of(turns_.begin(), turns_.end(), [&](const Turn& turn) {
    const Strings known = turn.request.field_names();
    const auto needs_nothing_more = [&](const Template& shape) {
      return std::all_of(shape.parts.begin(), shape.parts.end(), [&](const Template::Part& part) {
        return part.kind != Template::Part::Kind::field || std::count(known.begin(), known.end(), part.name) > 0;
      });
    };
    return turn.command != command || turn.reply || turn.replies.empty() ||
           std::any_of(turn.replies.begin(), turn.replies.end(), needs_nothing_more);
  });
}

}  // namespace rtugate
