#pragma once

#include <bitset>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "base/match.h"
#include "base/timing.h"
#include "modbus/pdu.h"
#include "profile/profile.h"
#include "values/store.h"

namespace rtugate {

/// One instrument as the configuration describes it.
struct Device {
  Unit unit{};
  Address address{};
  std::string name;
  std::string protocol = "modbus-rtu";
  SerialSettings serial;
  Timing timing;
  std::shared_ptr<const Profile> profile;
  Options options;
  /// Named under `devices`, not merely passed through.
  bool listed = false;
  /// The most in one request, in place of the profile's; 0 if the device sets none.
  int max_registers = 0;
  int max_bits = 0;
  /// With `reply_address: any`, the addresses that other devices on its line reply from.
  std::bitset<256> neighbours;
  /// Its line has `listen_only`.
  bool is_overheard = false;

  bool is_modbus_tcp() const { return protocol == "modbus-tcp"; }
  bool is_talker() const { return profile && profile->stream; }
  /// Such as `unit 10 (scale)`.
  std::string label() const;
  /// Its name, or such as `unit10`.
  std::string short_name() const;
  bool has_profile_of(const Device& other) const;
  bool operator==(const Device& other) const;
};

/// Others get their turns between the points of a request, and never inside one.
enum class Hold {
  nothing,
  /// The next exchange has the rest of the same value, or reads it back.
  device,
  /// The next exchange is the next step of the same command.
  line,
};

/// One frame to send, and how to recognise its reply.
struct Exchange {
  enum class Expect { reply, maybe_reply, nothing };

  Bytes frame;
  Expect expect = Expect::reply;
  Recogniser recognise;
  /// Takes the reply's frame. By returning an answer it ends the request, and later exchanges are not made.
  std::function<std::optional<Pdu>(ByteView)> on_reply;
  /// About how long the reply is, for working out wire time.
  std::size_t reply_size = 32;
  /// Bytes that may follow the reply and mean nothing.
  Bytes trailer;
  /// Such a frame is not sent twice.
  bool changes_state = false;
  /// A good reply may be a copy of the frame, and so look like the adapter's echo.
  bool reply_may_repeat = false;
  /// What nobody else may use until the next exchange.
  Hold holds = Hold::nothing;
  /// The steps of its command before it. A retry starts at the first.
  std::size_t steps_before = 0;
  /// In place of `frame`, for one that is made of the replies before it.
  std::shared_ptr<const Bytes> later_frame;
  Duration pause_after{};
  Duration response_delay{};
  /// What every regular reply begins with, if that names both the device and the kind of reply. It tells a damaged
  /// reply from noise.
  Bytes reply_start;
  /// The same for exchanges whose regular replies look alike, and empty if it has none. It only decides when a marker
  /// is sent; whose a reply is, is left to `recognise`.
  std::string shape;
};

/// What one request takes.
struct Plan {
  SmallVector<Exchange, 1> exchanges;
  /// The answer once every exchange is made. The argument counts the ranges of a gathered read, and is 0 otherwise.
  std::function<Pdu(std::size_t)> answer;

  /// Call before each exchange but the first.
  void prepare(std::size_t index) {
    if (exchanges[index].later_frame) exchanges[index].frame = *exchanges[index].later_frame;
  }
};

/// A request that needs no exchange.
Plan answer_at_once(Pdu answer);
Plan refuse(ByteView request, Exception exception);

/// The exception for anything but a sound request of function 03, 06 or 10.
std::optional<Exception> check_register_request(ByteView request);

/// Reads what an instrument says unasked, and keeps it in that device's store.
class Stream {
 public:
  virtual ~Stream() = default;
  virtual Match recognise(const Candidate& candidate) const = 0;
  /// False if the frame cannot be trusted yet, or says nothing that the profile knows.
  virtual bool take(ByteView frame, Time sampled, Store& store) = 0;
  /// Bytes that were no good frame.
  virtual void spoil(ByteView bytes, Time sampled, Store& store) = 0;
  /// Each point from the latest frame that had it, or an exception. Counters have no age.
  virtual Recalled read(const Lookup& lookup, const Store& store) const = 0;
  /// Another instrument may be on the port now.
  virtual void reset() = 0;
};

/// Turns Modbus requests into one device's exchanges. Its plans must not outlive it.
class Driver {
 public:
  virtual ~Driver() = default;
  virtual Plan plan(ByteView request) = 0;
  /// Reads several ranges as one job, with an answer for each.
  virtual Plan gather(const std::vector<Range>& ranges) { return plan(read_request(ranges.front())); }
  /// Where a read of `range` is split.
  virtual Cuts cuts_in(const Range& /*range*/) const { return {}; }
  /// False if nothing in a reply tells this device's from another's.
  virtual bool replies_name_sender() const { return true; }
  /// A harmless exchange whose reply is unlike those to the usual requests. Its `on_reply`, if it has one, gives an
  /// exception for a reply that other requests can get too.
  virtual std::optional<Exchange> marker() { return std::nullopt; }
  virtual Stream* stream() { return nullptr; }
};

}  // namespace rtugate
