#include "simulation/judge.h"

#include <algorithm>

#include "simulation/instrument.h"

namespace rtugate::simulation {
namespace {

bool is_the_gateways_own(Exception exception) {
  return exception == Exception::busy || exception == Exception::no_path || exception == Exception::no_reply;
}

// A block of the virtual unit has two registers.
bool fit_one_frame(const Asked& asked, const Cell& one, const Cell& other, const Site& site) {
  return one.table == Table::input && one.block == other.block &&
         site.hardware(one.device).most >= (asked.unit() == kVirtual ? 2 : asked.range.count);
}

}  // namespace

void judge_read(const Asked& asked, const Pdu& answer, Time made, const Site& site, const Ledger& ledger) {
  const bool is_virtual = asked.unit() == kVirtual;
  const bool leads_nowhere = asked.cells.empty() && asked.constants.empty();
  if (is_exception(answer)) {
    const bool is_flagged =
        exception_in(answer) == Exception::device_failure && std::ranges::any_of(asked.cells, &Cell::is_flagged);
    const bool is_earned = is_virtual ? leads_nowhere || is_flagged : asked.range.first == kRefusedRegister;
    const bool is_overload = exception_in(answer) == Exception::device_failure && asked.met_overload;
    if (!is_the_gateways_own(exception_in(answer)) && !is_earned && !is_overload)
      throw Violation{"wrong answer: another request's exception"};
    return;
  }
  const auto values = parse_read_answer(asked.range, answer);
  if (!values) throw Violation{"wrong answer: another count"};
  if (leads_nowhere) throw Violation{"wrong answer: values from a unit that leads nowhere"};
  if (!std::equal(values->begin() + std::ssize(asked.cells), values->end(), asked.constants.begin(),
                  asked.constants.end()))
    throw Violation{"wrong answer: not the constant"};
  for (std::size_t n = 0; n < asked.cells.size(); ++n) {
    const Cell& cell = asked.cells[n];
    const auto written = asked.not_before.find(cell.device);
    // A polled value's age counts until the moment of the answer, and a remembered one's until that of the question.
    const Time oldest = (is_virtual ? made : asked.asked) - cell.max_age;
    ledger.check(cell, (*values)[n], written == asked.not_before.end() ? oldest : std::max(oldest, written->second));
    ledger.check_shown(cell, (*values)[n], asked.asked);
    if (n > 0 && fit_one_frame(asked, asked.cells[n - 1], cell, site) &&
        !ledger.share_a_frame((*values)[n - 1], (*values)[n]))
      throw Violation{"wrong answer: what fits one frame came from two"};
  }
}

void judge_write(const Asked& asked, const Pdu& answer, bool devices_have_been_answering) {
  const Ledger::WriteRecord& record = *asked.write;
  if (!is_exception(answer)) {
    const std::size_t done = asked.unit() == 0 ? static_cast<std::size_t>(record.frames) : record.registers_written;
    if (done == 0 || done != record.cells.size() || answer != write_answer(asked.adu.pdu))
      throw Violation{"wrong answer: a write was confirmed that did not happen"};
    return;
  }
  const Exception exception = exception_in(answer);
  const bool says_unsent = exception != Exception::no_reply && exception != Exception::device_failure;
  if (says_unsent && record.frames > record.refusals) throw Violation{"a write that was sent was called unsent"};
  if (exception == Exception::device_failure && record.refusals == 0)
    throw Violation{"wrong answer: a write failed that no device refused"};
  if (record.frames > 0) return;
  if (exception == Exception::no_reply && devices_have_been_answering)
    throw Violation{"a write to a device that answers was not sent"};
  const bool is_writable = !record.cells.empty() && record.cells.back().table == Table::holding;
  if (!is_the_gateways_own(exception) && is_writable && !asked.was_forbidden)
    throw Violation{"a write was refused that the rules allow"};
}

}  // namespace rtugate::simulation
