#include "simulator/plant.h"

#include "simulator/controllers.h"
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
      - {unit: 3, name: level, protocol: modbus-ascii, response_timeout: 100ms, retries: 0}
  - name: ovens
    port: '@/ovens'
    baud: 9600
    response_timeout: 200ms
    devices:
      - {unit: 20, name: dryer, address: 1, profile: taie-fy, baud: 38400, format: 8O1}
      - {unit: 21, name: kiln, address: 2, profile: shimaden-fp93, format: 7E1}
      - {unit: 22, name: freezer, address: 3, profile: conotec-dsfox-cl30}
  - name: belt
    port: '@/belt'
    baud: 19200
    format: 8E1
    devices:
      - {unit: 11, name: belt, address: 1, profile: f331-stream1}
  - name: filler
    port: '@/filler'
    baud: 38400
    format: 8E1
    devices:
      - {unit: 12, name: filler, profile: f331-stream2, options: {interface: rs232c}}
diagnostics_unit: 240
virtual_units:
  - unit: 100
    name: plant
    blocks:
      - {at: 0, unit: 10, point: value, type: float32, poll: 200ms}
      - {at: 2, unit: 12, point: value, type: float32, poll: 200ms}
      - {at: 4, unit: 20, point: pv, type: float32, poll: 1s}
      - {at: 6, unit: 21, point: pv, type: float32, poll: 1s}
      - {at: 8, unit: 22, point: temperature, type: float32, poll: 1s}
      - {at: 10, unit: 22, point: set_point, type: float32, poll: 1s, writable: true}
      - {at: 12, unit: 1, table: holding, address: 0, count: 4, poll: 1s, writable: true}
      - {at: 16, unit: 2, table: input, address: 0, poll: 1s}
      - {at: 17, unit: 3, table: input, address: 0, poll: 1s, on_stale: -1}
watchdogs:
  - {name: any-client, from: [0.0.0.0/0, "::/0"], silent_for: 15s, write: [{unit: 2, address: 900, value: 0}]}
history:
  file: history.db
)";

constexpr const char* kPlantGuide = R"(unit  name     what it is                 what to read
   1  meter    Modbus RTU device          input 0 moves; holding 0-999 keep what you write
   2  pump     Modbus ASCII device        the same
   3  level    a device with a fault      nothing: it answers too late
  10  scale    Unipulse F331, UNI-Format  input 3: the load in hundredths; input 100: as float32
  11  belt     F331 streaming format 1    the same
  12  filler   F331 streaming format 2    the same
  20  dryer    TAIE FY controller         holding 138: the temperature in tenths; 0: the set value
  21  kiln     Shimaden FP93 controller   holding 256: the temperature in tenths; 768: the set value
  22  freezer  Conotec in float mode      input 100: the temperature in tenths; holding 2: the set point
 100  plant    all of them, from memory   holding 0-11: two loads, three temperatures and a set point, as float32
 240           the gateway's diagnostics  discrete input N: 1 while unit N is offline

When no client has asked for 15 s, a watchdog writes 0 to holding 900 of the pump.
)";

}  // namespace

Plant::Plant(const std::string& folder, bool has_tcp_device) : configuration_(kPlantConfiguration) {
  std::string quoted = folder;
  replace_all(quoted, "'", "''");
  replace_all(configuration_, "@", quoted);
  lines_.emplace_back(folder + "/cabinet", Wiring{{19200, {8, Parity::even, 1}},
                                                  {{over_rtu(Address{1}, serve(plain_registers(1000))), 19200},
                                                   {f331_commands({.id = 5}), 19200}}});
  lines_.emplace_back(folder + "/yard", Wiring{{9600, {7, Parity::even, 1}},
                                               {{over_ascii(Address{1}, serve(plain_registers(2000))), 9600},
                                                {over_ascii(Address{3}, serve(plain_registers(3000))), 9600, 170ms}}});
  lines_.emplace_back(folder + "/ovens", Wiring{{9600},
                                                {{taie_controller(Address{1}), 38400},
                                                 {shimaden_controller(Address{2}), 9600, 10ms},
                                                 {conotec_controller(Address{3}), 9600}}});
  lines_.emplace_back(folder + "/belt",
                      Wiring{.serial = {19200, {8, Parity::even, 1}}, .talker = f331_stream({.id = 1}, 1, 19200)});
  lines_.emplace_back(folder + "/filler",
                      Wiring{.serial = {38400, {8, Parity::even, 1}}, .talker = f331_stream({}, 2, 38400)});
  if (!has_tcp_device) return;
  inverter_.emplace(over_modbus_tcp(serve(plain_registers(4000))));
  replace_all(configuration_, "diagnostics_unit:",
              "  - name: roof\n    host: " + inverter_->host() +
                  "\n    devices:\n      - {unit: 30, name: inverter, address: 1}\ndiagnostics_unit:");
}

std::string Plant::guide() const {
  std::string guide = kPlantGuide;
  if (inverter_)
    guide.insert(guide.find(" 100  plant"), "  30  inverter Modbus TCP device          as for the meter\n");
  return guide;
}

Strings Plant::ports() const {
  Strings paths;
  for (const VirtualLine& line : lines_) paths.push_back(line.path());
  return paths;
}

}  // namespace rtugate::simulator
