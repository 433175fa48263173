#pragma once

#include "base/temporary_folder.h"
#include "harness/process.h"
#include "support/routed_plant.h"

namespace rtugate {

/// Unit 1 has a profile that is written in the test, and registers that the test sets. Unit 100 is virtual.
class LinkedPlant : public RoutedPlant {
 protected:
  LinkedPlant() {
    const auto serve = simulator::serve({[this](Table table, int address, Time) -> std::optional<std::uint16_t> {
                                           const auto found = cells.find({table, address});
                                           if (found == cells.end()) return std::nullopt;
                                           return static_cast<std::uint16_t>(found->second);
                                         },
                                         [this](Table table, int address, std::uint16_t value) {
                                           cells[{table, address}] = value;
                                           return std::optional<Exception>{};
                                         }});
    device("/a", 1) = simulator::over_rtu(Address{1}, [this, serve](ByteView request, Time at) {
      Pdu answer = serve(request, at);
      requests.push_back(to_hex(request, ""));
      if (after_request) after_request(requests.back());
      return answer;
    });
  }

  void start(const std::string& points, const std::string& blocks, const std::string& device_keys = "") {
    write_file(folder_.path() + "/own.yaml", "points:\n" + points);
    configure("lines: [{port: /a, baud: 115200, devices: [{unit: 1, profile: " + folder_.path() + "/own.yaml, " +
              device_keys + "}]}]\nvirtual_units: [{unit: 100, blocks: [" + blocks + "]}]");
  }
  int& holding(int address) { return cells[{Table::holding, address}]; }

  std::map<std::pair<Table, int>, int> cells;
  Strings requests;
  std::function<void(const std::string& request)> after_request;

 private:
  TemporaryFolder folder_;
};

}  // namespace rtugate
