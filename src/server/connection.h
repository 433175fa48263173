#pragma once

#include <array>
#include <boost/asio/ip/tcp.hpp>
#include <memory>

#include "server/event_loop.h"
#include "server/session.h"

namespace rtugate {

/// Moves bytes between one client's socket and its session.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  using Socket = boost::asio::ip::tcp::socket;

  /// `closed` is called once, when it has closed itself or been closed.
  Connection(EventLoop& loop, Socket socket, const Endpoint& peer, Session session,
             std::function<void(Connection&)> closed);

  void start();
  void answer(Ticket ticket, Pdu pdu);
  /// Takes no more requests, and closes once the present ones are answered.
  void wind_down();
  void close();

  Session& session() { return session_; }
  const Endpoint& peer() const { return peer_; }
  Time connected() const { return connected_; }
  Time last_active() const { return last_active_; }

 private:
  void carry_on();
  void read();
  void write();
  void watch_for_reset();

  Socket socket_;
  Endpoint peer_;
  Session session_;
  std::function<void(Connection&)> closed_;
  Alarm alarm_;
  std::array<std::uint8_t, 512> buffer_{};
  Time connected_ = Clock::now();
  Time last_active_ = connected_;
  bool reading_ = false, awaiting_room_ = false, watching_ = false, in_session_ = false;
};

}  // namespace rtugate
