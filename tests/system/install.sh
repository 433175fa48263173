#!/usr/bin/env bash
# install.sh CMAKE BUILD-FOLDER: installs under a throwaway prefix, twice, and runs the demo from there.
set -euo pipefail
prefix=$(mktemp -d)
trap 'rm -rf "$prefix"' EXIT
cd "$prefix"

"$1" --install "$2" --prefix "$prefix" >/dev/null
grep -qx "ExecStart=$prefix/bin/rtugate run" lib/systemd/system/rtugate.service
bin/rtugate check --config etc/rtugate/rtugate.yaml
echo mine >etc/rtugate/rtugate.yaml
"$1" --install "$2" --prefix "$prefix" >/dev/null
grep -qx mine etc/rtugate/rtugate.yaml

# An address of its own, so that it meets no other test and no demo of the user's.
timeout 60 bin/rtugate demo --listen 127.0.15.2:1502 --http 127.0.15.2:8502 >demo.txt &
until grep -qs 'The scale reads [0-9]' demo.txt; do
  kill -0 $!
  sleep 0.1
done
kill $!
wait $!
