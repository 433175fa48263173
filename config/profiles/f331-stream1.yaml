# Unipulse F331 sending continuously in format 1 (communication mode 1). It needs a line of its own.
# Never tried on an F331. The positions in the frame are inferred from a damaged drawing.
name: f331-stream1
description: Unipulse F331 load-cell indicator, continuous format 1
protocol: text
addresses: 0-31

options:
  interface:
    rs485: {id: "{address:dec2}"}
    rs232c: {id: ""}
  decimal_point:  # while it is optional, a value that loses it on the wire passes for one without decimals
    optional: {places: 0-3, five: dec5, six: dec6}
    required: {places: 1-3, five: number digits=5 decimals=1-3, six: number digits=5 decimals=1-3}

frame:
  reply: "GS{id},{state:byte},{ok:G|N|F},{hi_lo:H|L|G|N|F},{hh_ll:H|L|G|N|F},{zero:Z|N},{body}<CR>"
  trailer: "<LF>"  # the terminator is CR from the factory, and can be set to CR LF
stream:  # the layout without decimals is unknown, so each likely one is taken
  - "{reading:number sign=+- digits=5 decimals={places}}"
  - "{reading:{five} sign=+-} "
  - "{reading:{six} sign=+-}"

points:
  - {name: hh, table: discrete, address: 2, field: hh_ll, map: {H: 1, N: 1}, other: 0}
  - {name: hi, table: discrete, address: 3, field: hi_lo, map: {H: 1, N: 1}, other: 0}
  - {name: ok, table: discrete, address: 4, map: {G: 1}, other: 0}
  - {name: lo, table: discrete, address: 5, field: hi_lo, map: {L: 1, N: 1}, other: 0}
  - {name: ll, table: discrete, address: 6, field: hh_ll, map: {L: 1, N: 1}, other: 0}
  - {name: near_zero, table: discrete, address: 7, field: zero, map: {Z: 1}, other: 0}
  # The character for the normal state is unknown, so any other counts as normal.
  - {name: hold, table: discrete, address: 8, field: state, map: {H: 1}, other: 0}
  - {name: overload, table: discrete, address: 16, field: state, map: {O: 1}, other: 0, description: hidden by hold}
  # This one passes any number, as in the F331's own Modbus mode.
  - {name: value, table: input, address: 3, field: reading, take: digits, real: value_float, decimals: decimals,
     description: indicated value}
  # The display ends at 9999. That anything beyond is an overflow and no load is inferred.
  - {name: value_float, table: input, address: 100, type: float32, field: reading, valid_if: value is -9999..9999,
     invalid_if: overload}
  - {name: decimals, table: input, address: 105, field: reading, take: decimals}

examples:
  - {point: value, address: 5, reply: "GS05, ,G,G,G,N,+010.00<CR>", value: 1000}
  - {point: overload, address: 5, reply: "GS05,O,N,H,H,N,+099.99<CR><LF>", value: 1}
  - {point: value_float, options: {interface: rs232c}, reply: "GS, ,G,G,G,N,-001.25<CR><LF>", value: -1.25}
  - {point: value_float, options: {decimal_point: required}, address: 5, reply: "GS05, ,G,G,G,N,+010.00<CR>", value: 10}
  - {point: value_float, options: {decimal_point: required}, address: 5, reply: "GS05, ,G,G,G,N,+010.00<CR>",
     then: {reply: "GS05, ,G,G,G,N,+01000<CR>"}, exception: 4}
  - {point: value_float, address: 5, reply: "GS05,O,N,H,H,N,+045.67<CR>", exception: 4}
  - {point: value_float, address: 5, reply: "GS05,H,N,H,H,N,+123.45<CR>", exception: 4}
