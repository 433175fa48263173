# As a user of version 0.1.0 may have written it, with every key. Never edit it: later versions must read it as it is.
server:
  listen: ["0.0.0.0:502", "[::]:502", {address: "0.0.0.0:503", protocol: rtu-over-tcp, line: yard}]
  max_clients: 100
  max_wait: 2s
http: {listen: "127.0.0.1:8502", hosts: [gateway.plant.example]}
clients:
  - {from: 192.0.2.10, priority: high}
  - {from: [192.0.2.0/24, "2001:db8::/32"], access: read-only, units: [1-9, 100]}
lines:
  - name: cabinet
    port: /dev/ttyAMA0
    baud: 19200
    format: 8E1
    protocol: modbus-rtu
    direction: gpio
    direction_polarity: active-low
    direction_before: 100us
    direction_after: 200us
    gpio_pin: 17
    gpio_chip: pinctrl-rp1
    realtime_priority: 10
    echo: true
    broadcast: true
    broadcast_delay: 150ms
    response_timeout: 200ms
    units: [20-31]
    devices:
      - {unit: 1, name: meter, poll: 1s, response_delay: 5ms, frame_gap: 5char, pause_after: 3ms, min_interval: 50ms,
         byte_timeout: 30ms, retries: 2, retry_writes: true, share_reads: false, max_age: 4s, strict: false}
      - {unit: 2, address: 1, protocol: modbus-ascii, baud: 1200, format: 7E1,
         poll: [{table: input, address: 0, count: 2, poll: 5s, max_age: 20s}]}
      - {unit: 3, profile: taie-fy, options: {write: ram, decimals: 1}}
      - {unit: 4, profile: shimaden-fp93, options: {framing: at, bcc: 3, address_format: decimal, code_0b: 1}}
      - {unit: 5, profile: conotec-dsfox-cl30, options: {degrees: fahrenheit}}
      - {unit: 6, name: bath, profile: text.yaml, options: {checksum: none}}
      - {unit: 7, profile: registers.yaml}
      - {unit: 10, name: scale, address: 5, profile: f331-uni, options: {interface: rs485}}
  - {name: yard, port: /dev/ttyUSB0, baud: 9600}
  - {port: /dev/ttyUSB1, baud: 38400, devices: [{unit: 11, profile: f331-stream2, options: {bcc_from: stx, bcc_to: etx}}]}
  - {port: /dev/ttyUSB2, baud: 9600, devices: [{unit: 12, profile: stream.yaml}]}
diagnostics_unit: 240
virtual_units:
  - unit: 100
    name: plant
    on_stale: hold
    blocks:
      - {at: 0, name: energy, unit: 40, line: yard, table: holding, address: 8, count: 10, poll: 500ms, writable: true}
      - {at: 10, unit: 10, point: value, type: float32, word_order: cdab, poll: 200ms, max_age: 2s, on_stale: -1}
      - {at: 12, unit: 6, point: temperature, type: int16, scale: 0.5, offset: -40, poll: 1s, on_stale: exception}
