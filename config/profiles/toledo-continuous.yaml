# Mettler Toledo indicators in "standard continuous output". One needs a line of its own. Never tried on an indicator.
name: toledo-continuous
description: Mettler Toledo indicator, continuous output
protocol: text

options:
  checksum:
    "off": {sum: ""}
    "on": {sum: "{check:negsum byte mask=0x7F}"}
  # With steps of 10 or 100, the display ends in fixed zeros. Compare the display with "rtugate monitor" to see
  # whether the frame has them. Until that is set, such a weight gives 04.
  fixed_zeros:
    unknown: {unknown: "0|1", tens: 0, hundreds: 0}
    sent: {unknown: "8", tens: 0, hundreds: 0}
    left-out: {unknown: "8", tens: -1, hundreds: -2}

stream: "<STX>{a:byte}{b:byte}{c:byte}{weight:dec6 blanks}{tare:dec6 blanks}<CR>{sum}"

points:
  - name: weight
    table: input
    address: 0
    type: float32
    description: as displayed, net or gross
    negative_if: b bit 1
    decimals_field: a bits 0-2
    decimals_map: {0: "{hundreds}", 1: "{tens}", 2: 0, 3: 1, 4: 2, 5: 3, 6: 4, 7: 5}
    valid_if: [a bit 5, b bit 5]  # always set
    invalid_if: [b bit 2, b bit 6, "a bits 0-2 is {unknown}"]  # out of range, and not yet zeroed after power-up
  - name: tare
    table: input
    address: 2
    type: float32
    decimals_field: a bits 0-2
    decimals_map: {0: "{hundreds}", 1: "{tens}", 2: 0, 3: 1, 4: 2, 5: 3, 6: 4, 7: 5}
    invalid_if: "a bits 0-2 is {unknown}"
  - {name: motion, table: input, address: 4, type: uint16, field: b bit 3}
  - {name: net, table: input, address: 5, type: uint16, field: b bit 0}
  - {name: out_of_range, table: input, address: 6, type: uint16, field: b bit 2}
  - {name: kg, table: input, address: 7, type: uint16, field: b bit 4, description: "0 is lb; holds while other_unit is 0"}
  - {name: other_unit, table: input, address: 8, type: uint16, field: c bits 0-2, description: "1 g, 2 t, 3 oz, 7 custom"}

examples:
  - {point: weight, options: {checksum: "on"}, reply: "<STX>,0   1234     0<CR><1B>", value: 12.34}
  - {point: weight, options: {checksum: "on"}, reply: "<STX>,2   1234     0<CR><19>", value: -12.34}
  - {point: weight, options: {checksum: "on"}, reply: "<STX>,0   1284     0<CR><1B>", exception: 11}
  - {point: weight, reply: "<STX>,0   1234     0<CR>", value: 12.34}
  - {point: tare, reply: "<STX>+9   1234   500<CR>", value: 50}
  - {point: motion, reply: "<STX>+8   1234     0<CR>", value: 1}
  - {point: weight, reply: "<STX>,4   1234     0<CR>", exception: 4}
  - {point: weight, reply: "<STX>)0   1240     0<CR>", exception: 4}
  - {point: weight, options: {fixed_zeros: left-out}, reply: "<STX>)0   1240     0<CR>", value: 12400}
