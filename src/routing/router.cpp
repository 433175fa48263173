#include "routing/router.h"

#include <algorithm>

#include "drivers/linked_reads.h"
#include "modbus/scan_greeting.h"
#include "routing/write_description.h"

namespace rtugate {
namespace {

using State = Part::State;

// A scan must not take the gateway's own refusal for the device's word, or for its silence.
Pdu as_told_to_scan(const Answer& answer, const Device& device) {
  if (answer.was_sent || !is_exception(answer.pdu) || device.is_talker() || device.is_overheard) return answer.pdu;
  const Exception exception = exception_in(answer.pdu);
  if (exception < Exception::busy) return exception_for(answer.pdu, kNotAsked);
  return exception_for(answer.pdu, exception == Exception::no_reply ? Exception::busy : exception);
}

void remember_whole_replies(Request& request, const Device& device) {
  const bool is_remembered = device.protocol == "text" && device.timing.max_age > 0ms;
  const auto range = is_remembered && !check_request(request.pdu) ? parse_read(request.pdu) : std::nullopt;
  if (!range) return;
  std::vector<Range> ranges = with_same_replies(device, {*range});
  if (ranges.size() > 1) request.gathered = std::move(ranges);
}

}  // namespace

bool Router::Pending::has(State state) const {
  return std::ranges::any_of(route.parts, [&](const Part& part) { return part.state == state; });
}

bool Router::Pending::must_wait_for(const Pending& earlier) const {
  if (earlier.is_done) return false;
  if (order == Order::one_by_one) return true;
  // Two units may lead to one device, and a line keeps only the order in which it is given requests.
  if (!route.is_in_memory && !earlier.route.is_in_memory) return earlier.has(State::waiting);
  // In order, an answer from memory would grow old while it waited for its turn to leave.
  return order == Order::as_asked || writes || earlier.writes || (route.is_in_memory && earlier.route.is_in_memory);
}

void Router::configure(std::unique_ptr<Routes> routes, RightsOf rights_of) {
  // The old ones live on while requests are compared with what they meant there.
  const auto old = std::exchange(routes_, std::move(routes));
  rights_of_ = std::move(rights_of);
  routes_->polling().succeed(old ? &old->polling() : nullptr, now_());
  watchdogs_.configure(routes_->settings().watchdogs, routes_->links(), now_());
  for (auto& [id, client] : clients_) judge_again(client);
  poll();
}

void Router::stop(std::function<void()> drained) {
  is_stopping_ = true;
  drained_ = std::move(drained);
  for (auto& [id, client] : clients_) judge_again(client);
  settle();
}

void Router::attach(Requester requester, Deliver deliver) {
  const ClientId id = requester.client;
  clients_[id] = {std::move(requester), std::move(deliver)};
}

// From the last to the first, here and in `judge_again`: a line that lost an earlier request might start a later one.
void Router::detach(ClientId id) {
  Client& client = clients_.at(id);
  client.is_gone = true;
  to_dispatch_.push_back(id);
  std::for_each(client.pending.rbegin(), client.pending.rend(), [&](Pending& pending) { give_up(client, pending); });
  settle();
}

void Router::give_up(ClientId id, Ticket ticket) {
  Client& client = clients_.at(id);
  for (Pending& pending : client.pending) {
    if (pending.question.ticket == ticket) give_up(client, pending);
  }
  settle();
}

void Router::give_up(Client& client, Pending& pending) {
  if (take_back(client, pending, true)) refuse(client, pending, Exception::busy);
  end_broadcast(client, pending);
  to_dispatch_.push_back(client.requester.client);
}

// Returns whether it is still open, and nothing of it has been sent.
bool Router::take_back(Client& client, Pending& pending, bool is_given_up) {
  for (Part& part : pending.route.parts) {
    if (part.state == State::on_line && part.device.line->withdraw(client.requester.client, part.ticket, is_given_up))
      part.state = State::waiting;
  }
  return !pending.is_done && !pending.has_begun();
}

// A broadcast is whole on each line by itself, so one line's start is no reason to send it on the others.
void Router::end_broadcast(Client& client, Pending& pending) {
  for (Part& part : pending.route.parts) {
    if (!pending.is_done && part.state == State::waiting && part.device.is_broadcast())
      end_part(client, pending, part, {.pdu = exception_for(part.pdu, Exception::busy)});
  }
}

void Router::judge_again(Client& client) {
  const auto rights = rights_of(client);
  for (auto pending = client.pending.rbegin(); pending != client.pending.rend(); ++pending) {
    if (take_back(client, *pending, false)) admit(client, *pending, false);
    if (pending->is_done || !pending->has_begun()) continue;
    if (!rights || judge(*rights->access, pending->question.unit, pending->question.pdu, pending->route))
      end_broadcast(client, *pending);
    pending->route.virtual_unit = nullptr;
    for (Part& part : pending->route.parts) {
      if (part.state == State::waiting) part.device = routes_->find_again(part.device).value_or(part.device);
    }
  }
  to_dispatch_.push_back(client.requester.client);
}

std::optional<Rights> Router::rights_of(const Client& client) const {
  return is_stopping_ ? std::nullopt : rights_of_(client.requester);
}

bool Router::answers_in_order(ClientId id) const {
  return rights_of_(clients_.at(id).requester).value_or(Rights{}).order != Order::as_ready;
}

bool Router::is_broadcast(ClientId id, Unit unit) const {
  const auto rights = unit == Unit{0} ? rights_of_(clients_.at(id).requester) : std::nullopt;
  return rights && routes_->route(rights->line, unit, {}).is_broadcast();
}

void Router::ask(ClientId id, Question question) {
  Client& client = clients_.at(id);
  question.start_by = std::min(question.start_by, question.asked + routes_->settings().max_wait);
  const bool writes = changes_state(question.pdu);
  must_poll_ |= watchdogs_.heard(client.requester, now_());
  admit(client, client.pending.emplace_back(Pending{std::move(question), writes}), true);
  to_dispatch_.push_back(id);
  settle();
}

void Router::admit(Client& client, Pending& pending, bool is_new) {
  const Question& question = pending.question;
  const auto rights = rights_of(client);
  Route route = rights ? routes_->route(rights->line, question.unit, question.pdu) : Route{};
  const bool means_the_same = is_new || pending.route.is_like(route, question.pdu);
  pending.route = std::move(route);
  pending.answer = {};
  if (is_new && pending.writes)
    pending.record =
        std::make_unique<WriteRecord>(record_of(client.requester, question.unit, question.pdu, pending.route));
  if (!rights) return refuse(client, pending, Exception::busy);
  pending.priority = rights->access->priority;
  pending.order = rights->order;
  if (const auto refusal = judge(*rights->access, question.unit, question.pdu, pending.route))
    return refuse(client, pending, question.is_scan && !pending.writes ? kNotAsked : *refusal, WriteOutcome::refused);
  if (!pending.route.is_in_memory && pending.route.parts.empty()) return refuse(client, pending, Exception::no_path);
  if (!means_the_same) refuse(client, pending, Exception::busy);
}

void Router::take(Answers answers) {
  std::ranges::move(answers, std::back_inserter(answers_));
  settle();
}

void Router::poll() {
  must_poll_ = true;
  settle();
}

void Router::settle() {
  if (std::exchange(is_settling_, true)) return;
  // One moment for all polls, or those that are answered at once might keep falling due.
  const Time now = now_();
  while (!answers_.empty() || !to_dispatch_.empty() || !deliveries_.empty() || must_poll_) {
    if (!answers_.empty()) {
      take_answer(answers_.take(), now);
    } else if (!to_dispatch_.empty()) {
      dispatch(to_dispatch_.take());
    } else if (!deliveries_.empty()) {
      Delivery delivery = deliveries_.take();
      const auto client = clients_.find(delivery.client);
      if (client != clients_.end() && !client->second.is_gone)
        client->second.deliver(delivery.ticket, std::move(delivery.pdu));
    } else if (std::exchange(must_poll_, false) && !is_stopping_) {
      start_own_requests(now);
    }
  }
  is_settling_ = false;
  const auto has_parts_left = [](const auto& client) {
    return std::ranges::any_of(client.second.pending, [](const Pending& each) { return each.route.parts.size() > 1; });
  };
  if (drained_ && std::ranges::none_of(clients_, has_parts_left)) std::exchange(drained_, {})();
}

void Router::start_own_requests(Time now) {
  watchdogs_.advance(now, [this](const Who& who) {
    return std::ranges::any_of(clients_, [&](const auto& each) {
      return !each.second.is_gone && !each.second.pending.empty() && who.includes(each.second.requester);
    });
  });
  const Duration max_wait = routes_->settings().max_wait;
  std::ranges::move(watchdogs_.safe_values().start(now, max_wait), std::back_inserter(answers_));
  std::ranges::move(routes_->polling().start(now, max_wait), std::back_inserter(answers_));
  wake_at_(std::min(routes_->polling().next_due(), watchdogs_.next_due()));
}

void Router::dispatch(ClientId id) {
  const auto found = clients_.find(id);
  if (found == clients_.end()) return;
  Client& client = found->second;
  for (auto pending = client.pending.begin(); pending != client.pending.end(); ++pending) {
    auto& parts = pending->route.parts;
    if (pending->is_done || (!parts.empty() && !pending->has(State::waiting))) continue;
    const auto must_wait = [&](const Pending& earlier) { return pending->must_wait_for(earlier); };
    if (!pending->has_begun() && std::any_of(client.pending.begin(), pending, must_wait)) continue;
    if (parts.empty()) serve_from_memory(client, *pending);
    // The parts of a broadcast go together, and any others one after another.
    for (auto part = parts.begin(); part != parts.end() && !pending->is_done; ++part) {
      if (part->state == State::waiting) send(client, *pending, *part);
      if (part->state != State::done && !part->device.is_broadcast()) break;
    }
  }
  std::erase_if(client.pending, [](const Pending& pending) { return pending.is_done; });
  if (client.is_gone && client.pending.empty()) clients_.erase(found);
}

void Router::serve_from_memory(Client& client, Pending& pending) {
  const Question& question = pending.question;
  const Time now = now_();
  if (pending.route.is_diagnostics) {
    const auto status_of = [this](std::size_t line) { return routes_->links()[line]->status(); };
    return finish(client, pending,
                  answer_diagnostics(question.pdu, routes_->lines(), status_of, now - started_, now, master_reports_));
  }
  pending.turn_came = std::min(pending.turn_came, now);
  const auto hurry = [this](const Device& device, const Range& piece, bool had_values) {
    must_poll_ = true;
    return routes_->polling().poller_of(device)->hurry(piece, had_values);
  };
  auto outcome = pending.route.virtual_unit->serve(question.pdu, pending.turn_came, now, hurry);
  if (auto* answer = std::get_if<Pdu>(&outcome)) return finish(client, pending, std::move(*answer));
  auto* writes = std::get_if<std::vector<DeviceWrite>>(&outcome);
  if (writes == nullptr) {
    await_polls_.insert(client.requester.client);
    return;
  }
  for (DeviceWrite& write : *writes) pending.route.parts.push_back({std::move(write.device), std::move(write.pdu)});
  if (const auto refusal = judge(*rights_of(client).value().access, question.unit, question.pdu, pending.route))
    return refuse(client, pending, *refusal, WriteOutcome::refused);
  // Or the parts before that one would be written.
  if (std::ranges::any_of(pending.route.parts, [this](const Part& part) { return watchdogs_.is_cut_off(part.device); }))
    refuse(client, pending, Exception::no_path);
}

void Router::send(Client& client, Pending& pending, Part& part) {
  const Question& question = pending.question;
  const bool continues = pending.answer.was_sent;
  Request request{.client = client.requester.client,
                  .ticket = part.ticket = Ticket{++tickets_},
                  .priority = pending.priority,
                  .client_name = client.requester.name,
                  .device = part.device.index,
                  .pdu = part.pdu,
                  .always_send = question.is_scan,
                  .start_by = continues ? now_() + routes_->settings().max_wait : question.start_by,
                  .continues_write = continues,
                  .host = client.requester.host};
  Poller* poller = part.device.is_broadcast() ? nullptr : routes_->polling().poller_of(part.device.device());
  if (const auto range = poller != nullptr ? parse_read(part.pdu) : std::nullopt)
    request.max_age = poller->max_age_for(*range);
  if (question.is_scan) request.max_age = 0ms;
  if (!part.device.is_broadcast()) remember_whole_replies(request, part.device.device());
  part.state = State::on_line;
  std::ranges::move(part.device.line->submit(std::move(request)), std::back_inserter(answers_));
}

void Router::take_answer(Answer answer, Time now) {
  if (answer.client == routes_->polling().client()) {
    routes_->polled(answer, now);
    std::ranges::copy(std::exchange(await_polls_, {}), std::back_inserter(to_dispatch_));
    must_poll_ = true;
    return;
  }
  if (answer.client == SafeValues::kClient) {
    const Part part = watchdogs_.safe_values().take(answer, now);
    routes_->polling().client_was_answered(part.device, part.pdu, answer, now);
    must_poll_ = true;
    return;
  }
  const auto client = clients_.find(answer.client);
  if (client == clients_.end()) return;
  for (Pending& pending : client->second.pending) {
    for (Part& part : pending.route.parts) {
      if (part.state == State::on_line && part.ticket == answer.ticket)
        return end_part(client->second, pending, part, std::move(answer));
    }
  }
}

void Router::end_part(Client& client, Pending& pending, Part& part, Answer answer) {
  part.state = State::done;
  to_dispatch_.push_back(client.requester.client);
  const bool is_broadcast = part.device.is_broadcast();
  if (!is_broadcast) must_poll_ |= routes_->polling().client_was_answered(part.device, part.pdu, answer, now_());

  Answer& whole = pending.answer;
  whole.was_sent |= answer.was_sent;
  whole.may_have_written |= answer.may_have_written;
  if (whole.pdu.empty() || !is_exception(whole.pdu)) whole.pdu = std::move(answer.pdu);
  const bool has_failed = is_exception(whole.pdu);
  if (pending.has(State::on_line) || (pending.has(State::waiting) && (is_broadcast || !has_failed))) return;

  const Pdu& asked = pending.question.pdu;
  if (pending.route.is_in_memory)
    whole.pdu = has_failed ? exception_for(asked, exception_in(whole.pdu)) : write_answer(asked).value();
  whole.correct_exception();
  const WriteOutcome outcome = outcome_of(whole, is_broadcast);
  const bool is_for_scan = pending.question.is_scan && !is_broadcast && !pending.route.is_in_memory;
  finish(client, pending, is_for_scan ? as_told_to_scan(whole, part.device.device()) : std::move(whole.pdu), outcome);
}

void Router::refuse(Client& client, Pending& pending, Exception exception, WriteOutcome outcome) {
  finish(client, pending, exception_for(pending.question.pdu, exception), outcome);
}

void Router::finish(Client& client, Pending& pending, Pdu pdu, WriteOutcome outcome) {
  pending.is_done = true;
  if (!client.is_gone) watchdogs_.answered(client.requester, now_());
  if (pending.record) writes_.add(std::move(*pending.record), outcome, pdu);
  deliveries_.push_back({client.requester.client, pending.question.ticket, std::move(pdu)});
}

}  // namespace rtugate
