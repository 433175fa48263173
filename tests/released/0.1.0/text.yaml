name: bath
description: A text instrument, with every key of version 0.1.0
protocol: text
addresses: 1-31
pause_after: 10ms
options:
  checksum:
    sum: {sum: "{check:sum hex2}"}
    none: {sum: ""}
frame: {request: "*{address:dec2}{body}{sum}<CR>", reply: "!{address:dec2}{body}{sum}<CR>", trailer: "<LF>"}
errors: [{reply: "E{:dec1}", exception: 4}]
reserved: {input: 8-9}
commands:
  measure: {send: T, reply: ["T{temperature:number6 sign=+- digits=4 decimals=0-1}{action:H|C|I}{a:hex2 signed}{b:dec1}"]}
  get: {send: "G{no}", reply: "G{value:dec4 decimals=1}", response_delay: 50ms}
  set: {send: "S{no}{value:dec4 decimals=1}", reply: OK, errors: {reply: RANGE, exception: 3}}
  stir: {send: Z, confirm: measure, pause_after: 20ms}
points:
  - {name: temperature, table: input, address: 0, scale: 0.1, offset: 0, unit: "°C", read: measure, invalid: 9999}
  - {name: heating, table: input, address: 1, bit: 0, read: measure, field: action, map: {H: 1}, other: 0}
  - {name: places, table: input, address: 1, bits: 4-5, read: measure, field: temperature, take: decimals}
  - {name: digits, table: input, address: 2, read: measure, field: temperature, take: digits, real: exact}
  - {name: exact, table: input, address: 3, type: float32, word_order: cdab, read: measure, field: a, decimals_field: b}
  - {name: action, table: input, address: 5, type: string, length: 2, read: measure, description: as a letter}
  - {name: last_b, table: input, address: 6, last: b, initial: 9}
  - {name: any, table: discrete, address: 0, read: measure, field: [a, b]}
  - {name: limit, address: 0, scale: 0.1, range: [0, 150], access: read-write, read: get, write: set, with: {no: 1}, verify: true}
  - {name: stir, table: coil, address: 0, run: stir, group: motor}
examples:
  - {point: temperature, send: "*01TDF<CR>", reply: "!01T+021.5HFF1FC<CR><LF>", value: 21.5}
  - {point: exact, address: 2, options: {checksum: none}, send: "*02T<CR>", reply: "!02T+021.5HFF1<CR>", value: -0.1}
  - {point: limit, options: {checksum: none}, write: 45, send: "*01S10450<CR>", reply: "!01OK<CR>",
     then: [{send: "*01G1<CR>", reply: "!01G0440<CR>"}], exception: 4}
