# shellcheck shell=bash
# What every guest's pid 1 and its checks have in common.
export PATH=/opt/opd/dist/bin:/usr/sbin:/usr/bin:/sbin:/bin HOME=/
checks=0 failures=0

wait_for() {
  local deadline=$((SECONDS + 240))
  until "$@" >/dev/null 2>&1; do
    ((SECONDS < deadline)) || { echo "Gave up waiting for: $*" >&2; return 1; }
    sleep 1
  done
}

furnish() {
  [[ $$ == 1 ]] || { echo "This rewrites /etc: run test/system/run." >&2; exit 1; }
  trap 'cat /var/log/opd.err || true; busybox poweroff -f' EXIT
  chmod 1777 /tmp
  mkdir -p /var/log /var/lib/nfs /run/rpcbind /dev/pts
  ln -s /run /var/run
  ln -s /proc/self/fd /dev/fd
  ln -s fd/0 /dev/stdin
  mount -t devpts devpts /dev/pts
  mount -t cgroup2 cgroup /sys/fs/cgroup
  busybox ip link set lo up
  # Nothing may depend on the machine's accounts or settings.
  rm -rf /etc/{op.*,opd.toml,group.all,exports*,nfs.conf*,hosts*,passwd,group,nsswitch.conf}
  echo "127.0.0.1 localhost" >/etc/hosts
  printf '%s: files\n' passwd group hosts >/etc/nsswitch.conf
  printf '%s::/:/bin/sh\n' root:x:0:0 _rpc:x:100:65534 opd:x:900:900 tara:x:7001:7001 mallory:x:7002:7002 \
    nobody:x:65534:65534 >/etc/passwd
  printf '%s:\n' root:x:0 opd:x:900 tara:x:7001 mallory:x:7002 nogroup:x:65534 >/etc/group
  for n in {01..20}; do echo "course$n:x:90$n:tara"; done >>/etc/group
}

serve_opd() { # the policy is on standard input
  install -m 600 /dev/stdin /etc/op.access
  opd serve </dev/null >/var/log/opd.err 2>&1 &
  wait_for op -l
}

# The second serial port carries the results, apart from the kernel's messages.
run_checks() {
  /opt/opd/checks </dev/null >/dev/ttyS1 2>&1
}

# check WHAT USER FOLDER LINE STATUS PATTERN: the user enters the folder, since root may be unable to.
check() {
  local output status=0
  output=$(setpriv --reuid="$2" --regid="$2" --init-groups sh -c "cd $3 || exit 99; $4" 2>&1) || status=$?
  checks=$((checks + 1))
  # shellcheck disable=SC2053
  if [[ $status == "$5" && $output == $6 ]]; then
    echo "ok: $1"
  else
    failures=$((failures + 1))
    printf 'FAILED: %s\n  %s$ %s\n  wanted status %s and: %s\n  got status %s and: %s\n' \
      "$1" "$2" "$4" "$5" "$6" $status "$output"
  fi
}

conclude() { # SUBJECT
  ((failures == 0)) || { echo "$failures of $checks $1 checks failed."; exit 1; }
  echo "All $checks $1 checks passed."
}
