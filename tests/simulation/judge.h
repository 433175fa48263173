#pragma once

#include <map>

#include "modbus/tcp.h"
#include "simulation/ledger.h"

namespace rtugate::simulation {

/// A client's request, from when it is sent until it is answered.
struct Asked {
  Adu adu;
  Range range;
  Time asked;
  /// What it meant when the gateway got it. Each age is the greatest that has been in force for that since.
  std::vector<Cell> cells;
  Words constants;
  /// By device: the values may be no older, because of writes that were confirmed before.
  std::map<int, Time> not_before;
  Ledger::WriteRecord* write = nullptr;
  /// Some configuration has forbidden it since it was sent.
  bool was_forbidden = false;
  /// One of its devices has refused a read under load, late enough for that to be its answer.
  bool met_overload = false;
  /// Since when it has been its client's oldest, and how many prompt answers its device had given by then.
  Time oldest_since;
  int answers_before = 0;

  int unit() const { return number(adu.unit); }
  /// 0 if it leads to none.
  int device() const { return cells.empty() ? 0 : cells[0].device; }
};

/// Each throws if the answer breaks a promise. `made` is when the gateway made it, at the earliest.
void judge_read(const Asked& asked, const Pdu& answer, Time made, const Site& site, const Ledger& ledger);
void judge_write(const Asked& asked, const Pdu& answer, bool devices_have_been_answering);

}  // namespace rtugate::simulation
