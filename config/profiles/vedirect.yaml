# Victron chargers and battery monitors in VE.Direct text mode, 19200 8N1. One needs a line of its own. Never tried on
# a device. A point whose key the model does not send gives 0B, so read only those that it has.
name: vedirect
description: Victron charger or battery monitor (VE.Direct)
protocol: text
max_age: 5s  # a block comes once a second, and some models take turns with two

stream: "{records}<CR><LF>Checksum<TAB>{check:negsum byte}"
records:
  each: "<CR><LF>{key}<TAB>{value}"
  keys: {V: dec, I: dec, VPV: dec, PPV: dec, CS: dec, ERR: dec, H19: dec, H20: dec, IL: dec, LOAD: ON|OFF,
         P: dec, CE: dec, SOC: dec, TTG: dec, T: dec, Alarm: ON|OFF|On|Off, Relay: ON|OFF|On|Off}

points:
  - {name: battery_voltage, table: input, address: 0, type: float32, unit: V, field: V, field_scale: 0.001}
  - {name: battery_current, table: input, address: 2, type: float32, unit: A, field: I, field_scale: 0.001}
  # Solar chargers
  - {name: panel_power, table: input, address: 4, type: float32, unit: W, field: PPV}
  - {name: panel_voltage, table: input, address: 6, type: float32, unit: V, field: VPV, field_scale: 0.001}
  - {name: yield_total, table: input, address: 8, type: uint32, scale: 0.01, unit: kWh, field: H19, field_scale: 0.01}
  - {name: yield_today, table: input, address: 10, type: float32, unit: kWh, field: H20, field_scale: 0.01}
  - {name: charge_state, table: input, address: 12, type: uint16, field: CS, description: "0 off, 2 fault, 3 bulk, 4 absorption, 5 float"}
  - {name: error, table: input, address: 13, type: uint16, field: ERR}
  - {name: load_on, table: input, address: 14, type: uint16, field: LOAD is ON}
  - {name: load_current, table: input, address: 15, type: float32, unit: A, field: IL, field_scale: 0.001}
  # Battery monitors
  - {name: power, table: input, address: 20, type: float32, unit: W, field: P}
  - {name: state_of_charge, table: input, address: 22, type: float32, unit: "%", field: SOC, field_scale: 0.1}
  - {name: consumed, table: input, address: 24, type: float32, unit: Ah, field: CE, field_scale: 0.001}
  - {name: alarm, table: input, address: 26, type: uint16, field: Alarm is ON|On}
  - {name: relay, table: input, address: 27, type: uint16, field: Relay is ON|On}
  - {name: time_to_go, table: input, address: 28, type: int32, unit: min, field: TTG, description: -1 while not discharging}
  - {name: temperature, table: input, address: 30, type: float32, unit: °C, field: T}

examples:
  - point: battery_voltage
    reply: "<CR><LF>PID<TAB>0xA053<CR><LF>V<TAB>12530<CR><LF>I<TAB>-620<CR><LF>VPV<TAB>33580<CR><LF>PPV<TAB>8<CR><LF>CS<TAB>3<CR><LF>ERR<TAB>0<CR><LF>LOAD<TAB>ON<CR><LF>H19<TAB>1234<CR><LF>H20<TAB>5<CR><LF>Checksum<TAB><89>"
    value: 12.53
  - {point: battery_current, reply: "<CR><LF>V<TAB>12530<CR><LF>I<TAB>-620<CR><LF>Checksum<TAB><0E>", value: -0.62}
  - point: state_of_charge
    reply: "<CR><LF>PID<TAB>0x203<CR><LF>V<TAB>26201<CR><LF>I<TAB>0<CR><LF>P<TAB>0<CR><LF>CE<TAB>0<CR><LF>SOC<TAB>876<CR><LF>TTG<TAB>-1<CR><LF>Alarm<TAB>OFF<CR><LF>Relay<TAB>OFF<CR><LF>Checksum<TAB><FA>"
    then: [{reply: "<CR><LF>H1<TAB>-1200<CR><LF>H2<TAB>0<CR><LF>Checksum<TAB>Z"}]
    value: 87.6
  - {point: state_of_charge, reply: "<CR><LF>V<TAB>26201<CR><LF>SOC<TAB>---<CR><LF>Checksum<TAB><B0>", exception: 4}
  - {point: load_current, reply: "<CR><LF>IL<TAB>300<CR><LF>T<TAB>21<CR><LF>Checksum<TAB><8E>", value: 0.3}
