"""pymodbus as a Modbus ASCII master: ascii_master.py PORT. Writes to unit 1, then reads units 1, 50 and 1 again."""

import sys

import pymodbus
from pymodbus.client import ModbusSerialClient

if hasattr(pymodbus, "FramerType"):  # Debian 13's version
    FRAMER = pymodbus.FramerType.ASCII
else:
    from pymodbus.transaction import ModbusAsciiFramer as FRAMER

client = ModbusSerialClient(sys.argv[1], framer=FRAMER, baudrate=9600, timeout=20)
client.connect()
client.write_registers(1, [11, 12], slave=1)
for unit in (1, 50, 1):
    print(client.read_holding_registers(0, count=3, slave=unit).registers)
