# Analog input modules of the ADAM-4000 kind, set to engineering units. Never tried on a module.
name: dcon
description: ADAM-4000 (DCON) analog input module
protocol: text

options:
  checksum:
    "off": {sum: ""}
    "on": {sum: "{check:sum hex2}"}

frame:
  request: "#{address:hex2}{body}{sum}<CR>"
  reply: "{body}{sum}<CR>"
errors:
  - {reply: "?{address:hex2}", exception: 4}
  - {reply: [">+9999", ">-0000"], exception: 4}  # a thermocouple or RTD over or under its range
  - {reply: [">+9999.9", ">-9999.9"], exception: 4}  # the same on other makers' modules (assumed); no range goes that far

commands:
  input: {send: "{channel}", reply: ">{value:number sign=+- digits=5}"}
  module_name: {send: M, reply: "!{address:hex2}{:text}", frame: {request: "${address:hex2}{body}{sum}<CR>"}}
marker: module_name

points:
  - {name: value, table: input, address: 0, type: float32, read: input, with: {channel: ""}, description: of a one-channel module}
  - {name: channel_0, table: input, address: 10, type: float32, read: input, with: {channel: 0}}
  - {name: channel_1, table: input, address: 12, type: float32, read: input, with: {channel: 1}}
  - {name: channel_2, table: input, address: 14, type: float32, read: input, with: {channel: 2}}
  - {name: channel_3, table: input, address: 16, type: float32, read: input, with: {channel: 3}}
  - {name: channel_4, table: input, address: 18, type: float32, read: input, with: {channel: 4}}
  - {name: channel_5, table: input, address: 20, type: float32, read: input, with: {channel: 5}}
  - {name: channel_6, table: input, address: 22, type: float32, read: input, with: {channel: 6}}
  - {name: channel_7, table: input, address: 24, type: float32, read: input, with: {channel: 7}}

examples:
  - {point: value, address: 5, send: "#05<CR>", reply: ">+3.5671<CR>", value: 3.5671}
  - {point: value, address: 5, options: {checksum: "on"}, send: "#0588<CR>", reply: ">+3.56719D<CR>", value: 3.5671}
  - {point: value, address: 5, send: "#05<CR>", reply: "?05<CR>", exception: 4}
  - {point: value, address: 0xD1, send: "#D1<CR>", reply: ">+9999<CR>", exception: 4}
  - {point: channel_0, address: 0x12, send: "#120<CR>", reply: ">+1.4567<CR>", value: 1.4567}
  - {point: value, address: 5, send: "#05<CR>", reply: ">+9999.9<CR>", exception: 4}
