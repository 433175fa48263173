"""pymodbus's Modbus ASCII server on a serial port: ascii_server.py PORT. Holding register N holds 500 + N."""

import asyncio
import sys

import pymodbus
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext


async def serve(port: str) -> None:
    # pymodbus adds one to each address.
    device = ModbusSlaveContext(hr=ModbusSequentialDataBlock(1, list(range(500, 600))))
    context = ModbusServerContext(slaves={1: device}, single=False)
    if hasattr(pymodbus, "FramerType"):  # Debian 13's version
        from pymodbus.server import ModbusSerialServer

        server = ModbusSerialServer(context, framer=pymodbus.FramerType.ASCII, port=port, baudrate=9600)
        await server.serve_forever(background=True)
    else:
        from pymodbus.server.async_io import ModbusSerialServer
        from pymodbus.transaction import ModbusAsciiFramer

        server = ModbusSerialServer(context, ModbusAsciiFramer, port=port, baudrate=9600)
        await server.start()
    print("ready", flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(serve(sys.argv[1]))
