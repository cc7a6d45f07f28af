#!/bin/bash
# Runs the last release's commands and library against this checkout's daemon, on a throwaway host.
set -euo pipefail
cd "$(dirname "$0")/../.."

npm run -s build
package=$(test/system/released-package)
dpkg-deb --fsys-tarfile "$package" | test/host/enter test/system/released-checks
