# Conotec DSFOX-CL30 temperature controller. Never tried on one.
# It leaves the factory in float mode (inferred). For integer mode, give the device "protocol: modbus-rtu".
# In float mode the scales here also say which registers count in tenths. That integer mode counts tenths is assumed.
name: conotec-dsfox-cl30
description: Conotec DSFOX-CL30 temperature controller
protocol: conotec-float
addresses: 1-99
functions: [1, 2, 3, 4, 6, 16]

options:
  degrees:  # as set on the controller; it decides the ranges and the label
    celsius: {degrees: "°C", lowest: -55, highest: 99.9, least_differential: 0.1, differential: 25,
              correction_down: -10, correction_up: 10, least_tenths: -550, most_tenths: 999, unit_bit: 0}
    fahrenheit: {degrees: "°F", lowest: -60, highest: 200, least_differential: 1, differential: 100,
                 correction_down: -20, correction_up: 20, least_tenths: -600, most_tenths: 2000, unit_bit: 1}

points:
  - {name: data_type, address: 0, range: [0, 1], description: "0 float, 1 integer; the protocol must follow"}
  - {name: temperature_unit, address: 1, range: [0, 1], description: "Celsius, Fahrenheit"}
  - {name: set_point, address: 2, scale: 0.1, unit: "{degrees}", range: ["{lowest}", "{highest}"]}
  - {name: differential, address: 3, scale: 0.1, unit: "{degrees}", range: ["{least_differential}", "{differential}"]}
  - {name: delay_1, address: 4, range: [0, 60]}
  - {name: delay_2, address: 5, range: [0, 59]}
  - {name: correction, address: 6, scale: 0.1, unit: "{degrees}", range: ["{correction_down}", "{correction_up}"]}
  - {name: address, address: 7, range: [1, 99]}
  - {name: baud_code, address: 8, range: [0, 4], description: "1200, 2400, 4800, 9600, 19200 (inferred)"}
  # The names of these are unreadable in the manual, and so are the ranges of 10 and 15.
  - {name: setting_9, address: 9, type: uint16, range: [0, 1]}
  - {name: setting_10, address: 10, type: uint16}
  - {name: setting_11, address: 11, type: uint16, range: [0, 9999]}
  - {name: setting_12, address: 12, type: uint16, range: [0, 250]}
  - {name: setting_13, address: 13, type: uint16, range: [0, 60]}
  - {name: setting_14, address: 14, type: uint16, range: [0, 59]}
  - {name: setting_15, address: 15, type: uint16}
  - {name: setting_16, address: 16, type: uint16, range: [0, 60]}
  - {name: setting_17, address: 17, type: uint16, range: [0, 59]}
  - {name: setting_18, address: 18, type: uint16, range: [0, 1], access: write-only, description: access inferred}
  - {name: stop, address: 19, type: uint16, range: [0, 1], description: "0 run, 1 stop (inferred)"}

  - {name: model, table: input, address: 0, type: string, length: 20}
  - {name: firmware_1, table: input, address: 10, type: uint16}
  - {name: firmware_2, table: input, address: 11, type: uint16}
  # The manual names no fault code. It measures -55.0 to 99.9 °C or -60 to 200 °F, so what is outside is a fault.
  - {name: temperature, table: input, address: 100, scale: 0.1, unit: "{degrees}", valid: ["{least_tenths}", "{most_tenths}"],
     valid_if: [sensor_not_open, sensor_not_shorted, "fahrenheit is {unit_bit}"]}
  - {name: status, table: input, address: 101, type: uint16}
  - {name: fahrenheit, table: input, address: 101, bit: 0}
  # The other bits are active low, and are named for what 1 means.
  - {name: status_output_1_off, table: input, address: 101, bit: 1}
  - {name: status_output_2_off, table: input, address: 101, bit: 2}
  - {name: status_output_3_off, table: input, address: 101, bit: 3}
  - {name: sensor_not_open, table: input, address: 101, bit: 4}
  - {name: sensor_not_shorted, table: input, address: 101, bit: 5}
  - {name: stopped, table: input, address: 101, bit: 6}
  - {name: output_1_off, table: discrete, address: 0}
  - {name: output_2_off, table: discrete, address: 1}
  - {name: output_3_off, table: discrete, address: 2}

examples:
  - {point: data_type, write: 1, send: "<01><06><00><00><3F><80><00><00><EA><3B>", reply: "<01><06><00><00><3F><80><00><00><EA><3B>"}
