#!/usr/bin/env bash
# Runs as root inside the guest of scripts/test-systemd, which powers off when this ends.
set -u
exec >/dev/ttyS0 2>&1

# expect WHAT COMMAND...: the command must succeed within a minute.
expect() {
  local what=$1 deadline=$((SECONDS + 60))
  shift
  until "$@" >/dev/null 2>&1; do
    if [ $SECONDS -gt $deadline ]; then
      echo "FAILED: $what"
      journalctl -u rtugate -n 30 --no-pager -o cat | sed 's/^/note: /'
      exit 1
    fi
    sleep 0.5
  done
  echo "ok: $what"
}
fails() { ! "$@"; }
is() { [ "$(systemctl show -P "$1" rtugate)" = "$2" ]; }
reads() { mbpoll -1 -0 -o 5 -a "$1" -r 1 127.0.0.1 | grep -q "$2"; }
logged() { journalctl -u rtugate -p "$1..$1" -o cat | grep -q "$2"; }
status_has() { systemctl show -P StatusText rtugate | grep -q "$1"; }
qemu() { echo "$*" >/dev/ttyS2; }
plug() { qemu device_add usb-serial,id=adapter,chardev=ftdi,always-plugged=on; }
# One certificate stands for the authority, the gateway and the client.
certify() {
  openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj "/CN=guest$SECONDS" \
    -keyout /etc/rtugate/tls/own.key -out /etc/rtugate/tls/own.pem 2>/dev/null
  chmod 640 /etc/rtugate/tls/own.*
}
reads_over_tls() {
  local own=/etc/rtugate/tls/own
  { printf '\0\1\0\0\0\6\1\3\0\1\0\1' && sleep 3; } |
    openssl s_client -quiet -no_ign_eof -verify_return_error -connect 127.0.0.1:802 -cert $own.pem -key $own.key -CAfile $own.pem |
    od -An -tx1 | grep -q '03 02 03 e9'
}
configure() {
  cat >/etc/rtugate/rtugate.yaml <<END
lines:
  - {port: /dev/ttyUSB0, baud: 19200, format: 8E1, response_timeout: 2s, units: [1]}
  - {port: /dev/ttyS1, baud: 9600, format: 7E1, response_timeout: 2s, devices: {unit: 2, address: 1, protocol: modbus-ascii}, $1}
END
}

expect "the root is read-only" fails touch /probe
expect "it starts at boot, with no adapter" is ActiveState active
expect "it runs as its own user" test "$(stat -c %U "/proc/$(systemctl show -P MainPID rtugate)")" = rtugate
expect "errors reach the journal as errors" logged err "does not exist"
expect "a history that cannot be written is named" logged err "history: cannot write"
mount -t tmpfs -o "uid=$(id -u rtugate),gid=$(id -g rtugate),mode=700" none /var/lib/rtugate
systemctl restart rtugate
expect "on a writable disk, the history has the missing port" sh -c 'rtugate history | grep -q "port .*does not exist"'
echo "note: $(systemd-analyze security rtugate --no-pager | tail -n 1)"

mount -t tmpfs none /etc/rtugate
configure "direction: rts, realtime_priority: 10"
pid=$(systemctl show -P MainPID rtugate)
expect "reload works" systemctl reload rtugate
expect "a UART with RTS switching answers on port 502" reads 2 2001
expect "its thread runs in real time" sh -c "cut -d' ' -f42 /proc/$pid/task/*/stat | grep -qx 1"
plug
expect "an adapter whose driver is loaded later answers" reads 1 1001
expect "its latency is lowered" grep -qx 1 /sys/bus/usb-serial/devices/ttyUSB0/latency_timer
qemu device_del adapter
expect "the status line shows it unplugged" status_has "ports open: 1 of 2"
sleep 35
expect "the watchdog is fed meanwhile" is MainPID "$pid"
plug
expect "it answers again when replugged" reads 1 1001

systemd-tmpfiles --create --prefix=/etc/rtugate
certify
echo "server: {listen: [502, {address: 802, tls: {certificate: tls/own.pem, key: tls/own.key, ca: tls/own.pem}}]}" >>/etc/rtugate/rtugate.yaml
expect "a reload reads the key of a new TLS listener" systemctl reload rtugate
expect "it answers over TLS on port 802" reads_over_tls
expect "another user cannot read the key" fails setpriv --reuid=nobody --regid=nogroup --clear-groups cat /etc/rtugate/tls/own.key
certify
expect "a reload takes a new certificate" systemctl reload rtugate
expect "it answers with that" reads_over_tls

echo "lines: nonsense" >/etc/rtugate/rtugate.yaml
expect "reloading a bad file fails" fails systemctl reload rtugate
expect "the old configuration keeps running" reads 1 1001
systemctl restart rtugate 2>/dev/null
sleep 6
expect "a bad configuration causes no restart loop" sh -c 'systemctl is-failed rtugate && systemctl show rtugate | grep -qx NRestarts=0'

expect "the kernel offers a GPIO chip" test -e /dev/gpiochip0
chgrp gpio /dev/gpiochip0 && chmod g+rw /dev/gpiochip0  # as Raspberry Pi OS does
configure "direction: gpio, gpio_pin: 4, gpio_chip: gpio_amd_fch"
systemctl restart rtugate
expect "a line with GPIO switching answers" reads 2 2001
expect "the gateway holds the pin" grep -q '|rtugate' /sys/kernel/debug/gpio

configure "direction: kernel"
systemctl restart rtugate
expect "a UART without an RS-485 mode is refused" logged err "has no RS-485 mode"
pid=$(systemctl show -P MainPID rtugate)
kill -STOP "$pid"
expect "the watchdog restarts a hung gateway" sh -c 'systemctl show rtugate | grep -qx NRestarts=1'
expect "it answers after that" reads 1 1001

systemctl stop rtugate
expect "it stops cleanly" is Result success
systemctl start rtugate.socket
expect "a client starts it through the socket" reads 1 1001

systemctl stop rtugate
echo "lines: nonsense" >/etc/rtugate/rtugate.yaml
expect "with the socket, a bad configuration turns a client away" fails reads 1 1001
expect "the status line says so" status_has "clients are turned away"
pid=$(systemctl show -P MainPID rtugate)
for _ in $(seq 30); do reads 1 1001 2>/dev/null; done
expect "more clients start nothing anew" is MainPID "$pid"
expect "the socket stays" systemctl is-active rtugate.socket
configure "direction: auto"
expect "a reload takes the mended file" systemctl reload rtugate
expect "it answers after that reload" reads 1 1001
echo "ok: all"
