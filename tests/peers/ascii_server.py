"""pymodbus's serial server: ascii_server.py PORT [ADDRESS [ascii|rtu]]. Holding register N holds 500 + N."""

import asyncio
import sys

import pymodbus
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext


async def serve(port: str, address: str = "1", mode: str = "ascii") -> None:
    # pymodbus adds one to each address.
    device = ModbusSlaveContext(hr=ModbusSequentialDataBlock(1, list(range(500, 600))))
    context = ModbusServerContext(slaves={int(address): device}, single=False)
    if hasattr(pymodbus, "FramerType"):  # Debian 13's version
        from pymodbus.server import ModbusSerialServer

        framer = pymodbus.FramerType[mode.upper()]
        server = ModbusSerialServer(context, framer=framer, port=port, baudrate=9600, ignore_missing_slaves=True)
        await server.serve_forever(background=True)
    else:
        from pymodbus.server.async_io import ModbusSerialServer
        from pymodbus.transaction import ModbusAsciiFramer, ModbusRtuFramer

        framer = ModbusRtuFramer if mode == "rtu" else ModbusAsciiFramer
        server = ModbusSerialServer(context, framer, port=port, baudrate=9600, ignore_missing_slaves=True)
        await server.start()
    print("ready", flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
