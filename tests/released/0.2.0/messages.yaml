frame: {reply: "${body}<CR>"}
bad_frame: void
messages:
  weight: "W,{s:hex2},{:word},{w:dec optional}{optional},{flags:text}{end}"
  code: "C,{code:bytes}"
  place: "P,{lat:number},{side:N|S|}"
errors: [{reply: ERROR, exception: 4}]
points:
  - name: w
    address: 0
    type: float32
    negative_if: s bit 7
    decimals_field: s bits 0-1
    decimals_map: {0: 0, 1: 2}
    valid_if: s bit 6 is 0
    invalid_if: flags has OL|UL
    empty: 0
  - {name: codes, address: 2, type: uint16, count: [code, errors]}
  - {name: code, address: 3, type: string, length: 8}
  - {name: lat, address: 7, type: float64, take: degrees, negative_if: side is S}
examples:
  - {point: w, reply: "$W,81,x,1234<CR>", then: {reply: "$C,A<GS>B<CR>"}, value: -12.34}
  - {point: w, reply: "$W,00,,5,ST OL<CR>", exception: 4}
  - {point: codes, reply: "$C,A<CR>", then: {reply: "$ERROR<CR>"}, value: 2}
  - {point: lat, reply: "$P,3345.0,S<CR>", value: -33.75}
