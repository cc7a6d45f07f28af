# Sourced by the tests that boot a container. It copies the Debian in $base to $root, with the script $checks as
# /test/checks and the package $deb, or a fresh one, as /test/first.deb, and removes it all at exit.
work=$(mktemp -d "${base%/*}/systemd-run.XXXXXX")
cgroups=()
container=

clean_up() {
  if [[ $container ]]; then kill "$container" 2>/dev/null && wait "$container" || true; fi
  for cgroup in "${cgroups[@]}"; do find "$cgroup" -depth -type d -delete || true; done
  rm -rf --one-file-system "$work"
}
trap clean_up EXIT

# systemd fills the cgroup that it starts in, so it gets one that can be removed afterwards.
while read -r type options folder; do
  case $type,$options in
    cgroup2,*) own=$(sed -n 's/^0:://p' /proc/self/cgroup) ;;
    *name=systemd*) own=$(sed -n 's/^.*:name=systemd://p' /proc/self/cgroup) ;;
    *) continue ;;
  esac
  # One name for all, because nspawn copies its path from one hierarchy to the other.
  cgroups+=("$folder${own%/}/opd-test.${work##*.}")
  mkdir -m 755 "${cgroups[-1]}"
done < <(findmnt -rn -t cgroup,cgroup2 -o FSTYPE,OPTIONS,TARGET)

root=$work/root
cp -a "$base" "$root"
install -D "$checks" "$root/test/checks"
cp test/system/checking.sh "$root/test/"
[[ ${deb:-} ]] || deb=$(test/system/package "$work")
cp "$deb" "$root/test/first.deb"
echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/test"

cat >"$root/etc/systemd/system/checks.service" <<'UNIT'
[Unit]
Requires=multi-user.target
After=multi-user.target
SuccessAction=exit-force
FailureAction=exit-force

[Service]
Type=oneshot
ExecStart=/test/checks with_systemd
StandardOutput=append:/test/output
TimeoutStartSec=600
UNIT

# Runs one part and shows its lines as they come. The fresh /run keeps nspawn's files off the machine.
in_container() {
  : >"$root/test/output"
  rm -f "$root/test/passed"
  (
    for cgroup in "${cgroups[@]}"; do echo "$BASHPID" >"$cgroup/cgroup.procs"; done
    exec unshare --mount sh -c 'mount -t tmpfs tmpfs /run && exec "$@"' - \
      systemd-nspawn --quiet --directory="$root" --machine=opd-test --private-network --register=no --keep-unit \
      --link-journal=no --console=read-only "$@"
  ) >"$work/console" 2>&1 &
  container=$!
  tail -n +1 -f --pid="$container" "$root/test/output"
  wait "$container" || true
  container=
  [[ -s $root/test/output ]] || tail -n 30 "$work/console" >&2
  [[ -e $root/test/passed ]]
}
