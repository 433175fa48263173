#include "simulator/plant.h"

#include "simulator/f331.h"
#include "simulator/modbus_device.h"

namespace rtugate::simulator {
namespace {

constexpr const char* kPlantConfiguration = R"(lines:
  - name: cabinet
    port: '@/cabinet'
    baud: 19200
    format: 8E1
    devices:
      - {unit: 1, name: meter}
      - {unit: 10, name: scale, address: 5, profile: f331-uni}
  - name: yard
    port: '@/yard'
    baud: 9600
    format: 7E1
    devices:
      - {unit: 2, name: pump, address: 1, protocol: modbus-ascii}
)";

constexpr const char* kPlantGuide = R"(unit  name     what it is                 what to read
   1  meter    Modbus RTU device          input 0 moves; holding 0-999 keep what you write
   2  pump     Modbus ASCII device        the same
  10  scale    Unipulse F331, UNI-Format  input 3: the load in hundredths; input 100: as float32
)";

}  // namespace

Plant::Plant(const std::string& folder) : configuration_(kPlantConfiguration) {
  std::string quoted = folder;
  replace_all(quoted, "'", "''");
  replace_all(configuration_, "@", quoted);
  lines_.emplace_back(folder + "/cabinet", Wiring{{19200, {8, Parity::even, 1}},
                                                  {{over_rtu(Address{1}, serve(plain_registers(1000))), 19200},
                                                   {f331_commands({.id = 5}), 19200}}});
  lines_.emplace_back(folder + "/yard", Wiring{{9600, {7, Parity::even, 1}},
                                               {{over_ascii(Address{1}, serve(plain_registers(2000))), 9600}}});
}

std::string Plant::guide() { return kPlantGuide; }

Strings Plant::ports() const {
  Strings paths;
  for (const VirtualLine& line : lines_) paths.push_back(line.path());
  return paths;
}

}  // namespace rtugate::simulator
