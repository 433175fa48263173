stream: "ST,{weight:number}<CR><LF>"
bad_frame: keep
points:
  - {name: weight, table: input, address: 0, type: float32}
examples:
  - {point: weight, reply: "ST,12.5<CR><LF>", value: 12.5}
