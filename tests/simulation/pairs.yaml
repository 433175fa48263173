description: A Modbus device whose first two registers are one value

options:
  flag:
    none: {flag: "", flag_at: 9}
    near: {flag: alarm, flag_at: 4}
    far: {flag: alarm, flag_at: 7}
  single_writes:
    offered: {single: 6}
    lacking: {single: 3}

functions: [3, 4, "{single}", 16]

points:
  - {name: set_point, address: 0, type: uint32}
  - {name: total, table: input, address: 0, type: uint32, invalid_if: "{flag}"}
  - {name: between, table: input, address: 2}
  - {name: between_too, table: input, address: 3}
  - {name: alarm, table: input, address: "{flag_at}"}
