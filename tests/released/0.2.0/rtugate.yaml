# As a user of version 0.2.0 may have written it, with that version's new keys. Never edit it: later versions must read
# it as it is.
server:
  listen:
    - {address: "0.0.0.0:802", tls: {certificate: tls/gateway.pem, key: tls/gateway.key, ca: tls/ca.pem, crl: tls/plant.crl}}
    - {address: "127.0.0.1:1502", in_order: false}
  log_writes: true
clients:
  - role: [operator, engineer]
    from: 192.0.2.0/24
    writes:
      - {unit: 1, line: cabinet, table: holding, address: 10-19, range: [-5, 500]}
      - {unit: 1, address: 30, type: float32, word_order: cdab, allowed: [1.5, 3]}
      - {point: loop.i, range: [0, 100]}
      - {unit: [1, 2], function: 0x41}
  - {from: 127.0.0.1, access: read-only}
lines:
  - name: cabinet
    port: /dev/ttyAMA0
    baud: 9600
    offline_after: never
    devices:
      - {unit: 1, poll: 1s, merge_reads: true, max_registers: 40, max_bits: 200}
      - {unit: 2, profile: meter.yaml, crc_order: high-first, reply_address: any}
      - {unit: 3, name: loop, address: B, profile: steps.yaml, format: 7E1}
    software_parity: true
  - {name: inverter, host: "192.0.2.7:502", units: [0], connect_delay: 2s, close_when_idle: 10min}
  - name: shed
    host: "shed.example:4001"
    protocol: modbus-rtu
    baud: 9600
    devices: [{unit: 10, profile: messages.yaml}]
  - {name: heatpump, port: /dev/ttyUSB2, baud: 9600, listen_only: true, units: [30], max_age: 10s}
masters:
  - name: plc
    port: /dev/ttyUSB1
    baud: 19200
    format: 8E1
    units: [1-3]
    answer_within: 500ms
    gateway_exceptions: false
    writes: [{unit: 1, table: coil}]
