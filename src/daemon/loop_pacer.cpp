#include "daemon/loop_pacer.h"

#include <utility>

namespace rtugate {
namespace {

// If the kernel has no room to watch one more descriptor, it is looked at this often.
constexpr Duration kBlindInterval = 10ms;

class LoopPacer : public Pacer {
 public:
  explicit LoopPacer(EventLoop& loop) : loop_(loop) {}

  void start(Turn turn) override {
    turn_ = std::move(turn);
    wake();
  }

  // Posted, so that all the requests which have come meanwhile can share a frame.
  void wake() override {
    if (std::exchange(*is_woken_, true)) return;
    loop_.post([this, weak = std::weak_ptr{is_woken_}] {
      if (const auto is_woken = weak.lock(); is_woken && *is_woken) take_turn(false);
    });
  }

  void let_go() override { lookout_.let_go(); }

 private:
  void take_turn(bool is_ready) {
    *is_woken_ = false;
    if (has_ended_) return;
    wait_.watched[0].revents = is_ready || is_blind_ ? wait_.watched[0].events : short{};
    const auto next = turn_(wait_.watched);
    has_ended_ = !next;
    wait_ = next.value_or(Wait{});
    is_blind_ = !lookout_.watch(wait_.watched[0].fd, wait_.watched[0].events == POLLOUT);
    alarm_.set_at_latest(is_blind_ ? std::min(wait_.until, Clock::now() + kBlindInterval) : wait_.until);
  }

  EventLoop& loop_;
  Turn turn_;
  Wait wait_;
  std::shared_ptr<bool> is_woken_ = std::make_shared<bool>(false);
  bool has_ended_ = false, is_blind_ = false;
  Lookout lookout_{loop_, [this] { take_turn(true); }};
  Alarm alarm_{loop_, [this] { take_turn(false); }};
};

}  // namespace

std::unique_ptr<Pacer> make_loop_pacer(EventLoop& loop) { return std::make_unique<LoopPacer>(loop); }

}  // namespace rtugate
