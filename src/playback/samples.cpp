#include "playback/samples.h"

#include <algorithm>
#include <map>

#include "drivers/protocols.h"
#include "profile/reading/profile_reader.h"

namespace rtugate {
namespace {

constexpr std::size_t kMostSamples = 200;

std::optional<Bytes> frame_in(const Value& value) {
  const auto bytes = parse_spelled(value.text().value_or(""));
  return bytes && !bytes->empty() ? std::optional{*bytes} : std::nullopt;
}

void add_frames(Section& keys, Sample& sample) {
  if (keys["send"] || keys["reply"]) sample.frames.push_back({frame_in(keys["send"]), frame_in(keys["reply"])});
}

}  // namespace

std::vector<Sample> samples_in(const Source& profile) {
  // Judging examples is for `check`. A flawed one fits no pattern, and so is not played.
  Problems unheeded;
  const auto document = parse_document(profile, unheeded);
  if (!document) return {};
  Origin origin{profile.name, unheeded};
  std::map<Options, std::shared_ptr<const Profile>> variants;
  std::vector<Sample> samples;
  for (const Value& entry : top_key(*document, "examples", origin).list()) {
    Section keys{entry, "this example"};
    if (keys["exception"] || samples.size() == kMostSamples) continue;
    const Options options = choose_options(*document, origin, keys["options"].entries());
    Problems of_variant;
    auto& variant = variants[options];
    if (!variant) variant = read_profile(profile, *document, options, protocol_names(), of_variant);
    if (!variant) continue;
    Sample& sample = samples.emplace_back(Sample{.profile = variant, .is_write = static_cast<bool>(keys["write"])});
    add_frames(keys, sample);
    for (const Value& next : keys["then"].list()) {
      Section step{next, "this exchange"};
      add_frames(step, sample);
    }
  }
  std::stable_partition(samples.begin(), samples.end(), [](const Sample& sample) { return !sample.is_write; });
  return samples;
}

}  // namespace rtugate
