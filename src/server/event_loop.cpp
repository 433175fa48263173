#include "server/event_loop.h"

#include <boost/asio/bind_allocator.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <memory_resource>

#include "base/vigil.h"

namespace rtugate {

struct EventLoop::State {
  boost::asio::io_context context{1};
  boost::asio::signal_set signals{context};
  std::function<void(int)> signal_handler;
  // Coarser than a port's, since it only counts against `max_wait`, and each look costs an idle gateway a wake-up.
  Vigil vigil{400ms};
  boost::asio::steady_timer next_look{context};

  // This also keeps the loop running while it has nothing else to wait for.
  void keep_vigil() {
    next_look.expires_at(vigil.next_look());
    next_look.async_wait([this](const boost::system::error_code& error) {
      vigil.look(Clock::now());
      if (!error) keep_vigil();
    });
  }

  void await_signal() {
    signals.async_wait([this](const boost::system::error_code& error, int number) {
      if (error) return;
      await_signal();
      signal_handler(number);
    });
  }
};

EventLoop::EventLoop() : state_(std::make_unique<State>()) {}

EventLoop::~EventLoop() = default;

void EventLoop::run() {
  state_->vigil.begin(Clock::now());
  state_->keep_vigil();
  state_->context.run();
}

void EventLoop::stop() { state_->context.stop(); }

// Asio keeps two freed blocks for its next operations. Those of other threads' posts would push out the larger one
// that each read needs.
void EventLoop::post(std::function<void()> task) {
  const std::pmr::polymorphic_allocator<std::byte> heap{std::pmr::new_delete_resource()};
  boost::asio::post(state_->context, boost::asio::bind_allocator(heap, std::move(task)));
}

void EventLoop::on_signals(const std::vector<int>& numbers, std::function<void(int)> handler) {
  for (const int number : numbers) state_->signals.add(number);
  state_->signal_handler = std::move(handler);
  state_->await_signal();
}

Time EventLoop::earliest(Time now) { return state_->vigil.look(now).earliest(now); }

boost::asio::io_context& EventLoop::context() { return state_->context; }

struct Alarm::State {
  State(EventLoop& loop, std::function<void()> what) : timer(loop.context()), task(std::move(what)) {}

  boost::asio::steady_timer timer;
  std::function<void()> task;
  Time due = kNever;
};

Alarm::Alarm(EventLoop& loop, std::function<void()> task) : state_(std::make_shared<State>(loop, std::move(task))) {}

Alarm::~Alarm() = default;

void Alarm::set(Time time) {
  if (std::exchange(state_->due, time) == time) return;
  state_->timer.expires_at(time);
  if (time == kNever) return;
  state_->timer.async_wait([weak = std::weak_ptr{state_}, time](const boost::system::error_code& error) {
    const auto state = weak.lock();
    if (error || !state || state->due != time) return;
    state->due = kNever;
    state->task();
  });
}

void Alarm::set_at_latest(Time time) { set(std::min(time, state_->due)); }

struct Lookout::State {
  State(EventLoop& loop, std::function<void()> what) : watched(loop.context()), task(std::move(what)) {}

  boost::asio::posix::stream_descriptor watched;
  std::function<void()> task;
  /// Tells the wait under way from those that were let go.
  std::uint64_t generation = 0;
  bool is_waiting = false;
};

Lookout::Lookout(EventLoop& loop, std::function<void()> task)
    : state_(std::make_shared<State>(loop, std::move(task))) {}

Lookout::~Lookout() { let_go(); }

bool Lookout::watch(int descriptor, bool for_writing) {
  using Watched = boost::asio::posix::stream_descriptor;
  if (state_->watched.native_handle() != descriptor) {
    let_go();
    boost::system::error_code error;
    if (descriptor >= 0) state_->watched.assign(descriptor, error);
    if (error) return false;
  }
  if (descriptor < 0 || std::exchange(state_->is_waiting, true)) return true;
  state_->watched.async_wait(
      for_writing ? Watched::wait_write : Watched::wait_read,
      [weak = std::weak_ptr{state_}, generation = state_->generation](const boost::system::error_code&) {
        const auto state = weak.lock();
        if (!state || state->generation != generation) return;
        state->is_waiting = false;
        state->task();
      });
  return true;
}

void Lookout::let_go() {
  ++state_->generation;
  state_->is_waiting = false;
  if (state_->watched.is_open()) state_->watched.release();
}

}  // namespace rtugate
