# Unipulse F331 load-cell indicator in Modbus RTU (communication mode 3). Never tried on an F331.
name: f331-modbus
description: Unipulse F331 load-cell indicator, Modbus RTU
protocol: modbus-rtu
addresses: 1-31
functions: [1, 2, 3, 4, 5, 6, 8, 11, 12, 15, 16, 17]

points:
  - {name: hold_on, table: coil, address: 0}
  - {name: hold_off, table: coil, address: 1}
  - {name: digital_zero, table: coil, address: 2}
  - {name: digital_zero_reset, table: coil, address: 3}
  - {name: calibrate_zero, table: coil, address: 4}
  - {name: calibrate_actual_load, table: coil, address: 5}
  - {name: calibrate_equivalent_input, table: coil, address: 6}

  - {name: load, table: discrete, address: 0, description: +LOAD or -LOAD}
  - {name: ofl, table: discrete, address: 1, description: OFL1 or OFL2}
  - {name: hh, table: discrete, address: 2}
  - {name: hi, table: discrete, address: 3}
  - {name: ok, table: discrete, address: 4}
  - {name: lo, table: discrete, address: 5}
  - {name: ll, table: discrete, address: 6}
  - {name: near_zero, table: discrete, address: 7}
  - {name: hold, table: discrete, address: 8}
  - {name: set_values_locked, table: discrete, address: 9}
  - {name: calibration_locked, table: discrete, address: 10}

  # The status words. Bit positions are assumed, but for the calibration error and the decimals.
  - {name: calibration_error, table: input, address: 0, bits: 4-7}
  - {name: calibrating, table: input, address: 0, bit: 8, description: position assumed}
  - {name: status_plus_load, table: input, address: 0, bit: 12}
  - {name: status_minus_load, table: input, address: 0, bit: 13}
  - {name: status_ofl2, table: input, address: 0, bit: 14}
  - {name: status_ofl1, table: input, address: 0, bit: 15}
  - {name: status_hh, table: input, address: 1, bit: 0}
  - {name: status_hi, table: input, address: 1, bit: 1}
  - {name: status_ok, table: input, address: 1, bit: 2}
  - {name: status_lo, table: input, address: 1, bit: 3}
  - {name: status_ll, table: input, address: 1, bit: 4}
  - {name: status_near_zero, table: input, address: 1, bit: 6}
  - {name: status_hold, table: input, address: 1, bit: 7}
  - {name: decimals, table: input, address: 2, bits: 0-1}
  - {name: status_set_values_locked, table: input, address: 2, bit: 8}
  - {name: status_calibration_locked, table: input, address: 2, bit: 9}

  # The display ends at 9999. That anything beyond is an overflow and no load is inferred.
  - {name: value, table: input, address: 3, decimals: decimals, valid: [-9999, 9999],
     invalid_if: &overload [status_plus_load, status_minus_load, status_ofl1, status_ofl2],
     description: "indicated value, follows hold"}
  - {name: live_value, table: input, address: 4, decimals: decimals, valid: [-9999, 9999], invalid_if: *overload}

  - {name: hh_limit, address: 0, range: [-9999, 9999], decimals: decimals}
  - {name: hi_limit, address: 1, range: [-9999, 9999], decimals: decimals}
  - {name: lo_limit, address: 2, range: [-9999, 9999], decimals: decimals}
  - {name: ll_limit, address: 3, range: [-9999, 9999], decimals: decimals}
  - {name: hysteresis, address: 4, range: [0, 9999], decimals: decimals}
  - {name: digital_offset, address: 5, range: [-9999, 9999], decimals: decimals}
  - {name: near_zero_limit, address: 6, range: [0, 9999], decimals: decimals}
  - {name: comparison_mode, address: 7, range: [0, 9]}
  - {name: moving_average, address: 8, range: [0, 999]}
  - {name: low_pass_filter, address: 9, range: [0, 2], description: "3, 6 or 12 Hz"}
  - {name: decimal_places, address: 10, range: [0, 3]}
  - {name: zero_key, address: 11, range: [0, 9]}
  - {name: hold_mode, address: 12, range: [0, 9]}
  - {name: display_rate, address: 13, range: [0, 2],
     description: "5, 10 or 20 times a second (order inferred)"}
  - {name: external_inputs, address: 14, range: [0, 99]}
  - {name: set_value_lock, address: 15, range: [0, 1]}
  - {name: calibration_lock, address: 16, range: [0, 1]}
  - {name: actual_load_value, address: 17, range: [0, 9999], decimals: decimals,
     description: "follows the decimal point (inferred)"}
  - {name: equivalent_input_value, address: 18, range: [0.5, 3],
     scale: 0.001, unit: mV/V, description: "in thousandths (inferred)"}
  - {name: zero_calibration_value, address: 19, access: read-only, description: the manual gives no scale}
