# A&D balances in stream mode, with the A&D standard format. One needs a line of its own. Never tried on a balance.
name: and-stream
description: A&D balance, sending continuously
protocol: text

options:
  # Of the number, with its sign and point. While either is taken, a frame of ten that loses a digit passes for one of nine.
  characters:
    either: {short: 9, long: 10}
    9: {short: 9, long: 9}
    10: {short: 10, long: 10}

frame:
  reply: "{body}<CR><LF>"
stream:
  - "{state:ST|US|QT},{weight:number{short} sign=+-}{unit:text3}"
  - "{state:ST|US|QT},{weight:number{long} sign=+-}{unit:text3}"
errors:
  - {reply: "OL,{:text}", exception: 4}  # out of range; its number means nothing

points:
  - {name: weight, table: input, address: 0, type: float32, description: "in the unit that the balance shows, or pieces"}
  - {name: stable, table: input, address: 2, type: uint16, field: state, map: {ST: 1, QT: 1, US: 0}}
  - {name: unit, table: input, address: 3, type: string, length: 4}
  - {name: counting, table: input, address: 5, type: uint16, field: state, map: {QT: 1}, other: 0}

examples:
  - {point: weight, reply: "ST,+0001.234 kg<CR><LF>", value: 1.234}
  - {point: unit, reply: "ST,+0001.234 kg<CR><LF>", value: kg}
  - {point: stable, reply: "US,-0001.234 kg<CR><LF>", value: 0}
  - {point: counting, reply: "QT,+00000025 PC<CR><LF>", value: 1}
  - {point: weight, reply: "ST,+0001.234 kg<CR><LF>", then: {reply: "OL,+9999.999 kg<CR><LF>"}, exception: 4}
  - {point: weight, reply: "ST,+0000.1278  g<CR><LF>", value: 0.1278}
