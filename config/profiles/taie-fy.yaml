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
  - {name: seg, address: 0x07, access: read-only}
  - {name: timr, address: 0x08, access: read-only}
  - {name: pattern1_sv1, address: 0x09, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time1, address: 0x0A}
  - {name: pattern1_output1, address: 0x0B}
  - {name: pattern1_sv2, address: 0x0C, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time2, address: 0x0D}
  - {name: pattern1_output2, address: 0x0E}
  - {name: pattern1_sv3, address: 0x0F, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time3, address: 0x10}
  - {name: pattern1_output3, address: 0x11}
  - {name: pattern1_sv4, address: 0x12, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time4, address: 0x13}
  - {name: pattern1_output4, address: 0x14}
  - {name: pattern1_sv5, address: 0x15, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time5, address: 0x16}
  - {name: pattern1_output5, address: 0x17}
  - {name: pattern1_sv6, address: 0x18, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time6, address: 0x19}
  - {name: pattern1_output6, address: 0x1A}
  - {name: pattern1_sv7, address: 0x1B, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time7, address: 0x1C}
  - {name: pattern1_output7, address: 0x1D}
  - {name: pattern1_sv8, address: 0x1E, decimals: "{dp}", scale: "{step}"}
  - {name: pattern1_time8, address: 0x1F}
  - {name: pattern1_output8, address: 0x20}
  - {name: pattern2_sv1, address: 0x21, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time1, address: 0x22}
  - {name: pattern2_output1, address: 0x23}
  - {name: pattern2_sv2, address: 0x24, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time2, address: 0x25}
  - {name: pattern2_output2, address: 0x26}
  - {name: pattern2_sv3, address: 0x27, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time3, address: 0x28}
  - {name: pattern2_output3, address: 0x29}
  - {name: pattern2_sv4, address: 0x2A, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time4, address: 0x2B}
  - {name: pattern2_output4, address: 0x2C}
  - {name: pattern2_sv5, address: 0x2D, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time5, address: 0x2E}
  - {name: pattern2_output5, address: 0x2F}
  - {name: pattern2_sv6, address: 0x30, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time6, address: 0x31}
  - {name: pattern2_output6, address: 0x32}
  - {name: pattern2_sv7, address: 0x33, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time7, address: 0x34}
  - {name: pattern2_output7, address: 0x35}
  - {name: pattern2_sv8, address: 0x36, decimals: "{dp}", scale: "{step}"}
  - {name: pattern2_time8, address: 0x37}
  - {name: pattern2_output8, address: 0x38}
  - {name: p1, address: 0x39, range: [0, 2000]}
  - {name: i1, address: 0x3A, range: [0, 3600]}
  - {name: d1, address: 0x3B, range: [0, 900]}
  - {name: db1, address: 0x3C, range: [0, 1000]}
  - {name: atvl, address: 0x3D}
  - {name: cyt1, address: 0x3E, range: [0, 150]}
  - {name: hys1, address: 0x3F, range: [0, 1000]}
  - {name: p2, address: 0x40, range: [0, 2000]}
  - {name: i2, address: 0x41, range: [0, 3600]}
  - {name: d2, address: 0x42, range: [0, 900]}
  - {name: cyt2, address: 0x43, range: [0, 150]}
  - {name: hys2, address: 0x44, range: [0, 1000]}
  - {name: gap1, address: 0x45}
  - {name: gap2, address: 0x46}
  - {name: lck, address: 0x47, type: uint16, description: "key lock, one hex digit for each panel digit"}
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
  - {name: hysa, address: 0x56}
  - {name: clo1, address: 0x57}
  - {name: cho1, address: 0x58}
  - {name: clo2, address: 0x59}
  - {name: cho2, address: 0x5A}
  - {name: clo3, address: 0x5B}
  - {name: cho3, address: 0x5C}
  - {name: rucy, address: 0x5D}
  - {name: wait, address: 0x5E}
  - {name: seta, address: 0x5F}
  - {name: psl, address: 0x60, access: read-only}
  - {name: bits, address: 0x61, access: read-only}
  - {name: idno, address: 0x62, access: read-only}
  - {name: baud, address: 0x63, access: read-only}
  - {name: svos, address: 0x64}
  - {name: pvos, address: 0x65}
  - {name: unit, address: 0x66, range: [0, 2], description: "C, F, analog"}
  - {name: pvft, address: 0x67, range: [0, 1000]}
  - {name: casc, address: 0x68}
  - {name: oud, address: 0x69, range: [0, 1], description: "heating, cooling"}
  - {name: opad, address: 0x6A, range: [0, 1], description: "PID, fuzzy"}
  - {name: hz, address: 0x6B, range: [0, 1], description: mains of 60 or 50 Hz}
  - {name: set1, address: 0x6C, type: uint16}
  - {name: set2, address: 0x6D, type: uint16}
  - {name: set3, address: 0x6E, type: uint16}
  - {name: set4, address: 0x6F, type: uint16}
  - {name: set5, address: 0x70, type: uint16}
  - {name: set6, address: 0x71, type: uint16}
  - {name: set7, address: 0x72, type: uint16}
  - {name: set8, address: 0x73, type: uint16}
  - {name: set9, address: 0x74, type: uint16}
  - {name: set0, address: 0x75, type: uint16}
  - {name: inp2, address: 0x76, range: [0, 2]}
  - {name: outy, address: 0x77, range: [0, 5]}
  - {name: ver, address: 0x86, access: read-only}
  - {name: output, address: 0x87, access: read-only, scale: 0.1, unit: "%"}
  - {name: obit, address: 0x88, access: read-only, type: uint16, description: status bits}
  - {name: out1_on, address: 0x88, bit: 0}
  - {name: out2_on, address: 0x88, bit: 1}
  - {name: at_on, address: 0x88, bit: 2}
  - {name: al1_on, address: 0x88, bit: 3}
  - {name: al2_on, address: 0x88, bit: 4}
  - {name: al3_on, address: 0x88, bit: 5}
  - {name: program_on, address: 0x88, bit: 6}
  - {name: manual_on, address: 0x88, bit: 7}
  - {name: cv, address: 0x89, access: read-only, description: CT current}
  - {name: pv, address: 0x8A, access: read-only, decimals: "{dp}", scale: "{step}", description: process value}

examples:
  - {point: pv, send: "R<01><00><8A><00><00><DD>", reply: "<07>M<01><00><8A><03><E8><C3>", value: 1000}
  - {point: sv, write: 1000, send: "W<01><00><00><03><E8><43>",
     then: {send: "R<01><00><00><00><00><53>", reply: "<07>M<01><00><00><03><E8><39>"}}
  - {point: sv, options: {write: ram, decimals: 1}, write: 10.0, send: "M<01><00><00><00><64><B2>",
     then: {send: "R<01><00><00><00><00><53>", reply: "<07>M<01><00><00><00><64><B2>"}}
  - {point: pv, protocol: modbus-ascii, send: ":0103008A000171<CR><LF>", reply: ":01030203E80F<CR><LF>", value: 1000}
