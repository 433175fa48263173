"""pymodbus's Modbus ASCII server on a serial port: ascii_server.py PORT. Holding register N holds 500 + N."""

import asyncio
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusSerialServer
from pymodbus.transaction import ModbusAsciiFramer


async def serve(port: str) -> None:
    device = ModbusSlaveContext(hr=ModbusSequentialDataBlock(0, list(range(500, 600))), zero_mode=True)
    context = ModbusServerContext(slaves={1: device}, single=False)
    server = ModbusSerialServer(context, ModbusAsciiFramer, port=port, baudrate=9600)
    await server.start()
    print("ready", flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(serve(sys.argv[1]))
