#include "simulation/episode.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "server/session.h"
#include "simulation/wire.h"

namespace rtugate::simulation {
namespace {

constexpr int kRequestsPerEpisode = 2000;
constexpr int kAlias = 200;
constexpr int kMostInFlight = 4;
// Device A has its holding registers 0 to 3 at 10 × A in it, and its input registers at 10 × A + 4.
constexpr int kVirtual = 100;

std::string random_configuration(Dice& dice, int devices, bool announces_echo) {
  Strings entries;
  Strings blocks;
  for (int address = 1; address <= devices; ++address) {
    const std::string keys = fmt::format(
        "address: {}, protocol: {}, response_timeout: {}ms, retries: {}, frame_gap: {}char, pause_after: {}ms, "
        "min_interval: {}ms, "
        "max_age: {}ms, share_reads: {}, byte_timeout: 60ms",
        address, dice.percent(25) ? "modbus-ascii" : "modbus-rtu", dice.one_of({30, 100}), dice.between(0, 2),
        dice.one_of({4, 4, 30}), dice.one_of({0, 0, 9}), dice.one_of({0, 0, 0, 40}), dice.one_of({0, 0, 200}),
        dice.percent(80));
    entries.push_back(fmt::format("{{unit: {}, {}, {}}}", address, keys, dice.percent(15) ? "poll: 150ms" : ""));
    for (int part = 0; part < 4; ++part) {
      blocks.push_back(fmt::format("{{at: {}, unit: {}, table: {}, address: {}, count: 2, poll: {}ms, writable: {}}}",
                                   10 * address + 2 * part, address, part < 2 ? "holding" : "input", part % 2 * 2,
                                   dice.one_of({150, 150, 700}), part < 2));
    }
    if (address == 1) entries.push_back(fmt::format("{{unit: {}, {}}}", kAlias, keys));
  }
  return fmt::format(
      "server: {{max_wait: {}ms}}\nlines: [{{port: /dev/none, baud: {}, echo: {}, broadcast: true, devices: "
      "[{}]}}]\n{}",
      dice.one_of({300, 3000, 600'000}), dice.one_of({9600, 38400, 115200}), announces_echo, joined(entries, ", "),
      dice.percent(50) ? fmt::format("virtual_units: {{unit: {}, blocks: [{}]}}", kVirtual, joined(blocks, ", ")) : "");
}

struct Question {
  Adu adu;
  /// What it comes to at the device.
  int address = 0;
  Range range;
  Time asked;
  /// By address: the values may be no older, because of writes that were confirmed before.
  std::map<int, Time> not_before;
  int frames_before = 0;
};

struct Client {
  Session session;
  TcpFramer answers{TcpFraming::modbus_tcp};
  std::deque<Question> open;
  /// By address: when its own latest write was carried out.
  std::map<int, Time> own_writes;
  std::size_t depth = 1;
  Duration rest{};
  Time next = kLongAgo;
};

class Episode {
 public:
  Episode(std::uint64_t seed, Totals& totals) : dice_(seed), totals_(totals), devices_(dice_.between(1, 5)) {
    const bool echoes = dice_.percent(30);
    Problems problems;
    const auto config =
        parse_config({"episode", random_configuration(dice_, devices_, echoes && dice_.percent(50))}, problems);
    if (!config) throw Violation{problems.text()};
    config_ = std::make_shared<Config>(*config);
    wire_ = std::make_shared<Wire>(config_->lines[0].setup, echoes, now_, dice_, ledger_);
    router_.configure(config_, {wire_});
    router_.deliver_to([this](ClientId id, Ticket ticket, Pdu pdu) {
      if (clients_.contains(id)) clients_.at(id).session.answer(ticket, std::move(pdu), now_);
    });
    for (int n = dice_.between(1, 6); n > 0; --n) connect();
  }

  void run() {
    for (int steps_in_place = 0; steps_in_place < 1000;) {
      if (now_ >= next_poll_) router_.poll();
      router_.take(wire_->step());
      Time next = kNever;
      bool is_open = false;
      for (auto& [id, client] : clients_) {
        while (collect(client) || ask(client)) {
        }
        if (may_ask(client)) next = std::min(next, client.next);
        if (!client.open.empty() && now_ - client.open.front().asked > 5min)
          throw Violation{"a request was never answered"};
        is_open |= !client.open.empty();
      }
      if (dice_.between(0, 999) == 0) {
        reconnect();
        continue;
      }
      if (next == kNever && !is_open) return finish();
      next = std::max(std::min({next, next_poll_, wire_->next_event()}), now_);
      steps_in_place = next == now_ ? steps_in_place + 1 : 0;
      now_ = next;
    }
    throw Violation{"the line spins"};
  }

 private:
  void connect() {
    const ClientId id{++connections_};
    const Access access{.priority = dice_.percent(25) ? Priority::high : Priority::normal};
    clients_.emplace(id, Client{.session = {router_, {.client = id, .access = access}, TcpFraming::modbus_tcp},
                                .depth = static_cast<std::size_t>(dice_.one_of({1, 1, kMostInFlight})),
                                .rest = dice_.one_of({2, 20, 300}) * 1ms});
  }

  void reconnect() {
    const auto gone = std::next(clients_.begin(), dice_.between(0, static_cast<int>(clients_.size()) - 1));
    for (const Question& question : gone->second.open) {
      if (const auto write = parse_write(question.adu.pdu)) ledger_.write(write->values[0]).is_forbidden = true;
      ++totals_.abandoned;
    }
    router_.cancel(clients_.extract(gone).key());
    connect();
  }

  void finish() {
    if (std::cmp_greater(wire_->status().waiting, 1 + devices_)) throw Violation{"requests were left in the queue"};
    totals_.frames += wire_->status().counters.frames_sent;
  }

  bool may_ask(const Client& client) const {
    return asked_ < kRequestsPerEpisode && !ledger_.is_running_out() && client.open.size() < client.depth;
  }

  Question random_question() {
    Question question{.address = dice_.between(1, devices_), .asked = now_, .not_before = confirmed_};
    const bool is_write = dice_.percent(20);
    const bool is_virtual = !config_->virtual_units.empty() && dice_.percent(40);
    Range& range = question.range;
    range = is_write
                ? Range{Table::holding, dice_.between(0, 3), 1}
                : Range{dice_.percent(50) ? Table::holding : Table::input, dice_.between(0, 2), dice_.between(1, 2)};
    if (!is_write && !is_virtual && dice_.percent(3)) range.first = dice_.one_of({50, 100});
    int unit = question.address == 1 && dice_.percent(30) ? kAlias : question.address;
    if (is_write && dice_.percent(3)) unit = 0;
    Range asked = range;
    if (is_virtual) {
      unit = kVirtual;
      asked.first += 10 * question.address + (range.table == Table::input ? 4 : 0);
    }
    question.adu = {static_cast<std::uint16_t>(++asked_), Unit{low_byte(unit)},
                    is_write ? write_request({asked, {ledger_.new_value()}}, dice_.percent(50)) : read_request(asked)};
    question.frames_before = wire_->frames_to(question.address);
    return question;
  }

  bool ask(Client& client) {
    if (!may_ask(client) || now_ < client.next) return false;
    const Adu adu = client.open.emplace_back(random_question()).adu;
    client.next = now_ + dice_.up_to(client.rest);
    ++totals_.requests;
    Bytes bytes;
    append_adu(bytes, TcpFraming::modbus_tcp, adu);
    client.session.receive(bytes, now_);
    return true;
  }

  bool collect(Client& client) {
    if (!client.session.output().empty()) {
      client.answers.feed(client.session.output());
      client.session.output_sent(client.session.output().size(), now_);
    }
    const auto answer = client.answers.next();
    if (!answer) return false;
    if (client.open.empty() || client.open.front().adu.transaction != answer->transaction ||
        client.open.front().adu.unit != answer->unit) {
      throw Violation{"an answer came twice or out of order"};
    }
    judge(client, client.open.front(), answer->pdu);
    client.open.pop_front();
    return true;
  }

  void judge(Client& client, Question& question, const Pdu& answer) {
    const Pdu& request = question.adu.pdu;
    // Each of its own earlier requests may take three tries, and each try may wait for five turns of every client.
    const int overtaken = wire_->frames_to(question.address) - question.frames_before;
    if (overtaken > kMostInFlight * 3 * 5 * (static_cast<int>(clients_.size()) + 1))
      throw Violation{"a request starved"};
    if ((answer[0] & ~kExceptionFlag) != request[0]) throw Violation{"wrong answer: another function"};
    if (is_exception(answer)) ++totals_.exceptions;
    if (const auto write = parse_write(request))
      return judge_write(client, question, ledger_.write(write->values[0]), answer);
    if (!is_exception(answer)) return judge_read(client, question, answer);
    const Exception exception = exception_in(answer);
    if (exception != Exception::busy && exception != Exception::no_path && exception != Exception::no_reply &&
        question.range.first != 50) {
      throw Violation{"wrong answer: another request's exception"};
    }
  }

  void judge_write(Client& client, const Question& question, Ledger::WriteRecord& record, const Pdu& answer) {
    record.is_forbidden = true;
    for (const auto& [address, time] : record.executed) client.own_writes[address] = time;
    if (is_exception(answer)) {
      if (exception_in(answer) != Exception::no_reply && record.frames > 0)
        throw Violation{"a write that was sent was called unsent"};
      return;
    }
    const bool is_done = question.adu.unit == Unit{0} ? record.frames == 1 : !record.executed.empty();
    if (!is_done || answer != write_answer(question.adu.pdu))
      throw Violation{"wrong answer: a write was confirmed that did not happen"};
    for (const auto& [address, time] : record.executed) confirmed_[address] = std::max(confirmed_[address], time);
    ++totals_.writes;
  }

  // A polled value's age counts until the moment of the answer, and a remembered one's until that of the question.
  Time oldest_allowed(const Question& question, int offset) const {
    if (question.adu.unit == Unit{kVirtual}) {
      const int at = word_at(question.adu.pdu, 1) + offset;
      const std::vector<Block>& blocks = config_->virtual_units[0].blocks;
      return now_ - std::find_if(blocks.begin(), blocks.end(), [&](const Block& block) {
                      return block.place.contains(at);
                    })->max_age;
    }
    const DeviceRef device = config_->find_unit(question.adu.unit).value();
    for (const DevicePoll& poll : config_->device_polls) {
      if (poll.device == device) return question.asked - poll.max_age;
    }
    return question.asked - config_->device(device).timing.max_age;
  }

  void judge_read(Client& client, Question& question, const Pdu& answer) {
    const auto [table, first, count] = question.range;
    const auto values = parse_read_answer(question.range, answer);
    if (!values) throw Violation{"wrong answer: another count"};
    const Time written = std::max(question.not_before[question.address], client.own_writes[question.address]);
    for (int n = 0; n < count; ++n) {
      ledger_.check(question.address, table, first + n, values->at(static_cast<std::size_t>(n)),
                    std::max(written, oldest_allowed(question, n)));
    }
    ++(question.adu.unit == Unit{kVirtual} ? totals_.polled_values : totals_.values);
  }

  Time now_ = Time{} + 1h;
  Dice dice_;
  Totals& totals_;
  int devices_;
  Ledger ledger_;
  std::shared_ptr<Config> config_;
  std::shared_ptr<Wire> wire_;
  Time next_poll_ = kNever;
  Router router_{[this] { return now_; }, [this](Time time) { next_poll_ = time; }};
  std::map<ClientId, Client> clients_;
  std::map<int, Time> confirmed_;
  std::uint64_t connections_ = 0;
  int asked_ = 0;
};

}  // namespace

void run_episode(std::uint64_t seed, Totals& totals) {
  try {
    Episode{seed, totals}.run();
  } catch (const ChecksumFooled&) {
    ++totals.fooled;
  }
}

}  // namespace rtugate::simulation
