#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "base/descriptor.h"
#include "base/ip.h"
#include "base/wait.h"
#include "server/tls/handshake_queue.h"
#include "server/tls/stream.h"

namespace rtugate {

struct Handshake {
  Descriptor socket;
  Endpoint peer;
  std::shared_ptr<const TlsContext> context;
  std::unique_ptr<TlsStream> stream;
  /// Why it failed. The socket is then closed.
  std::string refusal;
};

/// Makes handshakes on one thread of low priority, so that their arithmetic delays neither lines nor clients.
class Handshaker {
 public:
  /// `finished` is called on that thread, for each handshake, whether or not it succeeded.
  explicit Handshaker(std::function<void(Handshake)> finished);
  ~Handshaker();

  /// False if the thread is so far behind that it takes no more.
  bool begin(Handshake handshake);

 private:
  using Id = HandshakeQueue::Id;
  struct Pending {
    Handshake handshake;
    /// What `poll` waits for; nothing while it waits for its turn.
    short events = POLLIN;
  };

  void run();
  void take_arrivals();
  void obey(const HandshakeQueue::Verdict& verdict);
  void hear_first_bytes(Id id);
  void advance(Id id);
  void finish(Id id, std::string refusal);

  std::function<void(Handshake)> finished_;
  std::mutex mutex_;
  std::vector<Handshake> arrivals_;
  Wakeup wakeup_;
  std::atomic<bool> stopping_ = false;
  HandshakeQueue queue_;
  std::map<Id, Pending> pending_;
  Id last_id_ = 0;
  std::thread thread_;
};

}  // namespace rtugate
