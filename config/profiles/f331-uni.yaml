# Unipulse F331 load-cell indicator in command mode (communication mode 0, UNI-Format).
# The addresses are those of its own Modbus mode, so a project works unchanged in either.
# Written from the manual and never tried on an F331. "Inferred" is deduced from a damaged drawing;
# "assumed" has no source. Correct either in a copy of this file.
name: f331-uni
description: Unipulse F331 load-cell indicator, UNI-Format commands
protocol: text
addresses: 0-31
broadcast_address: 99
pause_after: 5ms

options:
  interface:  # an interface cannot write its own settings
    rs485: {to: "NO{address:dec2}", from: "ID{address:dec2}", rs485_settings: read-only, rs232c_settings: read-write}
    rs232c: {to: "", from: "", rs485_settings: read-write, rs232c_settings: read-only}
  overload:  # asking for it takes one more exchange
    check: {load: load, ofl: ofl}
    ignore: {load: "", ofl: ""}
  decimal_point:  # while it is optional, a value that loses it on the wire passes for one without decimals
    optional: {places: 0-3, five: dec5, six: dec6}
    required: {places: 1-3, five: number digits=5 decimals=1-3, six: number digits=5 decimals=1-3}

frame:
  request: "{to}{body}<CR>"
  reply: "{from}{body}<CR>"
  trailer: "<LF>"

commands:
  measure:
    send: "{command}"
    reply:  # the layout without decimals is unknown, so each likely one is taken
      - "{command}{reading:number sign=+- digits=5 decimals={places}}"
      - "{command}{reading:{five} sign=+-} "
      - "{command}{reading:{six} sign=+-}"
  status_1:  # order inferred
    send: RC
    reply: "RC{plus_load:0|1}{minus_load:0|1}{ofl2:0|1}{ofl1:0|1}{hh:0|1}{ll:0|1}{calibration_error:dec1}"
  status_2:  # order inferred
    send: RD
    reply: "RD{hold:0|1}{:dec1}{near_zero:0|1}{hi:0|1}{ok:0|1}{lo:0|1}{lock:0|1|2|3}"
  get:
    send: "W{no}"
    reply: "W{no}{value:dec5 sign=+-0}"
  get_thousandths:
    send: "W{no}"
    reply: "W{no}{value:dec5 sign=+-0 decimals=3}"
  # A write has no reply. The pause after it is assumed.
  set_signed: {send: "W{no}{value:dec5 sign=+-}", pause_after: 20ms}
  set: {send: "W{no}{value:dec5 sign=0}", pause_after: 20ms}
  set_thousandths: {send: "W{no}{value:dec5 sign=0 decimals=3}", pause_after: 20ms}
  order: {send: "{command}", pause_after: 20ms, confirm: status_2}
  calibrate:
    send: "C{kind}"
    reply: "N{kind}{calibration:0|R}"
    errors:
      - {reply: "N{kind}{calibration:1|2|3|4|5|6|7|8|9|L}", exception: 4}
  own_id: {send: W33, reply: "W33{:dec5 sign=+-0}"}
marker: own_id

reserved: {coil: 7, discrete: 11-15, input: 5-9, holding: 20-31}

points:
  - {name: hold_on, table: coil, address: 0, run: order, with: {command: CE}, group: hold}
  - {name: hold_off, table: coil, address: 1, run: order, with: {command: CF}, group: hold}
  - {name: digital_zero, table: coil, address: 2, run: order, with: {command: CG}, group: zero}
  - {name: digital_zero_reset, table: coil, address: 3, run: order, with: {command: CH}, group: zero}
  - {name: calibrate_zero, table: coil, address: 4, run: calibrate, with: {kind: A}, group: calibration}
  - {name: calibrate_actual_load, table: coil, address: 5, run: calibrate, with: {kind: B}, group: calibration}
  - {name: calibrate_equivalent_input, table: coil, address: 6, run: calibrate, with: {kind: V}, group: calibration}

  - {name: load, table: discrete, address: 0, read: status_1, field: [plus_load, minus_load], description: +LOAD or -LOAD}
  - {name: ofl, table: discrete, address: 1, read: status_1, field: [ofl1, ofl2], description: OFL1 or OFL2}
  - {name: hh, table: discrete, address: 2, read: status_1}
  - {name: hi, table: discrete, address: 3, read: status_2}
  - {name: ok, table: discrete, address: 4, read: status_2}
  - {name: lo, table: discrete, address: 5, read: status_2}
  - {name: ll, table: discrete, address: 6, read: status_1}
  - {name: near_zero, table: discrete, address: 7, read: status_2}
  - {name: hold, table: discrete, address: 8, read: status_2}
  - {name: set_values_locked, table: discrete, address: 9, read: status_2, field: lock, map: {1: 1, 3: 1}, other: 0}
  - {name: calibration_locked, table: discrete, address: 10, read: status_2, field: lock, map: {2: 1, 3: 1}, other: 0}

  # The status words. Bit positions are assumed, but for the calibration error and the decimals.
  - {name: calibration_error, table: input, address: 0, bits: 4-7, read: status_1}
  - {name: status_plus_load, table: input, address: 0, bit: 12, read: status_1, field: plus_load}
  - {name: status_minus_load, table: input, address: 0, bit: 13, read: status_1, field: minus_load}
  - {name: status_ofl2, table: input, address: 0, bit: 14, read: status_1, field: ofl2}
  - {name: status_ofl1, table: input, address: 0, bit: 15, read: status_1, field: ofl1}
  - {name: status_hh, table: input, address: 1, bit: 0, read: status_1, field: hh}
  - {name: status_hi, table: input, address: 1, bit: 1, read: status_2, field: hi}
  - {name: status_ok, table: input, address: 1, bit: 2, read: status_2, field: ok}
  - {name: status_lo, table: input, address: 1, bit: 3, read: status_2, field: lo}
  - {name: status_ll, table: input, address: 1, bit: 4, read: status_1, field: ll}
  - {name: status_near_zero, table: input, address: 1, bit: 6, read: status_2, field: near_zero}
  - {name: status_hold, table: input, address: 1, bit: 7, read: status_2, field: hold}
  - {name: decimals, table: input, address: 2, bits: 0-1, read: measure, with: {command: RA}, take: decimals}
  - {name: status_set_values_locked, table: input, address: 2, bit: 8, read: status_2, field: lock, map: {1: 1, 3: 1}, other: 0}
  - {name: status_calibration_locked, table: input, address: 2, bit: 9, read: status_2, field: lock, map: {2: 1, 3: 1}, other: 0}

  # These two pass any number, as in the F331's own Modbus mode.
  - {name: value, table: input, address: 3, read: measure, with: {command: RA}, take: digits, real: value_float,
     decimals: decimals, description: "indicated value, follows hold"}
  - {name: live_value, table: input, address: 4, read: measure, with: {command: RB}, take: digits, real: live_value_float,
     decimals: decimals}
  # The display ends at 9999. That anything beyond is an overflow and no load is inferred.
  - {name: value_float, table: input, address: 100, type: float32, read: measure, with: {command: RA},
     valid_if: value is -9999..9999, invalid_if: ["{load}", "{ofl}"]}
  - {name: live_value_float, table: input, address: 102, type: float32, read: measure, with: {command: RB},
     valid_if: live_value is -9999..9999, invalid_if: ["{load}", "{ofl}"]}
  - {name: calibration_reply, table: input, address: 104, last: calibration, map: {R: 100, L: 101},
     description: "0 done, 2-9 error, 100 running, 101 locked"}

  - {name: hh_limit, address: 0, read: get, write: set_signed, with: {no: "01"}, range: [-9999, 9999], decimals: decimals}
  - {name: hi_limit, address: 1, read: get, write: set_signed, with: {no: "02"}, range: [-9999, 9999], decimals: decimals}
  - {name: lo_limit, address: 2, read: get, write: set_signed, with: {no: "03"}, range: [-9999, 9999], decimals: decimals}
  - {name: ll_limit, address: 3, read: get, write: set_signed, with: {no: "04"}, range: [-9999, 9999], decimals: decimals}
  - {name: hysteresis, address: 4, read: get, write: set, with: {no: "05"}, range: [0, 9999], decimals: decimals}
  - {name: digital_offset, address: 5, read: get, write: set_signed, with: {no: "06"}, range: [-9999, 9999], decimals: decimals}
  - {name: near_zero_limit, address: 6, read: get, write: set, with: {no: "07"}, range: [0, 9999], decimals: decimals}
  - {name: comparison_mode, address: 7, read: get, write: set, with: {no: "08"}, range: [0, 9]}
  - {name: moving_average, address: 8, read: get, write: set, with: {no: "11"}, range: [0, 999]}
  - {name: low_pass_filter, address: 9, read: get, write: set, with: {no: "12"}, range: [0, 2], description: "3, 6 or 12 Hz"}
  - {name: decimal_places, address: 10, read: get, write: set, with: {no: "13"}, range: [0, 3]}
  - {name: zero_key, address: 11, read: get, write: set, with: {no: "14"}, range: [0, 9]}
  - {name: hold_mode, address: 12, read: get, write: set, with: {no: "15"}, range: [0, 9]}
  - {name: display_rate, address: 13, read: get, write: set, with: {no: "16"}, range: [0, 2],
     description: "5, 10 or 20 times a second (order inferred)"}
  - {name: external_inputs, address: 14, read: get, write: set, with: {no: "17"}, range: [0, 99]}
  - {name: set_value_lock, address: 15, read: get, write: set, with: {no: "37"}, range: [0, 1]}
  - {name: calibration_lock, address: 16, read: get, write: set, with: {no: "38"}, range: [0, 1]}
  - {name: actual_load_value, address: 17, read: get, write: set, with: {no: "41"}, range: [0, 9999], decimals: decimals,
     description: "follows the decimal point (inferred)"}
  - {name: equivalent_input_value, address: 18, read: get_thousandths, write: set_thousandths, with: {no: "42"}, range: [0.5, 3],
     scale: 0.001, unit: mV/V, description: "in thousandths (inferred)"}
  - {name: zero_calibration_value, address: 19, read: get, with: {no: "44"}, description: the manual gives no scale}

  # Set values that the F331's Modbus mode lacks, at 100 plus their number.
  - {name: bcd_mode, address: 121, read: get, write: set, with: {no: "21"}, range: [0, 9]}
  - {name: bcd_rate, address: 122, read: get, write: set, with: {no: "22"}, range: [0, 9]}
  - {name: bcd_outputs, address: 123, read: get, write: set, with: {no: "23"}, range: [0, 99]}
  - {name: da_mode, address: 124, read: get, write: set, with: {no: "24"}, range: [0, 9]}
  - {name: da_zero, address: 125, read: get, write: set_signed, with: {no: "25"}, range: [-9999, 9999], decimals: decimals}
  - {name: da_full_scale, address: 126, read: get, write: set_signed, with: {no: "26"}, range: [-9999, 9999], decimals: decimals}
  - {name: rs485_mode, address: 131, read: get, write: set, with: {no: "31"}, range: [0, 3], access: "{rs485_settings}"}
  - {name: rs485_interface, address: 132, type: uint16, read: get, write: set, with: {no: "32"}, range: [0, 51211],
     access: "{rs485_settings}"}
  - {name: rs485_id, address: 133, read: get, write: set, with: {no: "33"}, range: [0, 31], access: "{rs485_settings}"}
  - {name: rs485_delay, address: 134, read: get, write: set, with: {no: "34"}, range: [0, 99], unit: ms,
     access: "{rs485_settings}"}
  - {name: rs232c_mode, address: 135, read: get, write: set, with: {no: "35"}, range: [0, 2], access: "{rs232c_settings}"}
  - {name: rs232c_interface, address: 136, type: uint16, read: get, write: set, with: {no: "36"}, range: [0, 51211],
     access: "{rs232c_settings}"}

examples:
  - {point: value, send: "NO01RA<CR>", reply: "ID01RA+010.00<CR>", value: 1000}
  - {point: live_value_float, send: "NO01RB<CR>", reply: "ID01RB+010.00<CR><LF>",
     then: {send: "NO01RC<CR>", reply: "ID01RC0000000<CR>"}, value: 10.0}
  - {point: value_float, send: "NO01RA<CR>", reply: "ID01RA+010.00<CR>",
     then: {send: "NO01RC<CR>", reply: "ID01RC1000000<CR>"}, exception: 4}
  - {point: value_float, options: {overload: ignore}, send: "NO01RA<CR>", reply: "ID01RA+123.45<CR>", exception: 4}
  - {point: value, options: {interface: rs232c}, send: "RA<CR>", reply: "RA-001.25<CR>", value: -125}
  - {point: load, send: "NO01RC<CR>", reply: "ID01RC0000000<CR>", value: 0}
  - {point: hold, send: "NO01RD<CR>", reply: "ID01RD0000000<CR>", value: 0}
  - {point: hi_limit, send: "NO01W02<CR>", reply: "ID01W02+00100<CR>", value: 100}
  - {point: hi_limit, write: 100, send: "NO01W02+00100<CR>", then: {send: "NO01W02<CR>", reply: "ID01W02+00100<CR>"}}
  - {point: equivalent_input_value, write: 2.0, send: "NO01W42002000<CR>",
     then: {send: "NO01W42<CR>", reply: "ID01W42002000<CR>"}}
  - {point: calibrate_zero, write: 1, send: "NO01CA<CR>", reply: "ID01NA0<CR>"}
  - {point: calibrate_actual_load, write: 1, send: "NO01CB<CR>", reply: "ID01NBL<CR>", exception: 4}
