#!/bin/bash
# Builds the .deb and runs systemd-checks on it in a container: first with no init, then with systemd as pid 1.
set -euo pipefail
cd "$(dirname "$0")/../.."

base=$(test/system/systemd-root)
checks=test/system/systemd-checks
. test/system/container.sh

dpkg-deb --raw-extract "$root/test/first.deb" "$work/next"
sed -i 's/^Version: .*/&+next/' "$work/next/DEBIAN/control"
dpkg-deb -Znone --build "$work/next" "$root/test/next.deb" >/dev/null

status=0
in_container --as-pid2 sh -c '/test/checks without_systemd >>/test/output 2>&1' || status=1
in_container --boot -- systemd.unit=checks.service || status=1
exit "$status"
