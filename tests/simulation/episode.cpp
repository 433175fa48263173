#include "simulation/episode.h"

#include <algorithm>
#include <utility>

#include "simulation/gateway.h"
#include "simulation/judge.h"
#include "simulation/serial_master.h"

namespace rtugate::simulation {
namespace {

// An episode has rounds: requests amid faults, a wait for the last fault to end, and a calm stretch.
constexpr int kRounds = 2;
constexpr int kRequestsAmidFaults = 750;
constexpr int kRequestsInCalm = 200;
// Once all faults have ended, a device that a client keeps asking gives a value within this, plus `max_wait`.
constexpr Duration kServedWithin = 60s;
// How long a try may wait for a doubt about late replies to end.
constexpr int kTimeoutsInDoubt = 20;
// A device that missed a frame by itself has not "been answering" for this long.
constexpr Duration kSleepRemembered = 15s;
constexpr Duration kMasterGap = 2ms;
constexpr int kMostInFlight = 4;

struct Client {
  ClientId id{};
  Caller caller;
  TcpFramer answers{TcpFraming::modbus_tcp};
  std::deque<Asked> open;
  /// How many of the last of those the gateway has not read.
  std::size_t unread = 0;
  /// By device: when its own latest write was carried out.
  std::map<int, Time> own_writes;
  std::size_t depth = 1;
  Duration rest{};
  Time next = kLongAgo;
  /// A write that it is about to make once more.
  std::optional<Asked> again;
  /// If not 0, it does nothing but ask this device in calm stretches, until it gets a value.
  int watches = 0;
  /// If set, it asks through this in place of a connection.
  std::unique_ptr<SerialMaster> master;
};

enum class Phase { faults, settling, calm, over };

void note_violation(const Violation& violation, std::uint64_t seed, Totals& totals) {
  const std::string text = violation.what();
  std::vector<std::uint64_t>& seeds = totals.violations[text.substr(0, text.find(" ("))];
  if (seeds.empty() || seeds.back() != seed) seeds.push_back(seed);
}

class Episode {
 public:
  Episode(std::uint64_t seed, bool goes_on, Totals& totals)
      : seed_(seed), goes_on_(goes_on), dice_(seed), totals_(totals) {
    const auto config = parsed();
    for (const LineConfig& line : config->lines) {
      const std::size_t index = wires_.size();
      wire_of_.push_back(
          &wires_.try_emplace(line.port.path, index, line.setup, site_.ports()[index].echoes, now_, dice_, ledger_)
               .first->second);
    }
    start_gateway();
    plan_next_upset();
  }

  Episode(const Episode&) = delete;
  Episode& operator=(const Episode&) = delete;
  ~Episode() {
    for (const Wire* wire : wire_of_) totals_.frames += wire->frames_sent();
    totals_.safe_values += static_cast<std::uint64_t>(ledger_.safe_values());
  }

  void run() {
    for (int steps_in_place = 0; steps_in_place < 1000;) {
      tell_keeper();
      if (is_paused_ && now_ >= resumes_at_) resume();
      for (Wire* wire : wire_of_) wire->step(is_paused_);
      if (!is_paused_) gateway_->step();
      follow_phases();
      const bool is_open = step_clients();
      if (phase_ == Phase::over && !is_open && !is_paused_) return finish();
      const Time next = !is_paused_ && upset() ? now_ : std::max(next_event(), now_);
      steps_in_place = next == now_ ? steps_in_place + 1 : 0;
      now_ = next;
    }
    throw Violation{"the line spins"};
  }

 private:
  int devices() const { return site_.devices(); }
  const Instrument& instrument(int device) const { return wire_of_[site_.hardware(device).wire]->instrument(device); }

  void tell_keeper() {
    const auto is_busy = [this](const auto& each) {
      return !each.second.open.empty() && site_.watchdog().watches(each.second.caller);
    };
    if (is_paused_ || is_stopping_ || std::ranges::any_of(clients_, is_busy)) ledger_.keeper().may_be_spared(now_);
  }

  // Returns whether any waits for an answer.
  bool step_clients() {
    bool is_open = false;
    for (auto& [id, client] : clients_) {
      while (collect(client) || ask(client)) {
      }
      if (!client.open.empty() && now_ - client.open.front().asked > 5min)
        throw Violation{"a request was never answered"};
      is_open |= !client.open.empty();
    }
    return is_open;
  }

  Time next_event() const {
    Time next = is_paused_ ? resumes_at_ : std::min(gateway_->next_event(), is_stopping_ ? kNever : next_upset_);
    for (const Wire* wire : wire_of_) next = std::min(next, wire->next_event(is_paused_));
    for (const auto& [id, client] : clients_) {
      if (client.master) next = std::min(next, client.master->next_event(is_paused_));
      if (may_ask(client)) next = std::min(next, client.next);
    }
    return next;
  }

  void follow_phases() {
    if (ledger_.is_running_out()) {
      phase_ = Phase::over;
    } else if (phase_ == Phase::faults && asked_in_phase_ >= kRequestsAmidFaults && !is_paused_ && !is_stopping_) {
      enter(Phase::settling);
    } else if (phase_ == Phase::settling && std::ranges::all_of(wire_of_, &Wire::is_healthy)) {
      enter(Phase::calm);
    } else if (phase_ == Phase::calm && std::cmp_less(served_.size(), devices())) {
      if (now_ - phase_began_ > kServedWithin + site_.max_wait())
        throw Violation{"a living device was not served in time"};
    } else if (phase_ == Phase::calm && asked_in_phase_ >= kRequestsInCalm) {
      enter(++rounds_ < kRounds ? Phase::faults : Phase::over);
    }
  }

  void enter(Phase phase) {
    phase_ = phase;
    phase_began_ = now_;
    asked_in_phase_ = 0;
    served_.clear();
    for (int device = 1; device <= devices(); ++device)
      answers_before_calm_[device] = instrument(device).prompt_answers();
    for (Wire* wire : wire_of_) wire->set_calm(phase != Phase::faults);
    plan_next_upset();
    if (phase != Phase::settling || upsets_apart_ == 0s) return;
    site_.complete();
    reload();
  }

  // What happens to the gateway itself.

  std::shared_ptr<const Config> parsed() const {
    Problems problems;
    auto config = parse_config({"episode", site_.yaml()}, problems);
    if (!config) throw Violation{problems.text()};
    return std::make_shared<const Config>(std::move(*config));
  }

  void start_gateway() {
    gateway_ = std::make_unique<Gateway>(wires_, now_);
    gateway_->apply(parsed());
    ledger_.keeper().configured(now_, true);
    lines_.assign(wire_of_.size(), "");
    note_lines();
    for (int device = 1; device <= devices(); ++device) connect(device);
    for (int n = dice_.between(1, 6); n > 0; --n) connect();
  }

  void plan_next_upset() {
    const bool has_any = phase_ == Phase::faults && upsets_apart_ > 0s;
    next_upset_ = has_any ? now_ + dice_.up_to(dice_.percent(20) ? 50ms : 2 * upsets_apart_) : kNever;
  }

  // Returns whether it has changed anything.
  bool upset() {
    if (is_stopping_) return gateway_->has_stopped() && restart();
    if (dice_.between(0, 999) == 0) {
      disconnect(std::next(clients_.begin(), dice_.between(devices(), static_cast<int>(clients_.size()) - 1))->first);
      connect();
      return true;
    }
    if (now_ < next_upset_) return false;
    const int kind = dice_.between(0, 19);
    if (kind == 0) {
      ++totals_.stops;
      is_stopping_ = true;
      gateway_->stop();
    } else if (kind < 4) {
      ++totals_.pauses;
      pause(100ms + dice_.up_to(dice_.one_of({300, 6000}) * 1ms));
    } else {
      site_.change(dice_, ledger_.last_value());
      reload();
    }
    plan_next_upset();
    return true;
  }

  void reload() {
    ++totals_.reloads;
    for (auto& [id, client] : clients_) {
      for (Asked& asked : client.open) note_configuration(client, asked);
    }
    gateway_->apply(parsed());
    ledger_.keeper().configured(now_, false);
    note_lines();
  }

  void note_lines() {
    for (std::size_t wire = 0; wire < lines_.size(); ++wire) {
      const std::string keys = site_.line_yaml(wire);
      if (std::exchange(lines_[wire], keys) != keys) ledger_.line_replaced(wire, now_);
    }
  }

  void pause(Duration time) {
    is_paused_ = true;
    paused_at_ = now_;
    resumes_at_ = now_ + time;
    for (auto& [id, client] : clients_) {
      if (client.master) client.master->pause(resumes_at_);
    }
  }

  void resume() {
    is_paused_ = false;
    gateway_->held_up({paused_at_, now_ + Vigil::kLongestGap});
    for (auto& [id, client] : clients_) {
      if (!client.open.empty()) mark_oldest(client.open.front());
    }
  }

  // A reply that is outstanding over a restart is a stated limit, so the devices lose their power too.
  bool restart() {
    step_clients();
    while (!clients_.empty()) {
      const Client& client = clients_.begin()->second;
      if (!client.master && !client.open.empty()) throw Violation{"a stop left a request unanswered"};
      disconnect(client.id);
    }
    for (Wire* wire : wire_of_) wire->cut_power(now_ + 1s);
    is_stopping_ = false;
    start_gateway();
    pause(1s);
    return true;
  }

  // The clients.

  void connect(int watches = 0) {
    const ClientId id{++connections_};
    Client& client = clients_[id];
    client.id = id;
    client.caller.group = dice_.between(0, kGroups - 1);
    client.depth = static_cast<std::size_t>(dice_.one_of({1, 1, kMostInFlight}));
    client.rest = dice_.one_of({2, 20, 300}) * 1ms;
    client.watches = watches;
    if (watches == 0 && dice_.percent(20)) {
      client.depth = 1;
      client.caller.is_master = true;
      client.master = std::make_unique<SerialMaster>(now_, dice_);
    } else if (watches == 0) {
      client.caller.may_be_tied = dice_.percent(25);
    }
    gateway_->connect(id, client.caller, client.master ? &client.master->wire() : nullptr);
  }

  void disconnect(ClientId id) {
    for (const Asked& asked : clients_.at(id).open) {
      if (asked.write != nullptr) asked.write->is_abandoned = true;
      ++totals_.abandoned;
    }
    gateway_->disconnect(id);
    clients_.erase(id);
  }

  void finish() const {
    // Polls may be waiting, and for each device a frame of the gateway's own.
    if (std::cmp_greater(gateway_->waiting(), 1 + 2 * devices())) throw Violation{"requests were left in the queue"};
  }

  bool may_ask(const Client& client) const {
    if (client.watches != 0) return phase_ == Phase::calm && client.open.empty() && !served_.contains(client.watches);
    return phase_ != Phase::over && !is_stopping_ && client.open.size() < client.depth;
  }

  Range random_range(bool is_write, int size) {
    const int count = std::min(size, is_write ? dice_.one_of({1, 1, 1, 2, 2, 3, 4}) : dice_.one_of({1, 1, 2, 2, 3, 4}));
    return {is_write || dice_.percent(50) ? Table::holding : Table::input, dice_.between(0, size - count), count};
  }

  Asked random_request(bool may_broadcast) {
    const bool is_write = dice_.percent(20);
    const int virtual_size = site_.virtual_size(is_write);
    const bool is_virtual = virtual_size > 0 && dice_.percent(40);
    int unit = is_virtual ? kVirtual : dice_.between(1, devices());
    if (unit == 1 && dice_.percent(30)) unit = kAlias;
    Range range = random_range(is_write, is_virtual ? virtual_size : 4);
    if (!is_write && !is_virtual && dice_.percent(3))
      range = {range.table, dice_.one_of({kRefusedRegister, kIgnoredRegister}), std::min(range.count, 2)};
    if (is_write && !is_virtual && dice_.percent(5)) range = {Table::holding, kResetRegister, 1};
    if (is_write && !is_virtual && may_broadcast && range.count == 1 && dice_.percent(6)) unit = 0;
    Words values;
    while (is_write && std::ssize(values) < range.count) values.push_back(ledger_.new_value());
    return {
        {0, Unit{low_byte(unit)}, is_write ? write_request({range, values}, dice_.percent(50)) : read_request(range)},
        range};
  }

  Asked next_request(Client& client) {
    if (client.again) return *std::exchange(client.again, std::nullopt);
    if (client.watches == 0) return random_request(!client.master);
    const Range range{Table::input, 0, 1};
    return {{0, Unit{low_byte(client.watches)}, read_request(range)}, range};
  }

  void mark_oldest(Asked& asked) const {
    asked.oldest_since = now_;
    asked.answers_before = asked.device() == 0 ? 0 : instrument(asked.device()).prompt_answers();
  }

  // Clients slow down while they wait for a long fault to end, or it would use up most of the requests.
  Duration rest_of(const Client& client) const {
    if (client.watches != 0) return 500ms;
    const bool is_waiting = phase_ == Phase::settling || (phase_ == Phase::calm && asked_in_phase_ > kRequestsInCalm);
    return is_waiting ? std::max<Duration>(client.rest, std::min<Duration>((now_ - phase_began_) / 4, 5s))
                      : client.rest;
  }

  bool ask(Client& client) {
    if (!may_ask(client) || now_ < client.next) return false;
    Asked& asked = client.open.emplace_back(next_request(client));
    asked.adu.transaction = ++transactions_;
    asked.asked = now_;
    asked.not_before = confirmed_;
    if (const auto write = parse_write(asked.adu.pdu)) {
      asked.write = &ledger_.add_write(client.caller, asked.unit(), write->values);
      asked.write->asked = now_;
      asked.write->start_by = now_ + site_.max_wait();
    }
    client.next = now_ + dice_.up_to(rest_of(client));
    ++asked_in_phase_;
    ++totals_.requests;
    if (client.master) client.master->ask(asked.adu);
    if (!client.master) ++client.unread;
    return true;
  }

  // What a request means is settled when the gateway gets it.
  void note_arrival(const Client& client, Asked& asked) {
    ledger_.keeper().asked(client.caller, now_);
    asked.cells = site_.meaning(client.caller, asked.unit(), asked.range);
    asked.constants = site_.constants(client.caller, asked.unit(), asked.range);
    // A master's repeat of a write that nothing came of is a new request.
    if (Ledger::WriteRecord* write = asked.write; write != nullptr && write->frames == write->refusals) {
      write->cells = asked.cells;
      write->is_sent.clear();
      write->frames = write->refusals = 0;
    }
    note_configuration(client, asked);
  }

  void note_configuration(const Client& client, Asked& asked) const {
    const std::vector<Cell> cells = site_.meaning(client.caller, asked.unit(), asked.range);
    for (std::size_t n = 0; n < std::min(cells.size(), asked.cells.size()); ++n)
      asked.cells[n].max_age = std::max(asked.cells[n].max_age, cells[n].max_age);
    if (asked.write != nullptr)
      asked.was_forbidden |= !site_.allows(client.caller, asked.unit(), cells, asked.write->values);
    mark_oldest(asked);
  }

  std::optional<Adu> next_answer(Client& client) {
    if (client.master) return next_answer_to_master(client);
    for (; !is_paused_ && client.unread > 0; --client.unread) {
      Asked& asked = client.open[client.open.size() - client.unread];
      note_arrival(client, asked);
      Bytes bytes;
      append_adu(bytes, TcpFraming::modbus_tcp, asked.adu);
      gateway_->receive(client.id, bytes);
    }
    client.answers.feed(gateway_->take_output(client.id));
    return client.answers.next();
  }

  std::optional<Adu> next_answer_to_master(Client& client) {
    if (auto given_up = client.master->step(is_paused_)) return given_up;
    if (!client.open.empty() && client.open.front().write != nullptr)
      client.open.front().write->start_by = client.master->gives_up_at();
    if (is_paused_) return std::nullopt;
    auto answer = client.master->collect();
    gateway_->carry_out_orders(client.id, [&] { note_arrival(client, client.open.at(0)); });
    return answer;
  }

  bool collect(Client& client) {
    const auto answer = next_answer(client);
    if (!answer) return false;
    if (client.open.empty() || client.open.front().adu.transaction != answer->transaction ||
        client.open.front().adu.unit != answer->unit) {
      throw Violation{"an answer came twice or out of order"};
    }
    Asked& asked = client.open.front();
    try {
      judge(client, asked, answer->pdu);
      check_fairness(asked);
    } catch (const Violation& violation) {
      if (!goes_on_) throw;
      note_violation(violation, seed_, totals_);
    }
    // The same write again has the same confirmation.
    if (asked.write != nullptr && asked.unit() != 0 && dice_.percent(is_exception(answer->pdu) ? 50 : 10))
      client.again = Asked{asked.adu, asked.range};
    if (client.watches != 0 && !is_exception(answer->pdu)) note_served(client.watches);
    // Or refusals, which take no time, would use up most of the requests.
    if (is_exception(answer->pdu) && !client.again && dice_.percent(70))
      client.next = std::max(client.next, now_ + dice_.up_to(600ms));
    client.open.pop_front();
    if (!client.open.empty()) mark_oldest(client.open.front());
    return true;
  }

  void note_served(int device) {
    // A remembered value does not show that the device is being served.
    if (phase_ != Phase::calm || instrument(device).prompt_answers() == answers_before_calm_[device]) return;
    served_[device] = now_;
    ++totals_.returns;
    if (now_ - phase_began_ <= totals_.slowest_return) return;
    totals_.slowest_return = now_ - phase_began_;
    totals_.slowest_return_seed = seed_;
  }

  // Each exchange may take three tries, and one register may take two exchanges. A try may wait for a doubt to end, and
  // for five turns of every client, of the polls and of the gateway's own frames.
  void check_fairness(const Asked& asked) const {
    if (asked.device() == 0) return;
    const int tries = std::max(asked.range.count, 2) * 3;
    const Instrument& own = instrument(asked.device());
    const int overtaken = own.prompt_answers() - asked.answers_before;
    // A virtual unit's answer waits for each of its devices.
    Duration in_doubt{};
    for (const Cell& cell : asked.cells)
      in_doubt =
          std::max(in_doubt, tries * kTimeoutsInDoubt * instrument(cell.device).device().timing.response_timeout);
    if (now_ - asked.oldest_since > in_doubt &&
        overtaken > tries * 5 * (static_cast<int>(clients_.size()) - devices() + 3))
      throw Violation{"a request starved"};
  }

  bool has_been_answering(const Asked& asked) const {
    return !asked.cells.empty() && std::ranges::all_of(asked.cells, [&](const Cell& cell) {
      const auto served = served_.find(cell.device);
      return served != served_.end() && served->second < asked.asked &&
             instrument(cell.device).last_missed() < asked.asked - kSleepRemembered;
    });
  }

  void judge(Client& client, Asked& asked, const Pdu& answer) {
    if ((answer[0] & ~kExceptionFlag) != asked.adu.pdu[0]) throw Violation{"wrong answer: another function"};
    if (is_exception(answer)) ++totals_.exceptions;
    if (asked.write == nullptr) {
      for (const auto& [device, time] : client.own_writes)
        asked.not_before[device] = std::max(asked.not_before[device], time);
      asked.met_overload = std::ranges::any_of(asked.cells, [&](const Cell& cell) {
        return wire_of_[cell.wire]->last_refusal(cell.device) >=
               asked.asked - (asked.unit() == kVirtual ? cell.max_age : 0ms);
      });
      // An answer to a serial master is made first, and then waits for the silent interval, through any pause.
      const Time waited_since = (now_ - resumes_at_ <= kMasterGap ? paused_at_ : now_) - kMasterGap;
      judge_read(asked, answer, client.master ? waited_since : now_, site_, ledger_);
      if (!is_exception(answer)) ++(asked.unit() == kVirtual ? totals_.polled_values : totals_.values);
      return;
    }
    asked.write->is_answered = true;
    for (const auto& [device, time] : asked.write->executed)
      client.own_writes[device] = std::max(client.own_writes[device], time);
    judge_write(asked, answer, has_been_answering(asked));
    if (is_exception(answer)) return;
    for (const auto& [device, time] : asked.write->executed) confirmed_[device] = std::max(confirmed_[device], time);
    asked.write->confirmed = now_;
    ++totals_.writes;
  }

  Time now_ = Time{} + 1h;
  std::uint64_t seed_;
  bool goes_on_;
  Dice dice_;
  Totals& totals_;
  /// The mean time between two reloads, stops or pauses amid faults; 0 for an episode with none.
  Duration upsets_apart_ = dice_.one_of({0, 1, 3, 10}) * 1s;
  Site site_{dice_, upsets_apart_ > 0s, ~seed_};
  Ledger ledger_{site_};
  std::map<std::string, Wire> wires_;
  std::vector<Wire*> wire_of_;
  /// By wire, the keys of the line in force.
  Strings lines_;
  std::map<ClientId, Client> clients_;
  std::unique_ptr<Gateway> gateway_;
  Time next_upset_ = kNever;
  bool is_paused_ = false, is_stopping_ = false;
  Time paused_at_ = kLongAgo, resumes_at_ = kLongAgo;
  std::map<int, Time> confirmed_;
  std::uint64_t connections_ = 0;
  std::uint16_t transactions_ = 0;
  Phase phase_ = Phase::faults;
  Time phase_began_ = now_;
  int asked_in_phase_ = 0;
  int rounds_ = 0;
  /// By device: when it gave its first value in this calm stretch.
  std::map<int, Time> served_;
  std::map<int, int> answers_before_calm_;
};

}  // namespace

void run_episode(std::uint64_t seed, bool goes_on, Totals& totals) {
  ++totals.episodes;
  try {
    Episode{seed, goes_on, totals}.run();
  } catch (const Violation& violation) {
    if (!goes_on) throw;
    note_violation(violation, seed, totals);
  } catch (const ChecksumFooled&) {
    ++totals.fooled;
  } catch (const FirstCopyFooled&) {
    ++totals.fooled_by_copy;
  }
}

}  // namespace rtugate::simulation
