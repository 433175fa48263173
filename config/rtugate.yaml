# rtugate's configuration. After a change, "rtugate check" reports every mistake.
# A commented value is the default unless it says "example". All keys are in docs/configuration.md.

server:
  listen: ["0.0.0.0:502"]
  # max_clients: 256
  # max_wait: 3s                # a request that has not started by then gets exception 06

# The status page, the metrics, and what "rtugate status" and "rtugate monitor" ask. Without this key there is no
# HTTP. 0.0.0.0:8502 opens it to the network, for anybody to read.
http:
  listen: 127.0.0.1:8502

# Faults, writes and load over time, for the status page and "rtugate history". Without this key nothing is written.
history:
  file: /var/lib/rtugate/history.db
  # keep: 90d
  # max_size: 64MiB

# With this list, addresses that match no rule are refused. The first match wins. (example)
# clients:
#   - {from: 192.0.2.10, priority: high}
#   - {from: 192.0.2.0/24, access: read-only}

lines:
  # Without "units" and "devices", units 1 to 247 pass straight through as Modbus RTU.
  - name: cabinet
    port: /dev/ttyUSB0          # a name from /dev/serial/by-id survives replugging
    baud: 9600
    format: 8N1                 # 7 or 8 data bits; N, E or O; 1 or 2 stop bits
    # response_timeout: 500ms
    # retries: 1                # for reads; a write is not repeated
    # echo: false               # true if the adapter hears what it sends
    # broadcast: false          # true sends writes for unit 0 to every device

    # To map units to addresses, or for other protocols, list what is on the line. (example)
    # units: [20-31]
    # devices:
    #   - {unit: 1, name: meter}
    #   - {unit: 2, address: 1, protocol: modbus-ascii, baud: 1200, format: 7E1}
    #   - {unit: 10, name: scale, address: 5, profile: f331-uni}

# When a client has sent nothing for a while, write safe values and stop talking to some units. (example)
# watchdogs:
#   - {name: plc, from: 192.0.2.10, silent_for: 5s, write: [{unit: 1, address: 5, value: 0}], cut_off: [2]}

# Many instruments in one unit, polled in the background and answered from memory. (example)
# virtual_units:
#   - unit: 100
#     blocks:
#       - {at: 0, unit: 1, table: holding, address: 0, count: 10, poll: 500ms, writable: true}
#       - {at: 10, unit: 10, point: value, type: float32, poll: 100ms}
