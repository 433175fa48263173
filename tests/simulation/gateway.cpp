#include "simulation/gateway.h"

#include <fmt/core.h>

namespace rtugate::simulation {

Answers Gateway::Runner::submit(Request request) {
  line_->submit(std::move(request), now_);
  return line_->take_answers();
}

void Gateway::Runner::take_port(const Legacy& legacy) {
  line_->inherit(legacy);
  wire_.give_to(line_.get());
  has_port_ = true;
}

void Gateway::Runner::stop(bool settle) {
  is_stopping_ = true;
  settles_ = settle;
  line_->stop(now_);
}

Time Gateway::Runner::ends_at() const {
  if (!is_stopping_ || line_->has_work()) return kNever;
  return settles_ ? line_->settled_at() : now_;
}

Answers Gateway::Runner::step() {
  if (!has_port_) line_->advance(now_);
  has_finished_ = now_ >= ends_at();
  if (has_finished_ && std::exchange(has_port_, false)) wire_.give_to(nullptr);
  return line_->take_answers();
}

Time Gateway::Runner::next_event() const { return std::min(ends_at(), has_port_ ? kNever : line_->next_wake(now_)); }

void Gateway::apply(const std::shared_ptr<const Config>& config) {
  auto runners = lines_.runners_for(config->lines, [this](const LineConfig& line) {
    return std::make_shared<Runner>(line, wires_.at(line.port.path), now_);
  });
  Entrances entrances{{config, &config->server}, {}};
  for (const Listener& listener : config->server.listeners)
    entrances.sockets.push_back({listener.endpoint, false, entrances.sockets.size()});
  router_.configure(make_routes(config, {runners.begin(), runners.end()}, now_), entrances);
  lines_.change_to(std::move(runners));
  step();
}

void Gateway::stop() {
  next_poll_ = kNever;
  router_.stop([this] { lines_.change_to({}); });
}

void Gateway::held_up(const HoldUp& hold_up) {
  hold_up_ = hold_up;
  for (const auto& [client, wire] : masters_) wire->held_up(hold_up);
}

void Gateway::connect(ClientId client, const Caller& caller, MasterWire* master) {
  if (master != nullptr) {
    masters_[client] = master;
    return router_.attach({client, std::make_shared<std::string>(fmt::format("m{}", caller.group))},
                          [this, master](Ticket ticket, Pdu pdu) { master->answer(ticket, std::move(pdu), now_); });
  }
  Session& session = sessions_.try_emplace(client, router_, client, TcpFraming::modbus_tcp).first->second;
  router_.attach({.client = client,
                  .host = parse_ip(fmt::format("192.0.2.{}", 64 * caller.group + static_cast<int>(client) % 64)),
                  .local = {*parse_ip("192.0.2.255"), static_cast<std::uint16_t>(caller.may_be_tied ? 503 : 502)}},
                 [this, &session](Ticket ticket, Pdu pdu) { session.answer(ticket, std::move(pdu), now_); });
}

void Gateway::disconnect(ClientId client) {
  router_.detach(client);
  sessions_.erase(client);
  masters_.erase(client);
}

void Gateway::receive(ClientId client, ByteView bytes) {
  sessions_.at(client).receive(bytes, now_, now_ - hold_up_.earliest(now_));
}

Bytes Gateway::take_output(ClientId client) {
  Session& session = sessions_.at(client);
  Bytes bytes = copy_of(session.output());
  if (!bytes.empty()) session.output_sent(bytes.size(), now_);
  return bytes;
}

void Gateway::carry_out_orders(ClientId client, const std::function<void()>& asks) {
  for (MasterOrder& order : masters_.at(client)->take_orders()) {
    if (!order.gives_up) asks();
    order.carry_out(router_, client);
  }
}

void Gateway::step() {
  if (now_ >= next_poll_) {
    next_poll_ = kNever;
    router_.poll();
  }
  for (const auto& group : {lines_.leaving(), lines_.current()}) {
    for (const auto& line : group) router_.take(line->step());
  }
  lines_.tend([](const PortSetup&) { return false; });
}

Time Gateway::next_event() const {
  Time next = next_poll_;
  for (const auto* group : {&lines_.leaving(), &lines_.current()}) {
    for (const auto& line : *group) next = std::min(next, line->next_event());
  }
  return next;
}

std::size_t Gateway::waiting() const {
  std::size_t all = 0;
  for (const auto& line : lines_.current()) all += line->status().waiting;
  return all;
}

}  // namespace rtugate::simulation
