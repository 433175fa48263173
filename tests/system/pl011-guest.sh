#!/bin/busybox sh
# shellcheck shell=dash
# The first process in the guest of scripts/test-pl011. Its lines that start with @ are for pl011-trace.awk.
/bin/busybox --install -s /bin
mount -t devtmpfs none /dev
mount -t proc none /proc
mount -t sysfs none /sys
for module in virtio_ring virtio virtio_ring virtio_mmio virtio_console; do insmod /modules/$module.ko* 2>/dev/null; done
until [ -e /dev/hvc0 ]; do sleep 0.1; done
exec </dev/hvc0 >/dev/hvc0 2>&1
stty -opost
ip link set lo up
port=/dev/ttyAMA0

# What another program sees of the port: its settings, and what RTS does when it sends.
probe() {
  echo "@begin"
  printf UUUUUUUU >$port
  settings=$(stty -g -F $port)
  echo "@$1 $settings"
}

# try DIRECTION POLARITY PIN SIGNAL [KEYS]: two reads, during which the pin must be at PIN only while sending.
try() {
  echo "@case direction: $1, $2${5:+, $5}${after:+, after $after}"
  echo "lines: [{port: $port, baud: 19200, format: 8E1, response_timeout: 5s, retries: 0, units: [1],
    direction: $1, direction_polarity: $2, ${5:-}}]" >/etc/rtugate/rtugate.yaml
  rtugate run 2>/said &
  # Not by reading, which would put an unknown number of frames on the wire.
  for _ in $(seq 300); do
    grep -q "listening on" /said && break
    sleep 0.1
  done
  sleep 1
  echo "@begin"
  values=$(rtugate read 1 0 2>&1 && sleep 0.5 && rtugate read 1 0 2>&1)
  echo "@sent $3 $(echo "$values" | grep -cw 1000)"
  kill "-$4" $!
  wait $! 2>/dev/null
  code=$?
  sed 's/^/@said /' /said
  if [ "$4" = TERM ]; then echo "@stopped $3 $code $1"; fi
}

echo "@kernel $(uname -r)"
probe found
# A PL011's RTS pin is low when asserted, but its RS-485 mode speaks of the pin itself.
for each in "rts active-high low" "rts active-low high" "kernel active-low low" "kernel active-high high"; do
  # shellcheck disable=SC2086
  try $each TERM
  # The one setting that is left changed, since closing the port would otherwise turn the RS-485 driver on.
  if [ "$each" = "rts active-low high" ]; then stty -F $port hupcl; fi
  probe left
done
# The last mode moved the pin the other way, so it would show if it were still on.
after=kernel
try rts active-high low TERM
probe left
after=
try kernel active-high high TERM "direction_before: 2ms, direction_after: 2ms"
probe left

# This leaves the RS-485 mode on, as a device tree can.
try kernel active-high high KILL
after="kernel was killed"
try rts active-high low TERM
echo "@done"
poweroff -f
