#include <algorithm>
#include <array>
#include <stdexcept>

#include "config/config.h"
#include "fuzz/targets.h"
#include "line/line.h"
#include "modbus/lengths.h"
#include "modbus/tcp_reply.h"

namespace rtugate {
namespace {

class TcpRepliesRun {
 public:
  explicit TcpRepliesRun(const LineSetup& setup)
      : line_(make_line(setup, [this](const Traffic& traffic) { watch(traffic); })) {
    line_->port_opened(now_, false);
  }

  void step(std::uint8_t choice, ByteView bytes) {
    static const std::array<Pdu, 6> requests = {
        {{3, 0, 0, 0, 1}, {3, 0, 9, 0, 6}, {1, 0, 0, 0, 9}, {6, 0, 1, 0, 2}, {0x11}, {0x41, 1}}};
    if (!line_->has_work()) {
      asked_ = requests.at(choice / 8U % requests.size());
      line_->submit({.device = choice / 128U, .pdu = asked_}, now_);
    }
    now_ += choice % 4 == 0 ? 600ms : 1ms;
    if (line_->advance(now_)) line_->sent(now_);
    append(unsorted_, bytes);
    line_->hear(bytes, now_);
    if (unsorted_.size() > kTcpHeader + kLongestPdu) throw std::logic_error("at most one frame is kept");
    if (line_->wants_new_connection(now_)) {
      line_->port_closed(now_);
      line_->port_opened(now_, false);
      unsorted_.clear();
    }
    for (const Answer& answer : line_->take_answers()) judge(answer.pdu);
  }

 private:
  void watch(const Traffic& traffic) {
    if (!traffic.heard) return void(sent_ = copy_of(traffic.bytes));
    if (!begins_with(unsorted_, traffic.bytes)) throw std::logic_error("each byte is sorted once, in order");
    unsorted_.erase(unsorted_.begin(), unsorted_.begin() + std::ssize(traffic.bytes));
    if (traffic.heard != Heard::Kind::reply) return;
    const bool has_id = line_->setup().takes_any_id || word_at(traffic.bytes, 0) == word_at(sent_, 0);
    if (!has_id || traffic.bytes[kTcpHeader - 1] != sent_[kTcpHeader - 1])
      throw std::logic_error("a reply has the id and the unit of its request");
    reply_ = copy_of(tcp_pdu(traffic.bytes));
  }

  void judge(const Pdu& answer) const {
    const bool is_own = answer == exception_for(asked_, Exception::no_reply);
    if (!is_own && (answer != reply_ || !reply_fits(asked_, answer, line_->setup().timing.strict)))
      throw std::logic_error("an answer is a reply that fits its request");
  }

  std::unique_ptr<Line> line_;
  Time now_;
  Pdu asked_, reply_;
  Bytes sent_, unsorted_;
};

}  // namespace

void fuzz_tcp_replies(ByteView input) {
  static const Lines lines = [] {
    Problems problems;
    return parse_config(
               {"fuzz.yaml",
                "lines: [{host: a.example, units: [1-2]}, {host: b.example, units: [3-4], transaction_id: any},"
                "{host: c.example, units: [5-6], strict: false}]"},
               problems)
        .value()
        .lines;
  }();
  for (const LineConfig& line : lines) {
    TcpRepliesRun run{line.setup};
    // Each step is a choice of request and pause, a length, and that many bytes.
    for (ByteView rest = input; rest.size() >= 2;) {
      const ByteView piece = rest.subspan(2, std::min<std::size_t>(rest[1], rest.size() - 2));
      run.step(rest[0], piece);
      rest = rest.subspan(2 + piece.size());
    }
  }
}

}  // namespace rtugate
