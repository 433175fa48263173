# Voltronic Axpert inverters and their many rebrands, 2400 8N1. They have no address, so each needs a port of its own.
# Never tried on an inverter.
name: voltronic
description: Voltronic Axpert inverter
protocol: text
response_timeout: 1s

frame:
  request: "{body}{check:crc16-xmodem word-be avoid=28,0D,0A}<CR>"
  reply: "({body}{check:crc16-xmodem word-be avoid=28,0D,0A}<CR>"
errors:
  - {reply: NAK, exception: 4}

commands:
  status:
    send: QPIGS
    reply: "{grid_voltage:number} {grid_frequency:number} {output_voltage:number} {output_frequency:number} \
      {apparent_power:number} {active_power:number} {load:number} {bus_voltage:number} {battery_voltage:number} \
      {charging_current:number} {battery_capacity:number} {heat_sink:number} {panel_current:number} \
      {panel_voltage:number} {:word} {discharge_current:number} {flags:bin8}{:text}"
  mode: {send: QMOD, reply: "{value:text1}"}
  set_priority: {send: "POP{value:dec2}", reply: ACK}
  protocol_id: {send: QPI, reply: "PI{:dec2}"}
marker: protocol_id

points:
  - {name: grid_voltage, table: input, address: 0, type: float32, unit: V, read: status}
  - {name: grid_frequency, table: input, address: 2, type: float32, unit: Hz, read: status}
  - {name: output_voltage, table: input, address: 4, type: float32, unit: V, read: status}
  - {name: output_frequency, table: input, address: 6, type: float32, unit: Hz, read: status}
  - {name: apparent_power, table: input, address: 8, type: float32, unit: VA, read: status}
  - {name: active_power, table: input, address: 10, type: float32, unit: W, read: status}
  - {name: load, table: input, address: 12, type: float32, unit: "%", read: status}
  - {name: bus_voltage, table: input, address: 14, type: float32, unit: V, read: status}
  - {name: battery_voltage, table: input, address: 16, type: float32, unit: V, read: status}
  - {name: charging_current, table: input, address: 18, type: float32, unit: A, read: status}
  - {name: battery_capacity, table: input, address: 20, type: float32, unit: "%", read: status}
  # Small models send a thermistor's count here, such as 0696. The limits are assumed.
  - {name: heat_sink, table: input, address: 22, type: float32, unit: °C, read: status, valid: [-40, 150]}
  - {name: panel_current, table: input, address: 24, type: float32, unit: A, read: status}
  - {name: panel_voltage, table: input, address: 26, type: float32, unit: V, read: status}
  - {name: discharge_current, table: input, address: 28, type: float32, unit: A, read: status}
  - {name: load_on, table: input, address: 30, read: status, field: flags bit 4}
  - {name: charging, table: input, address: 31, read: status, field: flags bit 2}
  - name: mode
    table: input
    address: 32
    read: mode
    map: {P: 0, S: 1, L: 2, B: 3, F: 4, H: 5, Y: 6, D: 7, C: 8, E: 9}
    description: "0 power on, 1 standby, 2 line, 3 battery, 4 fault, 5 power saving, 6 bypass, 7 shutdown, 8 charging, 9 eco"
  - {name: output_priority, address: 0, range: [0, 2], write: set_priority, description: "0 utility, 1 solar, 2 solar then battery"}

examples:
  - {point: mode, send: "QMOD<49><C1><CR>", reply: "(S<E5><D9><CR>", value: 1}
  - {point: output_priority, write: 2, send: "POP02<E2><0B><CR>", reply: "(ACK9 <CR>"}
  - {point: output_priority, write: 2, send: "POP02<E2><0B><CR>", reply: "(NAKss<CR>", exception: 4}
  - point: battery_voltage
    send: "QPIGS<B7><A9><CR>"
    reply: "(231.0 50.0 230.0 49.9 0200 0150 004 455 57.50 010 095 0040 0009 101.2 52.35 00000 00110110 00 00 00500 010<7F><EA><CR>"
    value: 57.5
  - point: heat_sink
    send: "QPIGS<B7><A9><CR>"
    reply: "(231.0 50.0 230.0 49.9 0200 0150 004 455 26.50 010 095 0696 0009 101.2 26.35 00000 00110110 00 00 00500 010<5C><B9><CR>"
    exception: 4
  - {point: mode, send: "QMOD<49><C1><CR>", reply: "(Y<44><93><CR>", value: 6}
  - {point: mode, send: "QMOD<49><C1><CR>", reply: "(D<87><0F><CR>", value: 7}
