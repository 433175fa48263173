# Conotec EZIN cold-room panel, in plain Modbus RTU. Never tried on one.
# The names are inferred from a damaged table, and the scale of the settings is assumed to be the temperature's.
# So is that a list of choices counts from 0, and that 0 is off. Ranges whose digits are damaged are inferred, and wide.
name: conotec-ezin
description: Conotec EZIN cold-room panel
protocol: modbus-rtu
functions: [2, 3, 4, 6, 16]

options:
  degrees:  # as set on the panel; it decides the ranges, and the one in Fahrenheit is inferred
    celsius: {lowest: -55, highest: 99.9, least_differential: 0.1, differential: 25, correction_down: -10, correction_up: 10}
    fahrenheit: {lowest: -67, highest: 212, least_differential: 1, differential: 35, correction_down: -18, correction_up: 18}

points:
  - {name: set_point, address: 0x00, scale: 0.1, unit: "°", range: ["{lowest}", "{highest}"]}
  - {name: set_point_upper_limit, address: 0x01, scale: 0.1, unit: "°", range: ["{lowest}", "{highest}"]}
  - {name: set_point_lower_limit, address: 0x02, scale: 0.1, unit: "°", range: ["{lowest}", "{highest}"]}
  - {name: differential, address: 0x03, scale: 0.1, unit: "°", range: ["{least_differential}", "{differential}"]}
  - {name: output_delay_1, address: 0x04, range: [0, 9], description: "minutes of 0.00 to 9.59 (inferred)"}
  - {name: output_delay_2, address: 0x05, range: [0, 59], description: "seconds of 0.00 to 9.59 (inferred)"}
  - {name: correction, address: 0x06, scale: 0.1, unit: "°", range: ["{correction_down}", "{correction_up}"]}
  - {name: setting_07, address: 0x07, range: [0, 1], description: "one of two choices; its name is unreadable"}
  - {name: compressor_off_delay, address: 0x08, range: [0, 999], description: "off, or 1 to 999; off is 0 (assumed)"}
  - {name: setting_09, address: 0x09, description: its name is unreadable}
  - {name: setting_0a, address: 0x0A, range: [0, 1], description: "off or on; its name is unreadable"}
  - {name: defrost_interval, address: 0x0B, range: [0, 250], description: "off, or 1 to 250; off is 0 (assumed)"}
  - {name: defrost_duration, address: 0x0C, range: [0, 250], description: "off, or 1 to 250; off is 0 (assumed)"}
  - {name: after_defrost_delay_1, address: 0x0D, range: [0, 9], description: "minutes of 0.00 to 9.59 (inferred)"}
  - {name: after_defrost_delay_2, address: 0x0E, range: [0, 59], description: "seconds of 0.00 to 9.59 (inferred)"}
  - {name: setting_0f, address: 0x0F, scale: 0.1, unit: "°", range: [0, "{correction_up}"],
     description: "off, or a temperature; its name is unreadable"}
  - {name: fan_mode, address: 0x10, range: [0, 4], description: "F1 to F4; their codes are not given"}
  - {name: fan_delay_1, address: 0x11, range: [0, 9], description: "minutes of 0.00 to 9.59 (inferred)"}
  - {name: fan_delay_2, address: 0x12, range: [0, 59], description: "seconds of 0.00 to 9.59 (inferred)"}
  - {name: address, address: 0x13, range: [0, 247], description: "the manual's range is unreadable, so this is that of Modbus"}
  - {name: baud_code, address: 0x14, range: [0, 4], description: "1200, 2400, 4800, 9600, 19200"}
  - {name: temperature_unit, address: 0x15, range: [0, 1], description: "Celsius, Fahrenheit"}
  - {name: setting_16, address: 0x16, range: [0, 1], description: "no or yes; its name is unreadable"}
  - {name: stop, address: 0x17, range: [0, 1], write_function: 6, description: "0 run, 1 stop"}

  - {name: model, table: input, address: 0x00, type: string, length: 20}
  - {name: firmware_1, table: input, address: 0x0A, type: uint16}
  - {name: firmware_2, table: input, address: 0x0B, type: uint16}
  - {name: temperature, table: input, address: 0x64, scale: 0.1, unit: "°", invalid: -9999,
     invalid_if: [alarms_sensor_open, alarms_sensor_short]}
  - {name: active_set_point, table: input, address: 0x65, scale: 0.1, unit: "°"}
  - {name: active_temperature_unit, table: input, address: 0x66, description: "Celsius, Fahrenheit"}
  - {name: status, table: input, address: 0x67, type: uint16, description: "bits 0-8; bit 0 is active low"}
  - {name: alarms, table: input, address: 0x68, type: uint16, description: bits 0-6}
  - {name: status_compressor_off_delay, table: input, address: 0x67, bit: 6, description: inferred}
  - {name: alarms_sensor_open, table: input, address: 0x68, bit: 0, description: inferred}
  - {name: alarms_sensor_short, table: input, address: 0x68, bit: 1, description: inferred}
  - {name: alarms_high_temperature, table: input, address: 0x68, bit: 3, description: inferred}
  - {name: alarms_low_temperature, table: input, address: 0x68, bit: 4, description: inferred}
  - {name: alarms_high_pressure, table: input, address: 0x68, bit: 5, description: inferred}
  - {name: alarms_low_pressure, table: input, address: 0x68, bit: 6, description: inferred}

  - {name: status_0, table: discrete, address: 0, description: active low}
  - {name: status_1, table: discrete, address: 1}
  - {name: status_2, table: discrete, address: 2}
  - {name: status_3, table: discrete, address: 3}
  - {name: status_4, table: discrete, address: 4}
  - {name: status_5, table: discrete, address: 5}
  - {name: status_6, table: discrete, address: 6}
  - {name: status_7, table: discrete, address: 7}
  - {name: status_8, table: discrete, address: 8}
  - {name: alarm_0, table: discrete, address: 9}
  - {name: alarm_1, table: discrete, address: 10}
  - {name: alarm_2, table: discrete, address: 11}
  - {name: alarm_3, table: discrete, address: 12}
  - {name: alarm_4, table: discrete, address: 13}
  - {name: alarm_5, table: discrete, address: 14}
  - {name: alarm_6, table: discrete, address: 15}
  # The same inputs by their probable meanings. That of 11, an error, is unreadable.
  - {name: compressor_off_delay_running, table: discrete, address: 6, description: inferred}
  - {name: sensor_open, table: discrete, address: 9, description: inferred}
  - {name: sensor_short, table: discrete, address: 10, description: inferred}
  - {name: high_temperature, table: discrete, address: 12, description: inferred}
  - {name: low_temperature, table: discrete, address: 13, description: inferred}
  - {name: high_pressure, table: discrete, address: 14, description: inferred}
  - {name: low_pressure, table: discrete, address: 15, description: inferred}
