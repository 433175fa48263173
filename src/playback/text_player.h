#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "drivers/driver.h"
#include "playback/samples.h"
#include "simulator/instrument.h"

namespace rtugate {

/// A text instrument that is asked. It gives the replies of the examples, and what is written reads back.
class TextPlayer {
 public:
  TextPlayer(const Device& device, const std::vector<Sample>& samples);

  simulator::Reaction respond(ByteView frame);
  /// False if some step of the command wants a reply that no example gives.
  bool can_play(std::size_t command) const;

 private:
  /// One request of a command, and what comes back.
  struct Turn {
    std::size_t command = 0, step = 0;
    Template request;
    std::vector<Template> replies;
    std::optional<Bytes> reply;
  };

  static std::vector<Turn> turns_of(const Profile& profile);
  void learn(const Sample& sample);
  void borrow(Turn& turn);
  void keep_within_limits(const Point& point);
  void change(const Point& point, const Reading& value);
  Bytes take_turn(const Turn& turn, const Readings& written);

  std::shared_ptr<const Profile> profile_;
  Address address_;
  std::vector<Turn> turns_;
  /// The turns that go on from the last request.
  std::vector<std::size_t> awaited_;
};

}  // namespace rtugate
