history: {file: h.db, keep: 30d, max_size: 2MiB}
lines:
  - port: /a
    baud: 9600
    devices:
      - {unit: 1, name: a, word_order: cdab, points: [{name: p, address: 5, type: float32, range: [0, 9]}]}
      - {unit: 2, name: kiln, profile: shimaden-fp93, points: {name: extra, address: 1}}
      - {unit: 3, profile: f331-uni}
virtual_units: {unit: 9, name: v, blocks: [{at: 0, name: sv, unit: 2, point: sv, type: float32, poll: 1s, writable: true}]}
watchdogs:
  - name: plc
    from: 192.0.2.10
    silent_for: 5s
    first_within: 1min
    write: [{point: a.p, value: 1.5}, {unit: 9, point: sv, value: 20}, {unit: 1, table: coil, address: 0, value: off}]
    cut_off: [1-2, {unit: 3}]
