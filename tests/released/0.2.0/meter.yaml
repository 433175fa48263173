numbering: 0
points:
  - {name: energy, table: input, address: 30513, type: uint64, scale: 0.001, invalid: [0xFFFFFFFFFFFFFFFF]}
  - {name: balance, table: input, address: 0, type: int64, word_order: cdab}
  - {name: exact, table: input, address: 4, type: float64, valid: [0, 99.9]}
  - {name: serial, table: input, address: 8, type: bcd32}
  - {name: mode, address: 0, type: bcd16, allowed: [1, 10]}
  - {name: flags, address: 1, type: uint16, notation: hex}
