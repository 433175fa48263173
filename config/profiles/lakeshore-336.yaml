# Lake Shore 336 temperature controller, 57600 7O1. It has no address, so it needs a port of its own. Never tried on one.
name: lakeshore-336
description: Lake Shore 336 temperature controller
protocol: text
pause_after: 50ms  # the manual asks for this after every exchange

frame:
  request: "{body}<CR><LF>"
  reply: "{body}<CR><LF>"

commands:  # a setting gets no reply, so the gateway reads it back
  kelvin: {send: "KRDG? {input}", reply: "{value:number exponent}"}
  status: {send: "RDGST? {input}", reply: "{value:dec}"}
  heater: {send: "HTR? {output}", reply: "{value:number exponent}"}
  pid: {send: "PID? {output}", reply: "{p:number exponent},{i:number exponent},{d:number exponent}"}
  set_pid: {send: "PID {output},{p:number decimals=0-1},{i:number decimals=0-1},{d:number decimals=0-1}"}
  set_point: {send: "SETP? {output}", reply: "{value:number exponent}"}
  set_set_point: {send: "SETP {output},{value:number decimals=0-3}"}
  ramping: {send: "RAMPST? {output}", reply: "{value:dec1}"}
  range: {send: "RANGE? {output}", reply: "{value:dec1}"}
  set_range: {send: "RANGE {output},{value:dec1}"}
  identity: {send: "*IDN?", reply: "LSCI,{:text}"}
marker: identity

points:  # an input that is off or has no curve reads 0 K
  - {name: temperature_a, table: input, address: 0, type: float32, unit: K, read: kelvin, with: {input: A}, invalid: [0],
     invalid_if: status_a}
  - {name: temperature_b, table: input, address: 2, type: float32, unit: K, read: kelvin, with: {input: B}, invalid: [0],
     invalid_if: status_b}
  - {name: temperature_c, table: input, address: 4, type: float32, unit: K, read: kelvin, with: {input: C}, invalid: [0],
     invalid_if: status_c}
  - {name: temperature_d, table: input, address: 6, type: float32, unit: K, read: kelvin, with: {input: D}, invalid: [0],
     invalid_if: status_d}
  - {name: status_a, table: input, address: 8, read: status, with: {input: A}, description: 0 for a good reading}
  - {name: status_b, table: input, address: 9, read: status, with: {input: B}, description: 0 for a good reading}
  - {name: status_c, table: input, address: 10, read: status, with: {input: C}, description: 0 for a good reading}
  - {name: status_d, table: input, address: 11, read: status, with: {input: D}, description: 0 for a good reading}
  - {name: heater_1, table: input, address: 12, type: float32, unit: "%", read: heater, with: {output: 1}}
  - {name: heater_2, table: input, address: 14, type: float32, unit: "%", read: heater, with: {output: 2}}
  - {name: ramping_1, table: discrete, address: 0, read: ramping, with: {output: 1}}
  - {name: ramping_2, table: discrete, address: 1, read: ramping, with: {output: 2}}
  - {name: p_1, address: 0, type: float32, range: [0.1, 1000], read: pid, write: set_pid, with: {output: 1}, field: p}
  - {name: i_1, address: 2, type: float32, range: [0.1, 1000], read: pid, write: set_pid, with: {output: 1}, field: i}
  - {name: d_1, address: 4, type: float32, range: [0, 200], read: pid, write: set_pid, with: {output: 1}, field: d}
  - {name: set_point_1, address: 6, type: float32, read: set_point, write: set_set_point, with: {output: 1},
     ramping_if: ramping_1}
  - {name: heater_range_1, address: 8, range: [0, 3], read: range, write: set_range, with: {output: 1}, description: 0 is off}
  - {name: p_2, address: 10, type: float32, range: [0.1, 1000], read: pid, write: set_pid, with: {output: 2}, field: p}
  - {name: i_2, address: 12, type: float32, range: [0.1, 1000], read: pid, write: set_pid, with: {output: 2}, field: i}
  - {name: d_2, address: 14, type: float32, range: [0, 200], read: pid, write: set_pid, with: {output: 2}, field: d}
  - {name: set_point_2, address: 16, type: float32, read: set_point, write: set_set_point, with: {output: 2},
     ramping_if: ramping_2}
  - {name: heater_range_2, address: 18, range: [0, 3], read: range, write: set_range, with: {output: 2}, description: 0 is off}

examples:
  - {point: temperature_a, send: "KRDG? A<CR><LF>", reply: "+077.350<CR><LF>",
     then: {send: "RDGST? A<CR><LF>", reply: "000<CR><LF>"}, value: 77.35}
  - {point: temperature_b, send: "KRDG? B<CR><LF>", reply: "+004.215E+0<CR><LF>",
     then: {send: "RDGST? B<CR><LF>", reply: "000<CR><LF>"}, value: 4.215}
  - {point: temperature_c, send: "KRDG? C<CR><LF>", reply: "+000.000<CR><LF>",
     then: {send: "RDGST? C<CR><LF>", reply: "000<CR><LF>"}, exception: 4}
  - {point: temperature_d, send: "KRDG? D<CR><LF>", reply: "+325.000<CR><LF>",
     then: {send: "RDGST? D<CR><LF>", reply: "032<CR><LF>"}, exception: 4}
  - {point: p_1, send: "PID? 1<CR><LF>", reply: "+0050.0,+0020.0,+000.0<CR><LF>", value: 50}
  - {point: set_point_1, send: "SETP? 1<CR><LF>", reply: "+080.000<CR><LF>", value: 80}
  - point: i_1
    write: 35
    send: "PID? 1<CR><LF>"
    reply: "+0050.0,+0020.0,+000.0<CR><LF>"
    then:
      - {send: "PID 1,50,35,0<CR><LF>"}
      - {send: "PID? 1<CR><LF>", reply: "+0050.0,+0035.0,+000.0<CR><LF>"}
