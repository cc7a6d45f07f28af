# shellcheck shell=bash
# One line per check. A check's own output is shown only if it fails.
# Checks see only exported variables.
failures=0

check() { # WHAT COMMAND...
  local output status
  # A new shell, because bash ignores `set -e` in everything that a condition calls.
  output=$(bash -euo pipefail -c "$(declare -f)"$'\n''"$@"' check "${@:2}" 2>&1 </dev/null)
  status=$?
  if ((status == 0)); then
    echo "ok   ${subject:+$subject: }$1"
  else
    echo "FAIL ${subject:+$subject: }$1"
    tail -n 80 <<<"$output" | sed 's/^/     /'
    failures=$((failures + 1))
  fi
  return $status
}

same() { # ACTUAL EXPECTED
  [[ $1 == "$2" ]] || { printf 'expected: %s\nbut got:  %s\n' "$2" "$1"; return 1; }
}
