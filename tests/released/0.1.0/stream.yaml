stream: "<STX>{start}{weight:number exponent}{stop};{check:xor byte}"
points: {name: weight, table: input, address: 0, type: uint32}
examples: {point: weight, reply: "<STX>1E3;G", value: 1000}
