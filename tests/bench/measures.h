#pragma once

#include <string>
#include <vector>

#include "bench/gaps.h"
#include "bench/load.h"
#include "harness/cabinet.h"

namespace rtugate::bench {

struct Measure {
  std::string name;
  /// `mbusd` is the path of that program, or empty. With `suits_mbusd` it is measured in rtugate's place, and otherwise
  /// perhaps beside it.
  std::string (*take)(const std::string& mbusd);
  bool suits_mbusd = false;
  /// It is run only when named.
  bool is_long = false;
};

std::vector<Measure> line_measures();
std::vector<Measure> trouble_measures();
std::vector<Measure> host_measures();
std::vector<Measure> scale_measures();
std::vector<Measure> memory_measures();
std::vector<Measure> processor_measures();
std::vector<Measure> master_measures();
std::vector<Measure> overhearing_measures();
std::vector<Measure> tls_measures();
std::vector<Measure> import_measures();
std::vector<Measure> history_measures();
std::vector<Measure> soak_measures();

/// For the eight lines below. Each asks for other registers, so that no reads are shared.
std::vector<Poller> crowd_of(int clients);

/// Eight lines at 115200 baud, named 0 to 7, with four devices each: units 1 to 32. Returns their configuration.
std::string plug_eight_lines(Cabinet& cabinet);

/// Those lines, kept busy by the virtual unit 33. Returns the configuration.
std::string busy_virtual_unit(Cabinet& cabinet);
/// Reads of unit 33 during one second.
double answers_a_second(int port, int clients, SSL_CTX* tls = nullptr);

}  // namespace rtugate::bench
