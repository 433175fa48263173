# Omron E5CC controllers in CompoWay/F, 9600 7E2 from the factory. Never tried on a controller. The variable
# addresses were not checked against Omron's manual. It refuses writes until Communications Writing is on.
name: omron-compoway
description: Omron E5CC temperature controller (CompoWay/F)
protocol: text
addresses: 0-99
pause_after: 2ms

frame:
  request: "<STX>{start}{address:dec2}000{body}<ETX>{check:xor byte}"
  reply: "<STX>{start}{address:dec2}00{body}<ETX>{check:xor byte}"
errors:  # an end code, then the command and its response code
  - {reply: "{:00|0F}{:hex4}1100", exception: 3}
  - {reply: "{:00|0F}{:hex4}{:1|2|3|7}{:hex3}", exception: 4}
  - {reply: "{:0F|10|11|12|13|14|16|18}", exception: 4}

commands:
  get: {send: "0101{variable}000001", reply: "0001010000{value:hex8 signed}"}
  set: {send: "0102{variable}000001{value:hex8 signed}", reply: "0001020000"}
  status: {send: "0101C00001000001", reply: "0001010000{status:hex8}"}
  pv:  # the number means something only with the status and the decimals
    send: "0101C00000000001"
    reply: "0001010000{pv:hex8 signed}"
    then:
      - {send: "0101C00001000001", reply: "0001010000{status:hex8}"}
      - {send: "0101C0000E000001", reply: "0001010000{decimals:hex8}"}
  echoback: {send: "0801AB", reply: "0008010000AB"}
marker: echoback

points:  # temperatures are in the unit that the controller shows
  - {name: pv, table: input, address: 0, type: float32, read: pv, decimals_field: decimals,
     invalid_if: [status bit 2, status bit 6]}
  - {name: decimals, table: input, address: 2, range: [0, 3], read: get, with: {variable: C0000E}}
  - {name: output, table: input, address: 3, type: float32, unit: "%", read: get, with: {variable: C00004}, field_scale: 0.1}
  - {name: set_point, address: 0, type: int32, decimals: decimals, read: get, write: set, with: {variable: C10003}}
  - {name: input_error, table: discrete, address: 0, read: status, field: status bit 6}
  - {name: alarm_1, table: discrete, address: 1, read: status, field: status bit 12}
  - {name: alarm_2, table: discrete, address: 2, read: status, field: status bit 13}
  - {name: stopped, table: discrete, address: 3, read: status, field: status bit 24}
  - {name: converter_error, table: discrete, address: 4, read: status, field: status bit 2}
  - {name: writing_on, table: discrete, address: 5, read: status, field: status bit 25, description: Communications Writing}

examples:
  - point: pv
    send: "<STX>010000101C00000000001<ETX>@"
    reply: "<STX>010000010100000000041A<ETX>v"
    then:
      - {send: "<STX>010000101C00001000001<ETX>A", reply: "<STX>0100000101000000000000<ETX><STX>"}
      - {send: "<STX>010000101C0000E000001<ETX>5", reply: "<STX>0100000101000000000001<ETX><ETX>"}
    value: 105.0
  - point: pv
    send: "<STX>010000101C00000000001<ETX>@"
    reply: "<STX>0100000101000000003390<ETX><0B>"
    then:
      - {send: "<STX>010000101C00001000001<ETX>A", reply: "<STX>0100000101000000000040<ETX><ACK>"}
      - {send: "<STX>010000101C0000E000001<ETX>5", reply: "<STX>0100000101000000000001<ETX><ETX>"}
    exception: 4
  - point: pv
    send: "<STX>010000101C00000000001<ETX>@"
    reply: "<STX>010000010100000000041A<ETX>v"
    then:
      - {send: "<STX>010000101C00001000001<ETX>A", reply: "<STX>0100000101000000000004<ETX><06>"}
      - {send: "<STX>010000101C0000E000001<ETX>5", reply: "<STX>0100000101000000000001<ETX><ETX>"}
    exception: 4
  - {point: input_error, send: "<STX>010000101C00001000001<ETX>A", reply: "<STX>0100000101000000000001<ETX><ETX>", value: 0}
  - {point: input_error, send: "<STX>010000101C00001000001<ETX>A", reply: "<STX>0100000101000000000040<ETX><ACK>", value: 1}
  - {point: set_point, send: "<STX>010000101C10003000001<ETX>B", reply: "<STX>01000001010000000003E8<ETX>|", value: 1000}
  - {point: set_point, write: -50, send: "<STX>010000102C10003000001FFFFFFCE<ETX>G", reply: "<STX>01000001020000<ETX><01>"}
  - {point: set_point, write: 9, send: "<STX>010000102C1000300000100000009<ETX>H", reply: "<STX>01000F01022203<ETX>t", exception: 4}
