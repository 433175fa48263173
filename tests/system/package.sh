#!/usr/bin/env bash
# Runs inside a throwaway root, beside old.deb and new.deb. See scripts/test-package.
set -euo pipefail
cd "$(dirname "$0")"
export DEBIAN_FRONTEND=noninteractive
trap 'echo "package test failed at line $LINENO: $BASH_COMMAND" >&2' ERR
config=/etc/rtugate/rtugate.yaml

# The files that the sample of 0.2.0 names. The gateway is its own authority here.
make_certificates() (
  cd /etc/rtugate/tls
  openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 365 -subj /CN=gateway \
    -keyout gateway.key -out gateway.pem 2>/dev/null
  cp gateway.pem ca.pem
  openssl ca -config <(printf '[own]\ndatabase = /dev/null\n') -name own -gencrl -crldays 365 -md sha256 \
    -cert ca.pem -keyfile gateway.key -out plant.crl 2>/dev/null
  chmod 640 ./*
)

if [ -e earlier.deb ]; then
  apt-get install -y -qq --no-install-recommends ./earlier.deb systemd openssl >/dev/null
  cp earlier/*.yaml /etc/rtugate
  if grep -q tls/gateway.pem "$config"; then make_certificates; fi
  runuser -u rtugate rtugate check >/dev/null
  rtugate map --format csv >map.before
  apt-get install -y -qq --no-install-recommends -o Dpkg::Options::=--force-confdef ./old.deb </dev/null >/dev/null
  cmp earlier/rtugate.yaml "$config"
  runuser -u rtugate rtugate check >/dev/null
  rtugate map --format csv >map.after
  [ -z "$(comm -23 <(cut -d, -f1-7 map.before | sort) <(cut -d, -f1-7 map.after | sort))" ]
  [ "$(stat -c '%U:%G %a' /etc/rtugate/tls)" = "root:rtugate 2750" ]
  echo "$(dpkg-deb -f earlier.deb Version) upgrades to $(rtugate --version), and keeps its configuration and its registers."
  apt-get purge -y -qq rtugate >/dev/null
  rm -r /etc/rtugate
fi

apt-get install -y -qq --no-install-recommends ./old.deb systemd >/dev/null
id -nG rtugate | grep -w dialout | grep -qw gpio
[ -L /etc/systemd/system/multi-user.target.wants/rtugate.service ]
[ ! -L /etc/systemd/system/sockets.target.wants/rtugate.socket ]
rtugate check >/dev/null
[ "$(stat -c '%U:%G %a' /etc/rtugate/tls)" = "root:rtugate 2750" ]
[ "$(stat -c '%U %a' /var/lib/rtugate)" = "rtugate 700" ]
rtugate check | grep -x 'history: /var/lib/rtugate/history.db' >/dev/null
rtugate check --profile /usr/share/rtugate/profiles/dcon.yaml >/dev/null
dpkg -L rtugate | grep -c 'man[15]/rtugate' | grep -qx 2
systemd-analyze verify --man=no /lib/systemd/system/rtugate.service /lib/systemd/system/rtugate.socket
systemd-analyze security --offline=true --threshold=20 /lib/systemd/system/rtugate.service | tail -n 1

# shellcheck disable=SC1091
source /usr/share/bash-completion/completions/rtugate
# shellcheck disable=SC2034
COMP_WORDS=(rtugate profiles f331-u) COMP_CWORD=2
_rtugate
[ "${COMPREPLY[*]}" = f331-uni ]

timeout 60 rtugate demo >demo.txt 2>&1 &
until grep -q 'The scale reads [0-9]' demo.txt; do
  kill -0 $!
  sleep 0.1
done
kill $!
wait $!

echo "lines: [{port: /dev/ttyAMA0, baud: 1200}]" >"$config"
# The new version brings a changed configuration too, so dpkg asks. This gives its default answer.
apt-get install -y -qq -o Dpkg::Options::=--force-confdef ./new.deb </dev/null >/dev/null
dpkg-query -W rtugate | grep -q '+1$'
grep -q ttyAMA0 "$config"

apt-get purge -y -qq rtugate >/dev/null
[ ! -e /usr/bin/rtugate ]
[ ! -e /etc/rtugate ]
[ ! -e /var/lib/rtugate ]
[ ! -L /etc/systemd/system/multi-user.target.wants/rtugate.service ]
echo "Install, upgrade and purge work on $(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)."
