# Sourced by the scripts that run inside a container.
export PATH=/usr/sbin:/usr/bin LC_ALL=C DEBIAN_FRONTEND=noninteractive
cd /
failures=0

# check DESCRIPTION FUNCTION: the function fails at its first command that does.
check() {
  (set -ex; "$2") >/test/trace 2>&1
  if (($? == 0)); then
    echo "ok    $1"
  else
    echo "FAIL  $1"
    { tail -n 25 /test/trace; journalctl -q -n 12 -u 'opd*' 2>/dev/null; } | sed 's/^/        /'
    failures=$((failures + 1))
  fi
}

# `set -e` overlooks a command that starts with `!`.
not() { if "$@"; then return 1; fi; }
as() { timeout 120 setpriv --reuid "$1" --regid "$1" --init-groups --reset-env "${@:2}"; }
eventually() {
  local deadline=$((SECONDS + 60))
  until "$@"; do
    ((SECONDS < deadline)) || return 1
    sleep 0.1
  done
}
