protocol: modbus-rtu
functions: [3, 6, 16]
max_registers: 8
write_delay: 100ms
points:
  - {name: level, address: 0, decimals: places}
  - {name: places, address: 1, access: read-only}
  - {name: run, address: 2, write_function: 6}
examples: {point: level, protocol: modbus-ascii, send: ":010300000001FB<CR><LF>", reply: ":010302006496<CR><LF>", value: 100}
