#include "server/connection.h"

#include <netinet/tcp.h>

namespace rtugate {
namespace {

void set_socket_option(int socket, int level, int name, int value) {
  ::setsockopt(socket, level, name, &value, sizeof value);
}

// A pulled cable says nothing, so a silent peer is probed after 30 s and given up after a minute. The same minute
// ends one that takes none of its answers.
void tune_socket(int socket) {
  set_socket_option(socket, IPPROTO_TCP, TCP_NODELAY, 1);
  set_socket_option(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
  set_socket_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, 30);
  set_socket_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, 10);
  set_socket_option(socket, IPPROTO_TCP, TCP_KEEPCNT, 3);
  set_socket_option(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, 60'000);
  set_socket_option(socket, SOL_SOCKET, SO_SNDBUF, 16384);
}

}  // namespace

Connection::Connection(EventLoop& loop, Socket socket, const Endpoint& peer, Session session,
                       std::function<void(Connection&)> closed)
    : socket_(std::move(socket)),
      peer_(peer),
      session_(std::move(session)),
      closed_(std::move(closed)),
      alarm_(loop, [this] {
        const auto self = shared_from_this();
        if (!socket_.is_open()) return;
        session_.tick(Clock::now());
        carry_on();
      }) {}

void Connection::start() {
  tune_socket(socket_.native_handle());
  boost::system::error_code ignored;
  socket_.non_blocking(true, ignored);
  carry_on();
}

void Connection::answer(Ticket ticket, Pdu pdu) {
  last_active_ = Clock::now();
  const bool nested = std::exchange(in_session_, true);
  session_.answer(ticket, std::move(pdu), last_active_);
  in_session_ = nested;
  if (!nested) carry_on();
}

void Connection::wind_down() {
  in_session_ = true;
  session_.end_input(Clock::now());
  in_session_ = false;
  carry_on();
}

void Connection::close() {
  if (!socket_.is_open()) return;
  const auto self = shared_from_this();
  boost::system::error_code ignored;
  socket_.close(ignored);
  closed_(*this);
}

void Connection::carry_on() {
  const auto self = shared_from_this();
  write();
  if (!socket_.is_open()) return;
  if (session_.is_over()) return close();
  alarm_.set(session_.deadline());
  if (reading_) return;
  if (session_.wants_input()) return read();
  watch_for_reset();
}

void Connection::read() {
  reading_ = true;
  socket_.async_read_some(boost::asio::buffer(buffer_),
                          [this, self = shared_from_this()](const boost::system::error_code& error, std::size_t count) {
                            reading_ = false;
                            if (!socket_.is_open()) return;
                            if (error == boost::asio::error::eof) return wind_down();
                            if (error) return close();
                            last_active_ = Clock::now();
                            in_session_ = true;
                            session_.receive(ByteView{buffer_}.first(count), last_active_);
                            in_session_ = false;
                            carry_on();
                          });
}

void Connection::write() {
  while (!awaiting_room_ && socket_.is_open() && !session_.output().empty()) {
    boost::system::error_code error;
    const std::size_t count =
        socket_.write_some(boost::asio::buffer(session_.output().data(), session_.output().size()), error);
    if (error == boost::asio::error::would_block) {
      awaiting_room_ = true;
      socket_.async_wait(Socket::wait_write, [this, self = shared_from_this()](const boost::system::error_code&) {
        awaiting_room_ = false;
        carry_on();
      });
    } else if (error) {
      close();
    } else {
      in_session_ = true;
      session_.output_sent(count, Clock::now());
      in_session_ = false;
    }
  }
}

// With no read under way, a reset would go unnoticed, and the client's waiting writes would still be sent.
void Connection::watch_for_reset() {
  if (std::exchange(watching_, true)) return;
  socket_.async_wait(Socket::wait_error,
                     [this, self = shared_from_this()](const boost::system::error_code&) { close(); });
}

}  // namespace rtugate
