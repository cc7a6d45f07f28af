#!/bin/bash
# Builds the .deb, unless OPD_DEB names one, and tries it. Arguments choose among these parts:
#   lintian   Debian's own checks
#   own       systemd-checks, in a container of the machine's release: first with no init, then with systemd as pid 1
#   debian13  the same on Debian 13
#   upgrade   upgrade-checks on Debian 13: from the last release's package, and then logins through sshd
#   bench     only if named: call-bench on Debian 13, which times op beside sudo, doas, sudo-rs and run0
set -euo pipefail
cd "$(dirname "$0")/../.."
(($# > 0)) || set -- lintian own debian13 upgrade

built=$(mktemp -d)
trap 'rm -rf "$built"' EXIT
deb=${OPD_DEB:-$(test/system/package "$built")}

passes_lintian() {
  lintian --fail-on error --display-level '=error' "$deb"
  echo "ok    lintian reports no error"
}

passes_checks() { # ARGUMENTS OF systemd-root
  base=$(test/system/systemd-root "$@")
  checks=test/system/systemd-checks
  . test/system/container.sh

  dpkg-deb --raw-extract "$root/test/first.deb" "$work/next"
  sed -i 's/^Version: .*/&+next/' "$work/next/DEBIAN/control"
  dpkg-deb -Znone --build "$work/next" "$root/test/next.deb" >/dev/null

  local status=0
  in_container --as-pid2 sh -c '/test/checks without_systemd >>/test/output 2>&1' || status=1
  in_container --boot -- systemd.unit=checks.service || status=1
  return "$status"
}

upgrades() { # ARGUMENTS OF systemd-root
  base=$(test/system/systemd-root "$@")
  checks=test/system/upgrade-checks
  . test/system/container.sh
  released=$(test/system/released-package)
  cp "$released" "$root/test/released.deb"
  echo 'ListenAddress 127.0.0.1' >"$root/etc/ssh/sshd_config.d/test.conf"
  in_container --boot -- systemd.unit=checks.service
}

times_calls() { # ARGUMENTS OF systemd-root
  base=$(test/system/systemd-root "$@")
  base=$(test/system/root-with "$base" sudo sudo-rs opendoas polkitd libpam-systemd)
  checks=test/system/call-bench
  . test/system/container.sh
  cc -O2 -Wall -Wextra -Werror -o "$root/test/driver" test/bench/driver.c
  in_container --boot -- systemd.unit=checks.service
}

# Each part has a shell of its own, for container.sh's trap. Under `||`, that shell would ignore `set -e`.
set +e
failures=0
for part; do
  echo "-- $part"
  (
    set -e
    case $part in
      lintian) passes_lintian ;;
      own) passes_checks ;;
      debian13) passes_checks trixie openssh-server ;;
      upgrade) upgrades trixie openssh-server ;;
      bench) times_calls trixie openssh-server ;;
      *) echo "usage: test/system/systemd.sh [lintian|own|debian13|upgrade|bench]..." >&2 && exit 2 ;;
    esac
  )
  (($? == 0)) || failures=$((failures + 1))
done
((failures == 0))
