#!/bin/bash
# Proves chgrpsh and op against the kernel's own NFS server and client, in a QEMU guest with no network card.
set -euo pipefail
# shellcheck source=test/system/qemu/machine.sh
source "$(dirname "$(readlink -f "$0")")/qemu/machine.sh"

cp -R "$boot/nfs" "$work/opd/nfs"
run_guest nfs NFS
