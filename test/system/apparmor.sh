#!/bin/bash
# Proves which callers op, chgrpsh and pag take for confined, with real AppArmor profiles in a QEMU guest.
set -euo pipefail
# shellcheck source=test/system/qemu/machine.sh
source "$(dirname "$(readlink -f "$0")")/qemu/machine.sh"

# Unpacked, since installing it would load profiles on this machine.
(cd "$work" && apt-get -qq -o APT::Sandbox::User=root download apparmor)
dpkg -x "$work"/apparmor_*.deb "$work/apparmor"
find "$work/apparmor" -type f -name apparmor_parser -exec cp {} "$work/opd" \;
run_guest apparmor AppArmor
