#include "status/http.h"

#include <fmt/core.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/read.hpp>
#include <boost/beast/http/string_body.hpp>
#include <boost/beast/http/write.hpp>
#include <mutex>
#include <thread>

namespace rtugate {

namespace http = boost::beast::http;
using Tcp = boost::asio::ip::tcp;

class HttpServer::Visit : public std::enable_shared_from_this<Visit> {
 public:
  Visit(HttpServer& server, Tcp::socket socket)
      : server_(server), socket_(std::move(socket)), limit_(server.loop_, [this] { close(); }) {}

  Time waiting_since() const { return waiting_since_; }

  void close() {
    boost::system::error_code ignored;
    socket_.close(ignored);
  }

  // One limit covers a request and its answer, however slowly either trickles.
  void read() {
    waiting_since_ = Clock::now();
    limit_.set(waiting_since_ + kRequestLimit);
    parser_.emplace().header_limit(kLongestHeader);
    http::async_read(socket_, buffer_, *parser_,
                     [self = shared_from_this()](const boost::system::error_code& error, std::size_t) {
                       if (error == http::error::end_of_stream || !self->socket_.is_open()) return;
                       self->respond(error);
                     });
  }

  void send(HttpAnswer answer) {
    const auto& request = parser_->get();
    response_ = {};
    response_.result(answer.status);
    response_.keep_alive(is_sound_ && request.keep_alive());
    response_.set(http::field::content_type, answer.type);
    response_.set(http::field::cache_control, "no-store");
    response_.set(http::field::allow, "GET, HEAD");
    response_.set("X-Content-Type-Options", "nosniff");
    response_.set("Content-Security-Policy",
                  "default-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'");
    response_.content_length(answer.body.size());
    if (request.method() != http::verb::head) response_.body() = std::move(answer.body);
    http::async_write(socket_, response_,
                      [self = shared_from_this()](const boost::system::error_code& failed, std::size_t) {
                        if (!failed && self->response_.keep_alive()) self->read();
                      });
  }

 private:
  static constexpr std::uint32_t kLongestHeader = 8192;

  void respond(const boost::system::error_code& error) {
    const auto& request = parser_->get();
    is_sound_ = !error;
    HttpAnswer answer{.status = 400, .body = "only a short request without a body is taken\n"};
    if (!error || error == http::error::unexpected_body) {
      answer = server_.answer_({std::string{request.method_string()}, std::string{request.target()},
                                std::string{request[http::field::host]}});
    }
    answer.slowly ? server_.answer_slowly(shared_from_this(), std::move(answer.slowly)) : send(std::move(answer));
  }

  HttpServer& server_;
  bool is_sound_ = false;
  Tcp::socket socket_;
  Alarm limit_;
  Time waiting_since_;
  boost::beast::flat_buffer buffer_{2 * std::size_t{kLongestHeader}};
  std::optional<http::request_parser<http::empty_body>> parser_;
  http::response<http::string_body> response_;
};

struct HttpServer::WayBack {
  std::mutex mutex;
  bool is_open = true;
};

HttpServer::HttpServer(EventLoop& loop, std::function<HttpAnswer(const HttpRequest&)> answer)
    : loop_(loop), answer_(std::move(answer)), way_back_(std::make_shared<WayBack>()) {}

HttpServer::~HttpServer() {
  const std::scoped_lock lock{way_back_->mutex};
  way_back_->is_open = false;
}

void HttpServer::answer_slowly(std::shared_ptr<Visit> visit, std::function<HttpAnswer()> work) {
  if (slow_.size() >= kMostConnections / 2)
    return visit->send({.status = 503, .body = "the disk is busy; ask again later\n"});
  slow_.emplace_back(std::move(visit), std::move(work));
  if (slow_.size() == 1) start_slow_answer();
}

void HttpServer::start_slow_answer() {
  const auto deliver = [this](HttpAnswer answer) {
    loop_.post([this, answer = std::move(answer)]() mutable {
      slow_.front().first->send(std::move(answer));
      slow_.pop_front();
      if (!slow_.empty()) start_slow_answer();
    });
  };
  try {
    std::thread{[work = slow_.front().second, way_back = way_back_, deliver] {
      HttpAnswer answer = work();
      const std::scoped_lock lock{way_back->mutex};
      if (way_back->is_open) deliver(std::move(answer));
    }}.detach();
  } catch (const std::system_error& error) {
    deliver({.status = 503, .body = fmt::format("cannot start a thread: {}\n", error.what())});
  }
}

void HttpServer::admit(Descriptor socket, const Endpoint& peer) {
  visits_.remove_if([](const std::weak_ptr<Visit>& visit) { return visit.expired(); });
  if (visits_.size() >= kMostConnections) {
    const auto stalest = std::min_element(visits_.begin(), visits_.end(), [](const auto& a, const auto& b) {
      return a.lock()->waiting_since() < b.lock()->waiting_since();
    });
    stalest->lock()->close();
    visits_.erase(stalest);
  }
  Tcp::socket stream{loop_.context()};
  boost::system::error_code error;
  stream.assign(peer.address.is_v4() ? Tcp::v4() : Tcp::v6(), socket.get(), error);
  if (error) return;
  socket.release();
  stream.set_option(Tcp::no_delay{true}, error);
  const auto visit = std::make_shared<Visit>(*this, std::move(stream));
  visits_.push_back(visit);
  visit->read();
}

Result<std::string> http_get(const Endpoint& server, const std::string& target) {
  boost::asio::io_context context;
  Tcp::socket socket{context};
  boost::beast::flat_buffer buffer;
  http::response<http::string_body> response;
  boost::system::error_code outcome = boost::asio::error::timed_out;
  const std::string request =
      fmt::format("GET {} HTTP/1.1\r\nHost: {}\r\nConnection: close\r\n\r\n", target, to_string(server));
  socket.async_connect(
      {boost::asio::ip::make_address(to_string(server.address)), server.port}, [&](boost::system::error_code error) {
        if (!error) socket.send(boost::asio::buffer(request), 0, error);
        if (error) outcome = error;
        if (!error)
          http::async_read(socket, buffer, response,
                           [&](const boost::system::error_code& read, std::size_t) { outcome = read; });
      });
  context.run_for(HttpServer::kRequestLimit);
  if (outcome)
    return Failure{
        fmt::format("cannot reach the gateway at http://{}: {}; is it running? See \"systemctl status rtugate\"",
                    to_string(server), outcome.message())};
  if (response.result() != http::status::ok)
    return Failure{fmt::format("http://{}{} answers {}: {}", to_string(server), target, response.result_int(),
                               in_quotes(trimmed(response.body())))};
  return std::move(response.body());
}

}  // namespace rtugate
