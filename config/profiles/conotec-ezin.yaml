# Conotec EZIN cold-room panel, in plain Modbus RTU. Never tried on one.
# The names are inferred from a damaged table, and the scale of the settings is assumed to be the temperature's.
name: conotec-ezin
description: Conotec EZIN cold-room panel
protocol: modbus-rtu
functions: [2, 3, 4, 6, 16]

points:
  - {name: set_point, address: 0x00, scale: 0.1, unit: "°"}
  - {name: set_point_upper_limit, address: 0x01, scale: 0.1, unit: "°"}
  - {name: set_point_lower_limit, address: 0x02, scale: 0.1, unit: "°"}
  - {name: differential, address: 0x03, scale: 0.1, unit: "°"}
  - {name: output_delay_1, address: 0x04}
  - {name: output_delay_2, address: 0x05}
  - {name: correction, address: 0x06, scale: 0.1, unit: "°"}
  - {name: compressor_off_delay, address: 0x08}
  - {name: defrost_interval, address: 0x0B}
  - {name: defrost_duration, address: 0x0C}
  - {name: after_defrost_delay_1, address: 0x0D}
  - {name: after_defrost_delay_2, address: 0x0E}
  - {name: fan_mode, address: 0x10}
  - {name: fan_delay_1, address: 0x11}
  - {name: fan_delay_2, address: 0x12}
  - {name: address, address: 0x13}
  - {name: baud_code, address: 0x14}
  - {name: temperature_unit, address: 0x15}
  - {name: stop, address: 0x17, range: [0, 1], write_function: 6, description: "0 run, 1 stop"}

  - {name: model, table: input, address: 0x00, type: string, length: 20}
  - {name: firmware_1, table: input, address: 0x0A, type: uint16}
  - {name: firmware_2, table: input, address: 0x0B, type: uint16}
  - {name: temperature, table: input, address: 0x64, scale: 0.1, unit: "°", invalid: -9999}
  - {name: active_set_point, table: input, address: 0x65, scale: 0.1, unit: "°"}
  - {name: active_temperature_unit, table: input, address: 0x66}
  - {name: status, table: input, address: 0x67, type: uint16, description: "bits 0-8; bit 0 is active low"}
  - {name: alarms, table: input, address: 0x68, type: uint16, description: bits 0-6}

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
