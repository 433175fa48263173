# Barcode scanners that send each code with a terminator. One needs a line of its own. Never tried on a scanner.
name: barcode
description: Barcode scanner
protocol: text
max_age: 10min  # how long a code can be read after its scan

options:
  terminator:
    cr: {terminator: "<CR>", trailer: "<LF>"}  # CR LF too
    lf: {terminator: "<LF>", trailer: ""}
    etx: {terminator: "<ETX>", trailer: ""}
  prefix:
    none: {prefix: ""}
    stx: {prefix: "<STX>"}
  no_read:  # what the scanner is set to send for a failed scan
    ERROR: {failed: ERROR}
    NoRead: {failed: NoRead}
    NOREAD: {failed: NOREAD}
    NR: {failed: NR}

frame:
  reply: "{prefix}{body}{terminator}"
  trailer: "{trailer}"
stream: "{code:bytes}"
errors:
  - {reply: "{failed}", exception: 4}
bad_frame: void

points:  # one read of registers 0 to 121 gets a count and the code that belongs to it
  - {name: count, table: input, address: 0, type: uint16, count: frames, description: "scans, good or failed"}
  - {name: failed, table: input, address: 1, type: uint16, count: errors, description: failed scans}
  - {name: code, table: input, address: 2, type: string, length: 240}

examples:
  - {point: code, reply: "PART-A<CR>", value: PART-A}
  - {point: count, reply: "PART-A<CR>", then: {reply: "PART-A<CR><LF>"}, value: 2}
  - {point: code, reply: "0104912345678904<GS>10LOT42<CR>", value: "0104912345678904\x1D10LOT42"}
  - {point: code, reply: "PART-A<CR>", then: {reply: "ERROR<CR>"}, exception: 4}
