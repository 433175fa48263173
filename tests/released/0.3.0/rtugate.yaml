# As a user of version 0.3.0 may have written it, with that version's new keys. Never edit it: later versions must read
# it as it is.
lines:
  - name: cabinet
    port: /dev/ttyAMA0
    baud: 9600
    response_timeout: auto
    devices:
      - unit: 1
        name: heater
        marker: none
        word_order: cdab
        numbering: 0
        points:
          - {name: power, address: 5, scale: 0.1, range: [0, 100]}
          - {name: energy, address: 40010, type: uint32}
      - {unit: 2, name: drive}
      - {unit: 3, name: meter, profile: meter.yaml}
      - {unit: 4, name: oven, profile: oven.yaml, response_timeout: 300ms}
  - {name: scale, port: /dev/ttyUSB0, baud: 9600, devices: [{unit: 10, profile: stream.yaml}]}
  - {name: inverter, host: "192.0.2.7:502", units: [20], transaction_id: any}
  - {name: display, port: /dev/ttyUSB2, baud: 9600, listen_only: true, serve_writes: true, units: [30]}
masters:
  - {name: panel, port: /dev/ttyUSB1, baud: 19200, units: [1-4]}
virtual_units:
  - unit: 100
    blocks:
      - {at: 0, value: SunS, type: string}
      - {at: 2, value: 0x20D5, type: uint16}
      - {at: 3, unit: 3, point: power, type: float32, poll: 1s}
watchdogs:
  - name: plc
    from: 192.0.2.10
    silent_for: 5s
    first_within: 2min
    write: [{point: heater.power, value: 12.5}, {unit: 1, line: cabinet, table: coil, address: 0, value: off}]
    cut_off: [{unit: 2, line: cabinet}]
  - {name: panel, master: panel, silent_for: 10s, cut_off: [3-4]}
history:
  file: history/rtugate.db
  keep: 30d
  max_size: 8MiB
