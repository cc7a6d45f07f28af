#!/bin/bash
# Boots a Debian that has sudo, and runs sudo-checks there, which puts opd in its place.
set -euo pipefail
cd "$(dirname "$0")/../.."

base=$(test/system/sudo-root)
checks=test/system/sudo-checks
. test/system/container.sh

cp test/sudo/play.yml "$root/test/"
in_container --boot -- systemd.unit=checks.service
