# shellcheck shell=bash
# For the tests that need a kernel of their own. What they put in $work/opd is /opt/opd in the guest.
((EUID == 0)) || { echo "Run this as root." >&2; exit 1; }
umask 022
PATH=$PATH:/usr/sbin:/sbin
qemu=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
project=$(readlink -f "$qemu/../../..")
cache=${TMPDIR:-/var/tmp}/opd-system-tests

mkdir -p "$cache"
# Root runs what is kept there, and anyone can make a folder in /var/tmp.
[[ ! -L $cache && -O $cache ]] || { echo "$cache does not belong to root." >&2; exit 1; }
work=$(mktemp -d "$cache/qemu-run.XXXXXX")
trap 'rm -rf "$work"' EXIT

# A copy, so that a build in the meantime changes nothing under the guest.
copy_project() { # TARGET
  mkdir "$1"
  (
    cd "$project"
    npm ls --omit=dev --all --parseable | sed -n "s|^.\{${#project}\}/||p" |
      xargs cp -R --parents --target-directory="$1" package.json dist
  )
  cp "$(node -p process.execPath)" "$1/dist/bin/node"
}

# The guest has no network card, and runs the folder's `guest` as pid 1.
run_guest() { # FOLDER SUBJECT
  cp "$qemu/../$1"/* "$qemu/in-guest.sh" "$work/opd"
  chmod -R a+rX,go-w "$work/opd"
  local share=security_model=none,readonly=on,multidevs=remap
  timeout --foreground 900 qemu-system-x86_64 -nodefaults -display none -nic none -no-reboot -m 1536 -smp 2 \
    -kernel "$boot/vmlinuz" -initrd "$work/initramfs" -append "console=ttyS0 quiet panic=-1 mitigations=off" \
    -virtfs "local,path=/,mount_tag=machine,$share" -virtfs "local,path=$work/opd,mount_tag=opd,$share" \
    -serial "file:$work/console" -serial stdio </dev/null | sed -u 's/\r$//' | tee "$work/results" || true

  # QEMU's status says nothing of the guest's, so only the guest's last line counts.
  [[ $(tail -n 1 "$work/results") == "All "*" $2 checks passed." ]] && return
  echo "The $2 test failed. The guest's console:" >&2
  tail -n 60 "$work/console" >&2
  return 1
}

boot=$("$qemu/build-boot" "$cache" "$work")
copy_project "$work/opd"
