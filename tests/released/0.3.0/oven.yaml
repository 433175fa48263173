frame: {request: "{body}<CR>", reply: "{body}<CR>"}
commands:
  identity: {send: "*IDN?", reply: "OVEN,{:text}"}
  temperature: {send: "T?", reply: "{value:number},{state:dec}"}
  set_point: {send: "SP?", reply: "{value:number}"}
  set_set_point: {send: "SP {value:number decimals=1}"}
  ramping: {send: "RAMP?", reply: "{value:dec}"}
marker: identity
points:
  - {name: temperature, table: input, address: 0, type: float32, read: temperature, invalid_if: state is 6..8}
  - {name: ramping, table: discrete, address: 0, read: ramping}
  - {name: set_point, address: 0, type: float32, read: set_point, write: set_set_point, ramping_if: ramping}
examples:
  - {point: temperature, send: "T?<CR>", reply: "21.5,0<CR>", value: 21.5}
  - {point: temperature, send: "T?<CR>", reply: "21.5,7<CR>", exception: 4}
  - {point: temperature, send: "T?<CR>", reply: "--.-,0<CR>", exception: 4}
