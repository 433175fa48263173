#include <pthread.h>

#include <array>
#include <thread>

#include "base/text.h"
#include "base/wait.h"
#include "transport/pacer.h"

namespace rtugate {
namespace {

class ThreadPacer : public Pacer {
 public:
  ThreadPacer(std::string name, int priority, std::function<void(const Notice&)> notice)
      : name_(std::move(name)), priority_{priority}, notice_(std::move(notice)) {}

  void start(Turn turn) override {
    thread_ = std::thread{[this, turn = std::move(turn)] {
      prepare_thread();
      for (auto next = turn(Wait{}.watched); next;) next = turn(wait(*next));
    }};
  }

  void wake() override { wakeup_.signal(); }
  void join() override { thread_.join(); }

 private:
  void prepare_thread() const {
    ::pthread_setname_np(::pthread_self(), name_.substr(0, 15).c_str());
    demand_exact_sleeps();
    if (priority_.sched_priority == 0) return;
    if (const int error = ::pthread_setschedparam(::pthread_self(), SCHED_FIFO, &priority_))
      notice_({Notice::Level::warning,
               "cannot run in real time (" + error_text(error) + "); raise LimitRTPRIO or ulimit -r"});
  }

  Transport::Watched wait(const Wait& next) {
    std::array<pollfd, 3> watched{{{wakeup_.descriptor(), POLLIN, 0}, next.watched[0], next.watched[1]}};
    if (next.is_exact) {
      exact_.wait_until(watched, next.until);
    } else {
      wait_until(watched, next.until);
    }
    if (watched[0].revents != 0) wakeup_.clear();
    return {watched[1], watched[2]};
  }

  std::string name_;
  sched_param priority_;
  std::function<void(const Notice&)> notice_;
  Wakeup wakeup_;
  PreciseSleeper exact_;
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Pacer> make_thread_pacer(std::string name, int realtime_priority,
                                         std::function<void(const Notice&)> notice) {
  return std::make_unique<ThreadPacer>(std::move(name), realtime_priority, std::move(notice));
}

}  // namespace rtugate
