# Satellite receivers that speak NMEA 0183. One needs a line of its own. Never tried on a receiver.
name: nmea-gps
description: GPS or GNSS receiver (NMEA 0183)
protocol: text
max_age: 3s  # most receivers send once a second

frame:
  reply: "${start}{body}{stop}*{check:xor hex2}<CR><LF>"
messages:  # the first two letters name the system, as GP or GN
  gga: "{:text2}GGA,{time:number optional},{latitude:number optional},{north:N|S|},{longitude:number optional},\
    {east:E|W|},{fix:dec optional},{satellites:dec optional},{hdop:number optional},{altitude:number optional},{:text}"
  rmc: "{:text2}RMC,{:word},{status:A|V},{:word},{:word},{:word},{:word},{speed:number optional},\
    {course:number optional},{date:dec6 optional},{:word}{optional},{:word}{end}\
    {optional},{mode:word}{end}{optional},{:text}{end}"

points:
  - {name: fix, table: input, address: 0, type: uint16, empty: 0, description: "0 none, 1 GPS, 2 differential, 4 and 5 RTK, 6 to 8 not measured"}
  - {name: satellites, table: input, address: 1, type: uint16, empty: 0, description: in use}
  # Qualities 6 to 8 are dead reckoning, a position that was typed in, and a simulation.
  - {name: altitude, table: input, address: 2, type: float32, unit: m, valid_if: fix, invalid_if: fix is 6..8}
  # The modes E, M and S say the same, and N is no fix. Before NMEA 2.3 there is no mode.
  - {name: speed, table: input, address: 4, type: float32, unit: kn, valid_if: status is A,
     invalid_if: [mode has E, mode has M, mode has S, mode has N]}
  - {name: latitude, table: input, address: 6, type: float64, unit: °, take: degrees, negative_if: north is S, valid_if: fix,
     invalid_if: fix is 6..8}
  - {name: longitude, table: input, address: 10, type: float64, unit: °, take: degrees, negative_if: east is W, valid_if: fix,
     invalid_if: fix is 6..8}
  - {name: hdop, table: input, address: 14, type: float32, valid_if: fix, invalid_if: fix is 6..8}
  - {name: time, table: input, address: 16, type: uint32, scale: 0.01, valid_if: fix, description: "UTC, as hhmmss.ss"}
  - {name: date, table: input, address: 18, type: uint32, valid_if: status is A, description: "UTC, as ddmmyy"}
  - {name: course, table: input, address: 20, type: float32, unit: °, valid_if: status is A,
     invalid_if: [mode has E, mode has M, mode has S, mode has N], description: often missing at rest}

examples:
  - {point: altitude, reply: "$GPGGA,101500.00,4807.03800,N,01131.00000,E,1,08,0.90,545.4,M,46.9,M,,*51<CR><LF>", value: 545.4}
  - {point: speed, reply: "$GPRMC,101500.00,A,4807.03800,N,01131.00000,E,2.500,,010125,,,A*77<CR><LF>", value: 2.5}
  - point: satellites
    reply: "$GPGGA,101500.00,4807.03800,N,01131.00000,E,1,08,0.90,545.4,M,46.9,M,,*51<CR><LF>"
    then: [{reply: "$GPGSV,1,1,01,07,40,083,46*42<CR><LF>"}]
    value: 8
  - {point: latitude, reply: "$GNGGA,101500.00,3345.0000,S,07030.0000,W,1,08,0.90,545.4,M,46.9,M,,*47<CR><LF>", value: -33.75}
  - {point: altitude, reply: "$GPGGA,,,,,,0,00,99.99,,,,,,*48<CR><LF>", exception: 4}
  - {point: course, reply: "$GPRMC,101500.00,A,4807.03800,N,01131.00000,E,2.500,,010125,,,A*77<CR><LF>", exception: 4}
  - {point: course, reply: "$GPRMC,101500.00,A,4807.03800,N,01131.00000,E,2.500,84.4,010125,,,A*61<CR><LF>", value: 84.4}
  - {point: latitude, reply: "$GPGGA,101500.00,4807.03800,N,01131.00000,E,6,00,50.0,545.4,M,46.9,M,,*52<CR><LF>", exception: 4}
