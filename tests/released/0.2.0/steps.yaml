addresses: A-Z
frame: {request: "{address:letter}{body}<CR>", reply: "{body}<CR>"}
records: {each: "{key}={value}", separator: ";", keys: {p: dec, i: "{i:number exponent}s"}}
commands:
  get:
    send: PID
    reply: "<ACK>"
    then: {send: "<ENQ>", frame: {request: "{body}"}, reply: "{records}"}
  set: {send: "PID {p:dec},{i:number decimals=1 exponent=2}{check:crc hex4 poly=0x1021 lower}", reply: OK}
points:
  - {name: p, address: 0, read: get, write: set, field_scale: 0.1, scale: 0.1}
  - {name: i, address: 1, type: float32, read: get, write: set}
examples:
  - {point: p, address: B, send: "BPID<CR>", reply: "<ACK><CR>", then: {send: "<ENQ>", reply: "i=2s;x=y;p=15<CR>"}, value: 1.5}
  - point: i
    address: B
    write: 35
    send: "BPID<CR>"
    reply: "<ACK><CR>"
    then:
      - {send: "<ENQ>", reply: "p=15;i=2s<CR>"}
      - {send: "BPID 15,3.5E+015344<CR>", reply: "OK<CR>"}
