# Shimaden FP93 program controller, in its own protocol, Modbus RTU or Modbus ASCII. Never tried on an FP93.
name: shimaden-fp93
description: Shimaden FP93 program controller
protocol: shimaden
addresses: 1-255
functions: [3, 6]
max_registers: 10  # inferred from its own protocol
response_delay: 52ms  # the longest that its delay setting allows
write_delay: 400ms

points:
  # Inferred from sibling models. The values for over and under range are assumed.
  - {name: pv, address: 0x0100, access: read-only, decimals: decimals, invalid: [32767, -32768], description: process value}
  - {name: active_sv, address: 0x0101, access: read-only, decimals: decimals}
  - {name: output, address: 0x0102, access: read-only}
  - {name: run_flags, address: 0x0104, type: uint16, access: read-only}
  - {name: event_flags, address: 0x0105, type: uint16, access: read-only}
  - {name: decimals, address: 0x0113, access: read-only}
  - {name: program_flags, address: 0x0120, type: uint16, access: read-only}
  # That these hold 7FFE while no program runs is assumed.
  - {name: pattern, address: 0x0121, access: read-only, invalid: 0x7FFE}
  - {name: repeats, address: 0x0123, access: read-only, invalid: 0x7FFE}
  - {name: step, address: 0x0124, access: read-only, invalid: 0x7FFE}
  - {name: time_left, address: 0x0125, access: read-only, invalid: 0x7FFE}
  - {name: pid_number, address: 0x0126, access: read-only, invalid: 0x7FFE}
  - {name: manual_output, address: 0x0182, access: write-only, description: "in the counts of output"}
  - {name: auto_tune, address: 0x0184, access: write-only, range: [0, 1]}
  - {name: manual, address: 0x0185, access: write-only, range: [0, 1], description: "auto, manual"}
  - {name: com_mode, address: 0x018C, access: write-only, range: [0, 1],
     description: "must be 1 before any other write when the panel is set to com2"}
  - {name: run, address: 0x0190, access: write-only, range: [0, 1]}
  - {name: hold, address: 0x0191, access: write-only, range: [0, 1]}
  - {name: sv_lower_limit, address: 0x030A, decimals: decimals}
  - {name: sv_upper_limit, address: 0x030B, decimals: decimals}
  - {name: p, address: 0x0400}
  - {name: i, address: 0x0401}
  - {name: d, address: 0x0402}
  # In the manual.
  - {name: sv, address: 0x0300, decimals: decimals, description: set value}
  - {name: di2, address: 0x0581}
  - {name: di3, address: 0x0582}
  - {name: di4, address: 0x0583}
  - {name: analog_output_mode, address: 0x05A0, range: [0, 3], description: "PV, SV, output 1, output 2"}
  - {name: analog_output_low, address: 0x05A1}
  - {name: analog_output_high, address: 0x05A2}
  - {name: memory_mode, address: 0x05B0, range: [0, 2], description: "EEPROM, RAM, mixed"}
  - {name: com_kind, address: 0x05B1, range: [0, 1], description: "COM1, COM2"}
  - {name: action, address: 0x0600, range: [0, 1], description: "reverse, direct"}
  - {name: cycle, address: 0x0601}

examples:
  - {point: com_mode, write: 1, send: "<STX>011W018C0,0001<ETX>E7<CR>", reply: "<STX>011W00<ETX>4E<CR>"}
  - {point: sv, protocol: modbus-ascii, send: ":010303000001F8<CR><LF>", reply: ":010302006496<CR><LF>", value: 100}
  - {point: sv, protocol: modbus-rtu, send: "<01><03><03><00><00><01><84><4E>", reply: "<01><03><02><00><64><B9><AF>", value: 100}
