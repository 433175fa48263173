# Unipulse F331 sending continuously in format 2 (communication mode 2). It needs a line of its own.
# Never tried on an F331. The positions in the frame are inferred from a damaged drawing.
name: f331-stream2
description: Unipulse F331 load-cell indicator, continuous format 2
protocol: text
addresses: 0-31

options:
  interface:
    rs485: {id: "{address:dec2}"}
    rs232c: {id: ""}
  # Which bytes the BCC covers is unknown. With several {start} and {stop} marks, the gateway keeps the range that
  # fits three frames in a row.
  bcc_from:
    auto: {soh: "{start}<SOH>{start}", stx: "{start}<STX>{start}"}
    soh: {soh: "{start}<SOH>", stx: "<STX>"}
    after-soh: {soh: "<SOH>{start}", stx: "<STX>"}
    stx: {soh: "<SOH>", stx: "{start}<STX>"}
    after-stx: {soh: "<SOH>", stx: "<STX>{start}"}
  bcc_to:
    auto: {etx: "{stop}<ETX>{stop}"}
    etx: {etx: "<ETX>"}
    before-etx: {etx: "{stop}<ETX>"}

frame:
  reply: "{soh}WT{id}{stx}{state:byte}{ok:G|N|F}{hi_lo:H|L|G|N|F}{hh_ll:H|L|G|N|F}{zero:Z|N}{body}{etx}{check:xor byte}"
stream: "{decimals:0|1|2|3}{indicated:dec5 sign=+-}{live:dec5 sign=+-}"

points:
  - {name: hh, table: discrete, address: 2, field: hh_ll, map: {H: 1, N: 1}, other: 0}
  - {name: hi, table: discrete, address: 3, field: hi_lo, map: {H: 1, N: 1}, other: 0}
  - {name: ok, table: discrete, address: 4, map: {G: 1}, other: 0}
  - {name: lo, table: discrete, address: 5, field: hi_lo, map: {L: 1, N: 1}, other: 0}
  - {name: ll, table: discrete, address: 6, field: hh_ll, map: {L: 1, N: 1}, other: 0}
  - {name: near_zero, table: discrete, address: 7, field: zero, map: {Z: 1}, other: 0}
  # The character for the normal state is unknown, so any other counts as normal.
  - {name: hold, table: discrete, address: 8, field: state, map: {H: 1}, other: 0}
  - {name: overload, table: discrete, address: 16, field: state, map: {O: 1}, other: 0, description: hidden by hold}
  # These two pass any number, as in the F331's own Modbus mode.
  - {name: value, table: input, address: 3, field: indicated, real: value_float, decimals: decimals,
     description: "indicated value, follows hold"}
  - {name: live_value, table: input, address: 4, field: live, real: live_value_float, decimals: decimals}
  # The display ends at 9999. That anything beyond is an overflow and no load is inferred.
  - {name: value_float, table: input, address: 100, type: float32, field: indicated, decimals_field: decimals,
     valid_if: value is -9999..9999, invalid_if: overload}
  - {name: live_value_float, table: input, address: 102, type: float32, field: live, decimals_field: decimals,
     valid_if: live_value is -9999..9999, invalid_if: overload}
  - {name: decimals, table: input, address: 105}

examples:
  - {point: value, address: 5, reply: "<SOH>WT05<STX> GGGN2+01000-00125<ETX><19>", value: 1000}
  - {point: live_value_float, address: 5, reply: "<SOH>WT05<STX> GGGN2+01000-00125<ETX><19>", value: -1.25}
  - {point: value, address: 5, options: {bcc_from: soh, bcc_to: etx}, exception: 0x0B,
     reply: "<SOH>WT05<STX> GGGN2+01000-00125<ETX><19>"}
  - {point: value_float, address: 5, reply: "<SOH>WT05<STX>ONHHN2+04567+04567<ETX><7E>", exception: 4}
  - {point: live_value_float, address: 5, reply: "<SOH>WT05<STX>HGGGN2+01000+99999<ETX><78>", exception: 4}
