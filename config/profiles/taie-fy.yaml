# TAIE FY series temperature controller, in its own protocol, Modbus RTU or Modbus ASCII. Never tried on one.
# The points are named as on its display.
name: taie-fy
description: TAIE FY series temperature controller
protocol: taie
addresses: 1-255
functions: [3, 6, 16]
max_registers: 8  # inferred

options:
  decimals:  # That register 4B gives the decimals for every input type is assumed. If not, fix them here.
    from-controller: {dp: dp, step: 1}
    0: {dp: "", step: 1}
    1: {dp: "", step: 0.1}
    2: {dp: "", step: 0.01}
    3: {dp: "", step: 0.001}

points:
  - {name: sv, address: 0x00, decimals: "{dp}", scale: "{step}", description: set value}
  - {name: outl, address: 0x01, scale: 0.1, unit: "%", range: [0, 100], description: output limit}
  - {name: at, address: 0x02, range: [0, 1], description: auto-tuning}
  - {name: al1, address: 0x03, decimals: "{dp}", scale: "{step}"}
  - {name: al2, address: 0x04, decimals: "{dp}", scale: "{step}"}
  - {name: al3, address: 0x05, decimals: "{dp}", scale: "{step}"}
  - {name: ptn, address: 0x06, range: [0, 2], description: program pattern}
  - {name: seg, address: 0x07, access: read-only, description: running segment}
  - {name: timr, address: 0x08, access: read-only, description: timer of the running segment}
  - {name: pattern1_sv1, address: 0x09, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time1, address: 0x0A}
  - {name: pattern1_output1, address: 0x0B, description: the manual gives no scale}
  - {name: pattern1_sv2, address: 0x0C, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time2, address: 0x0D}
  - {name: pattern1_output2, address: 0x0E, description: the manual gives no scale}
  - {name: pattern1_sv3, address: 0x0F, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time3, address: 0x10}
  - {name: pattern1_output3, address: 0x11, description: the manual gives no scale}
  - {name: pattern1_sv4, address: 0x12, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time4, address: 0x13}
  - {name: pattern1_output4, address: 0x14, description: the manual gives no scale}
  - {name: pattern1_sv5, address: 0x15, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time5, address: 0x16}
  - {name: pattern1_output5, address: 0x17, description: the manual gives no scale}
  - {name: pattern1_sv6, address: 0x18, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time6, address: 0x19}
  - {name: pattern1_output6, address: 0x1A, description: the manual gives no scale}
  - {name: pattern1_sv7, address: 0x1B, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time7, address: 0x1C}
  - {name: pattern1_output7, address: 0x1D, description: the manual gives no scale}
  - {name: pattern1_sv8, address: 0x1E, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time8, address: 0x1F}
  - {name: pattern1_output8, address: 0x20, description: the manual gives no scale}
  - {name: pattern2_sv1, address: 0x21, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time1, address: 0x22}
  - {name: pattern2_output1, address: 0x23, description: the manual gives no scale}
  - {name: pattern2_sv2, address: 0x24, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time2, address: 0x25}
  - {name: pattern2_output2, address: 0x26, description: the manual gives no scale}
  - {name: pattern2_sv3, address: 0x27, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time3, address: 0x28}
  - {name: pattern2_output3, address: 0x29, description: the manual gives no scale}
  - {name: pattern2_sv4, address: 0x2A, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time4, address: 0x2B}
  - {name: pattern2_output4, address: 0x2C, description: the manual gives no scale}
  - {name: pattern2_sv5, address: 0x2D, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time5, address: 0x2E}
  - {name: pattern2_output5, address: 0x2F, description: the manual gives no scale}
  - {name: pattern2_sv6, address: 0x30, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time6, address: 0x31}
  - {name: pattern2_output6, address: 0x32, description: the manual gives no scale}
  - {name: pattern2_sv7, address: 0x33, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time7, address: 0x34}
  - {name: pattern2_output7, address: 0x35, description: the manual gives no scale}
  - {name: pattern2_sv8, address: 0x36, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time8, address: 0x37}
  - {name: pattern2_output8, address: 0x38, description: the manual gives no scale}
  - {name: p1, address: 0x39, range: [0, 2000], description: "proportional band; the manual gives no scale"}
  - {name: i1, address: 0x3A, range: [0, 3600], description: integral time}
  - {name: d1, address: 0x3B, range: [0, 900], description: derivative time}
  - {name: db1, address: 0x3C, range: [0, 1000], description: dead-band time}
  - {name: atvl, address: 0x3D}
  - {name: cyt1, address: 0x3E, range: [0, 150], description: cycle time}
  - {name: hys1, address: 0x3F, range: [0, 1000], description: hysteresis}
  - {name: p2, address: 0x40, range: [0, 2000], description: "proportional band; the manual gives no scale"}
  - {name: i2, address: 0x41, range: [0, 3600], description: integral time}
  - {name: d2, address: 0x42, range: [0, 900], description: derivative time}
  - {name: cyt2, address: 0x43, range: [0, 150], description: cycle time}
  - {name: hys2, address: 0x44, range: [0, 1000], description: hysteresis}
  - {name: gap1, address: 0x45}
  - {name: gap2, address: 0x46}
  - {name: lck, address: 0x47, type: uint16, notation: hex, allowed: [0x0000, 0x0001, 0x0100, 0x0101, 0x0110, 0x1111],
     description: "key lock: 0000, 0001, 0100, 0101, 0110 or 1111"}
  - {name: inp1, address: 0x48, range: [0, 55], description: input type}
  - {name: anl1, address: 0x49}
  - {name: anh1, address: 0x4A}
  - {name: dp, address: 0x4B, range: [0, 3], description: decimals}
  - {name: lspl, address: 0x4C, decimals: "{dp}", scale: "{step}", description: lower limit}
  - {name: uspl, address: 0x4D, decimals: "{dp}", scale: "{step}", description: upper limit}
  - {name: anl2, address: 0x4E}
  - {name: anh2, address: 0x4F}
  - {name: ald1, address: 0x50, range: [0, 19]}
  - {name: alt1, address: 0x51}
  - {name: ald2, address: 0x52, range: [0, 19]}
  - {name: alt2, address: 0x53}
  - {name: ald3, address: 0x54, range: [0, 19]}
  - {name: alt3, address: 0x55}
  - {name: hysa, address: 0x56, type: uint16, notation: hex, description: four digits of 0 or 1,
     allowed: &switches [0x0000, 0x0001, 0x0010, 0x0011, 0x0100, 0x0101, 0x0110, 0x0111,
                         0x1000, 0x1001, 0x1010, 0x1011, 0x1100, 0x1101, 0x1110, 0x1111]}
  - {name: clo1, address: 0x57}
  - {name: cho1, address: 0x58}
  - {name: clo2, address: 0x59}
  - {name: cho2, address: 0x5A}
  - {name: clo3, address: 0x5B}
  - {name: cho3, address: 0x5C}
  - {name: rucy, address: 0x5D}
  - {name: wait, address: 0x5E}
  - {name: seta, address: 0x5F}
  - {name: psl, address: 0x60, access: read-only, range: [0, 2]}
  - {name: bits, address: 0x61, access: read-only, range: [0, 3]}
  - {name: idno, address: 0x62, access: read-only, range: [0, 255]}
  - {name: baud, address: 0x63, access: read-only, range: [0, 4]}
  - {name: svos, address: 0x64, description: the manual gives no scale}
  - {name: pvos, address: 0x65, description: the manual gives no scale}
  - {name: unit, address: 0x66, range: [0, 2], description: "C, F, analog"}
  - {name: pvft, address: 0x67, range: [0, 1000]}
  - {name: casc, address: 0x68}
  - {name: oud, address: 0x69, range: [0, 1], description: "heating, cooling"}
  - {name: opad, address: 0x6A, range: [0, 1], description: "PID, fuzzy"}
  - {name: hz, address: 0x6B, range: [0, 1], description: mains of 60 or 50 Hz}
  - {name: set1, address: 0x6C, type: uint16, notation: hex, allowed: *switches, description: four digits of 0 or 1}
  - {name: set2, address: 0x6D, type: uint16, notation: hex, allowed: *switches, description: four digits of 0 or 1}
  - {name: set3, address: 0x6E, type: uint16, notation: hex, allowed: *switches, description: four digits of 0 or 1}
  - {name: set4, address: 0x6F, type: uint16, notation: hex, allowed: *switches, description: four digits of 0 or 1}
  - {name: set5, address: 0x70, type: uint16, notation: hex, allowed: *switches, description: four digits of 0 or 1}
  - {name: set6, address: 0x71, type: uint16, notation: hex, allowed: *switches, description: four digits of 0 or 1}
  - {name: set7, address: 0x72, type: uint16, notation: hex, allowed: *switches, description: four digits of 0 or 1}
  - {name: set8, address: 0x73, type: uint16, notation: hex, allowed: *switches, description: four digits of 0 or 1}
  - {name: set9, address: 0x74, type: uint16, notation: hex, allowed: *switches, description: four digits of 0 or 1}
  - {name: set0, address: 0x75, type: uint16, notation: hex, allowed: *switches, description: four digits of 0 or 1}
  - {name: inp2, address: 0x76, range: [0, 2]}
  - {name: outy, address: 0x77, range: [0, 5]}
  - {name: ver, address: 0x86, access: read-only, description: firmware version}
  - {name: output, address: 0x87, access: read-only, scale: 0.1, unit: "%", valid: [0, 1000]}
  - {name: obit, address: 0x88, access: read-only, type: uint16, description: status bits}
  - {name: out1_on, address: 0x88, bit: 0}
  - {name: out2_on, address: 0x88, bit: 1}
  - {name: at_on, address: 0x88, bit: 2}
  - {name: al1_on, address: 0x88, bit: 3}
  - {name: al2_on, address: 0x88, bit: 4}
  - {name: al3_on, address: 0x88, bit: 5}
  - {name: program_on, address: 0x88, bit: 6}
  - {name: manual_on, address: 0x88, bit: 7}
  # The faults, named as on the display. Their order and their meanings are inferred.
  - {name: in1e, address: 0x88, bit: 8, description: input 1 error (inferred)}
  - {name: adcf, address: 0x88, bit: 9, description: A/D converter failed (inferred)}
  - {name: cjce, address: 0x88, bit: 10, description: cold-junction error (inferred)}
  - {name: in2e, address: 0x88, bit: 11, description: input 2 error (inferred)}
  - {name: uuu1, address: 0x88, bit: 12, description: input 1 over range (inferred)}
  - {name: nnn1, address: 0x88, bit: 13, description: input 1 under range (inferred)}
  - {name: uuu2, address: 0x88, bit: 14, description: input 2 over range (inferred)}
  - {name: nnn2, address: 0x88, bit: 15, description: input 2 under range (inferred)}
  - {name: cv, address: 0x89, access: read-only, valid: [0, 999], description: CT current}
  - {name: pv, address: 0x8A, access: read-only, decimals: "{dp}", scale: "{step}", valid: [-1999, 9999],
     invalid_if: [in1e, adcf, cjce, uuu1, nnn1], description: process value}

examples:
  - {point: pv, send: "R<01><00><8A><00><00><DD>", reply: "<07>M<01><00><8A><03><E8><C3>", value: 1000}
  - {point: sv, write: 1000, send: "W<01><00><00><03><E8><43>",
     then: {send: "R<01><00><00><00><00><53>", reply: "<07>M<01><00><00><03><E8><39>"}}
  - {point: sv, options: {write: ram, decimals: 1}, write: 10.0, send: "M<01><00><00><00><64><B2>",
     then: {send: "R<01><00><00><00><00><53>", reply: "<07>M<01><00><00><00><64><B2>"}}
  - {point: pv, protocol: modbus-ascii, send: ":0103008A000171<CR><LF>", reply: ":01030203E80F<CR><LF>", value: 1000}
