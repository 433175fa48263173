functions: [3, 4, 0x10]
points:
  - {name: power, table: input, address: 0, type: int16, exponent_point: power_factor, valid_if: running}
  - {name: power_factor, table: input, address: 1, type: int16}
  - {name: temperature, table: input, address: 2, type: int16, scale: 0.1, invalid_if: [sensor_open, status bits 4-5]}
  - {name: status, table: input, address: 3, type: uint16}
  - {name: sensor_open, table: input, address: 3, bit: 0}
  - {name: running, table: input, address: 3, bit: 1}
