# Balances that speak MT-SICS. The frames have no address, so each needs a port of its own. Never tried on a balance.
name: mt-sics
description: Mettler Toledo balance (MT-SICS)
protocol: text

frame:
  request: "{body}<CR><LF>"
  reply: "{body}<CR><LF>"
errors:
  - {reply: [ES, ET, EL], exception: 4}

commands:
  weigh:
    send: SI
    reply:
      - "S {state:S|D} {weight:number10} {unit:text}"
      - "S {state:S|D} {weight:number9}  {unit:text}"  # a blank for the last digit, in the coarse range (assumed)
    errors:
      - {reply: "S I", exception: 6}  # busy
      - {reply: ["S +", "S -"], exception: 4}  # overload, underload
      - {reply: "S {:S|D} {:text}Error {:text}", exception: 4}  # in place of the weight (assumed)
  version: {send: I3, reply: "I3 {:text}"}  # not I4, which a balance also sends unasked
marker: version

points:
  - {name: weight, table: input, address: 0, type: float32, read: weigh, description: in the unit that the balance shows}
  - {name: stable, table: input, address: 2, type: uint16, read: weigh, field: state, map: {S: 1, D: 0}}
  - {name: unit, table: input, address: 3, type: string, length: 6, read: weigh}

examples:
  - {point: weight, send: "SI<CR><LF>", reply: "S S     100.00 g<CR><LF>", value: 100.0}
  - {point: unit, send: "SI<CR><LF>", reply: "S S     100.00 g<CR><LF>", value: g}
  - {point: stable, send: "SI<CR><LF>", reply: "S D     -12.07 g<CR><LF>", value: 0}
  - {point: weight, send: "SI<CR><LF>", reply: "S I<CR><LF>", exception: 6}
  - {point: weight, send: "SI<CR><LF>", reply: "S +<CR><LF>", exception: 4}
  - {point: weight, send: "SI<CR><LF>", reply: "S -<CR><LF>", exception: 4}
  - {point: weight, send: "SI<CR><LF>", reply: "ES<CR><LF>", exception: 4}
  - {point: weight, send: "SI<CR><LF>", reply: "S S    4875.2  g<CR><LF>", value: 4875.2}
  - {point: weight, send: "SI<CR><LF>", reply: "S S  Error 10b<CR><LF>", exception: 4}
