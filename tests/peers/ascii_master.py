"""pymodbus as a Modbus ASCII master: ascii_master.py PORT UNIT SECONDS [VALUE...]. Writes the values, then reads."""

import sys

import pymodbus
from pymodbus.client import ModbusSerialClient

if hasattr(pymodbus, "FramerType"):  # Debian 13's version
    FRAMER = pymodbus.FramerType.ASCII
else:
    from pymodbus.transaction import ModbusAsciiFramer as FRAMER

port, unit, seconds, *values = sys.argv[1:]
client = ModbusSerialClient(port, framer=FRAMER, baudrate=9600, timeout=int(seconds))
client.connect()
if values:
    client.write_registers(1, [int(value) for value in values], slave=int(unit))
print(client.read_holding_registers(0, count=3, slave=int(unit)).registers)
