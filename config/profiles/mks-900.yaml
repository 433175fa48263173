# MKS 900 series vacuum transducers, such as the 972B and 974B. The factory address is 253. Never tried on one.
name: mks-900
description: MKS 900 series vacuum transducer
protocol: text
addresses: 1-253

frame:
  request: "@{address:dec3}{body};FF"
  reply: "@{address:dec3}{body};FF"
errors:
  - {reply: ["NAK169", "NAK172"], exception: 3}  # a bad argument, a value out of range
  - {reply: "NAK{:dec optional}", exception: 4}

commands:
  number: {send: "{code}?", reply: "ACK{value:number exponent}"}
  word: {send: "{code}?", reply: "ACK{value:word}"}
  set: {send: "{code}!{value:number decimals=2 exponent}", reply: "ACK{value:number exponent}"}
  enable: {send: "{code}!{value:ON|OFF}", reply: "ACK{value:ON|OFF}"}
  maker: {send: "MF?", reply: ACKMKS}
marker: maker

points:  # pressures are in the unit that the transducer is set to, and are written with three digits at most
  - {name: pressure, table: input, address: 0, type: float32, read: number, with: {code: PR4}, valid_if: status is O|G|R}
  - {name: unit, table: input, address: 2, type: string, length: 6, read: word, with: {code: U}}
  - {name: temperature, table: input, address: 5, type: float32, unit: °C, read: number, with: {code: TEM},
     invalid_if: status is M}
  # G says that the cathode is on. That R is only a reminder to clean it is assumed.
  - {name: status, table: input, address: 7, type: string, length: 2, read: word, with: {code: T},
     description: "O good, M MicroPirani failed, Z Piezo failed"}
  - {name: set_point_1, address: 0, type: float32, read: number, write: set, with: {code: SP1}}
  - {name: set_point_2, address: 2, type: float32, read: number, write: set, with: {code: SP2}}
  - {name: set_point_3, address: 4, type: float32, read: number, write: set, with: {code: SP3}}
  - {name: hysteresis_1, address: 6, type: float32, read: number, write: set, with: {code: SH1}}
  # A model with two sensors names the one that switches the relay. CMB and PZ are assumed.
  - {name: enable_1, table: coil, address: 0, read: word, write: enable, with: {code: EN1},
     map: {"ON": 1, "OFF": 0, PIR: 1, CC: 1, ABS: 1, DIFF: 1, CMB: 1, PZ: 1}}
  - {name: relay_1, table: discrete, address: 0, read: word, with: {code: SS1}, map: {SET: 1, CLEAR: 0}}

examples:
  - {point: pressure, address: 253, send: "@253PR4?;FF", reply: "@253ACK1.234E-5;FF",
     then: {send: "@253T?;FF", reply: "@253ACKO;FF"}, value: 1.234e-5}
  - {point: pressure, address: 253, send: "@253PR4?;FF", reply: "@253ACK1.234E-5;FF",
     then: {send: "@253T?;FF", reply: "@253ACKM;FF"}, exception: 4}
  - {point: pressure, address: 253, send: "@253PR4?;FF", reply: "@253NAK160;FF", exception: 4}
  - {point: set_point_1, address: 253, send: "@253SP1?;FF", reply: "@253ACK2.00E+0;FF", value: 2}
  - {point: set_point_1, address: 253, write: 2, send: "@253SP1!2.00E+0;FF", reply: "@253ACK2.00E+0;FF"}
  - {point: set_point_1, address: 253, write: 5.5e-7, send: "@253SP1!5.50E-7;FF", reply: "@253NAK172;FF", exception: 3}
  - {point: unit, address: 253, send: "@253U?;FF", reply: "@253ACKTORR;FF", value: TORR}
  - {point: relay_1, address: 253, send: "@253SS1?;FF", reply: "@253ACKSET;FF", value: 1}
  - {point: enable_1, address: 253, send: "@253EN1?;FF", reply: "@253ACKPIR;FF", value: 1}
