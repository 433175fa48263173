#include "server/router.h"

namespace rtugate {

void Router::configure(std::shared_ptr<const Config> config, std::vector<std::shared_ptr<LineLink>> lines) {
  config_ = std::move(config);
  lines_ = std::move(lines);
  units_.clear();
  for (const Listener& listener : config_->listeners) {
    Units& units = units_[listener.line];
    for (std::size_t unit = 0; unit < units.size(); ++unit)
      units[unit] = config_->find_unit(Unit{low_byte(unit)}, listener.line);
  }
}

void Router::ask(const Asker& asker, Ticket ticket, Unit unit, Pdu pdu, Time asked) {
  const auto refuse = [&](Exception exception) { deliver_(asker.client, ticket, exception_for(pdu, exception)); };
  if (!asker.access.units[number(unit)] || (asker.access.read_only && changes_state(pdu)))
    return refuse(Exception::illegal_function);
  const auto units = units_.find(asker.line);
  if (units == units_.end()) return refuse(Exception::no_path);
  const std::optional<DeviceRef>& target = units->second[number(unit)];
  const std::vector<std::size_t> lines = target ? std::vector{target->line} : broadcast_lines(asker, unit);
  if (lines.empty()) return refuse(Exception::no_path);
  forward({.client = asker.client,
           .ticket = ticket,
           .priority = asker.access.priority,
           .client_name = asker.name,
           .device = target ? target->device : kBroadcast,
           .pdu = std::move(pdu),
           .start_by = asked + config_->max_wait},
          lines);
}

std::vector<std::size_t> Router::broadcast_lines(const Asker& asker, Unit unit) const {
  std::vector<std::size_t> lines;
  for (std::size_t n = 0; unit == Unit{0} && n < config_->lines.size(); ++n) {
    const LineSetup& line = config_->lines[n].setup;
    if (line.broadcast && (asker.line.empty() || asker.line == line.name)) lines.push_back(n);
  }
  return lines;
}

void Router::forward(const Request& request, const std::vector<std::size_t>& lines) {
  Pending& pending = pending_[{request.client, request.ticket}];
  for (const std::size_t line : lines) pending.lines.push_back(lines_[line]);
  pending.outstanding = lines.size();
  for (const std::size_t line : lines) take(lines_[line]->submit(request));
}

void Router::cancel(ClientId client) {
  const auto first = pending_.lower_bound({client, Ticket{0}});
  auto last = first;
  for (; last != pending_.end() && last->first.first == client; ++last) {
    for (const auto& line : last->second.lines) line->cancel(client);
  }
  pending_.erase(first, last);
}

void Router::take(std::vector<Answer> answers) {
  for (Answer& answer : answers) {
    const auto entry = pending_.find({answer.client, answer.ticket});
    if (entry == pending_.end()) continue;
    Pending& pending = entry->second;
    // A broadcast that some lines sent and others did not is neither done nor undone.
    const bool lines_disagree = !pending.answer.empty() && pending.answer != answer.pdu;
    pending.answer = lines_disagree ? exception_for(answer.pdu, Exception::no_reply) : std::move(answer.pdu);
    if (--pending.outstanding > 0) continue;
    Pdu pdu = std::move(pending.answer);
    pending_.erase(entry);
    deliver_(answer.client, answer.ticket, std::move(pdu));
  }
}

}  // namespace rtugate
