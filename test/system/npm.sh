#!/bin/bash
# Installs HEAD with `npm install -g` from a tarball and from a git URL, then builds and tests it on Node 24.
# Arguments choose among those: tarball, git, node24.
set -uo pipefail
cd "$(dirname "$0")/../.." || exit
. test/system/npm/checks.sh
(($# > 0)) || set -- tarball git node24

cache=${TMPDIR:-/var/tmp}/opd-system-tests
mkdir -p "$cache"
scratch=$(mktemp -d "$cache/npm.XXXXXX") || exit
export scratch
trap 'rm -rf "$scratch"' EXIT

# SQLite takes minutes to compile, and every install compiles it.
export CC="ccache cc" CXX="ccache c++" CCACHE_DIR=$cache/ccache CCACHE_BASEDIR=$scratch CCACHE_NOHASHDIR=1
export npm_config_cache=$cache/npm npm_config_prefer_offline=true npm_config_audit=false npm_config_fund=false
export npm_config_build_from_source=true
# What `npm run` exports would point the installs at the real prefix and this checkout.
unset npm_config_prefix npm_config_global_prefix npm_config_local_prefix
npm_config_nodedir=$(node -p 'path.resolve(process.execPath, "../..")')
export npm_config_nodedir

git clone -q . "$scratch/source" || exit

packs() {
  git clone -q "$scratch/source" "$scratch/packing"
  cd "$scratch/packing"
  npm ci --ignore-scripts
  npm pack --pack-destination "$scratch"
  mkdir "$scratch/unpacked"
  tar -xf "$scratch"/opd-*.tgz -C "$scratch/unpacked"
  cd "$scratch/unpacked/package"
  # msgpackr's addon is the registry's, and optional.
  same "$(find . -type f -not -path '*/@msgpackr-extract/*' -print0 | LC_ALL=C xargs -0 grep -lPaz '\A\x7fELF')" ""
}

installs() { # UMASK SOURCE
  mkdir -p "$prefix"/{bin,lib/node_modules}
  cd "$scratch"
  umask "$1"
  npm install -g --prefix "$prefix" "$2"
  # Neither may be needed afterwards.
  rm -rf "$scratch/packing" "$scratch/unpacked"
  [[ ! -L $package ]]
}

has_commands() {
  same "$(ls "$prefix/bin")" "$(ls "$package/dist/bin")"
  for command in "$prefix"/bin/*; do "$command" --version; done
}

is_native() { for command in op chgrpsh; do same "$(head -c 4 "$prefix/bin/$command")" $'\x7fELF'; done; }

is_roots() {
  same "$(find "$package" ! -uid 0 -o ! -gid 0 -o ! -type l \( -perm /6022 -o ! -perm -444 \))" ""
}

is_complete() { ls "$package"/{systemd/opd.service,dist/client/library.d.ts} && find "$package/dist/man" -name op.1 | grep .; }

is_locked() {
  cd "$package"
  node -e '
    const { packages } = require(process.argv[1]);
    const found = child_process.execSync("npm ls --all --parseable --omit=dev", { encoding: "utf8" }).trim().split("\n").slice(1);
    assert(found.length > 0);
    for (const folder of found) {
      const { version } = JSON.parse(fs.readFileSync(`${folder}/package.json`));
      assert.equal(version, packages[path.relative(".", folder)]?.version, folder);
    }
    for (const tool of Object.keys(packages[""].devDependencies)) assert(!fs.existsSync(`node_modules/${tool}`), tool);
  ' "$scratch/source/package-lock.json"
}

try_install() { # UMASK SOURCE
  local -x prefix=$scratch/$subject
  local -x package=$prefix/lib/node_modules/opd
  check "npm install -g, with umask $1" installs "$@" || return
  # An upgrade from git goes through the same detour as the first install, with a package in the way.
  [[ $subject != git ]] || check "installing again replaces it" installs "$@" || return
  check "every command is on the PATH and starts" has_commands
  check "op and chgrpsh are native programs" is_native
  check "everyone can read the files, and only root can write them" is_roots
  check "the units, types and man pages are there" is_complete
  check "the dependencies are the lock file's, without development tools" is_locked
  tar -c -C "$prefix" . | test/host/enter test/system/npm/on-host.sh "$subject" || failures=$((failures + 1))
}

has_node_24() { same "$(node -v)" "v$NODE_24"; }

builds() {
  git clone -q "$scratch/source" "$scratch/node24"
  cd "$scratch/node24"
  npm ci
  npm run build
  same "$(test/host/enter node -v)" "v$NODE_24"
}

passes() {
  cd "$scratch/node24"
  CI=true NO_COLOR=1 nice test/run --project e2e 2>&1 | tee "$scratch/e2e.log"
}

try_node_24() {
  local node_24
  node_24=$(systemd/debian/pinned-node "$cache") || exit
  local -x NODE_24=${node_24##*-} PATH=$node_24/bin:$PATH npm_config_nodedir=$node_24
  check "Node is $NODE_24" has_node_24 &&
    check "npm ci and npm run build" builds &&
    check "the end-to-end tests pass" passes &&
    grep -E '^ *(Test Files|Tests) ' "$scratch/e2e.log"
}

for subject; do
  case $subject in
    tarball) check "npm pack holds nothing compiled here" packs && try_install 002 "$scratch"/opd-*.tgz ;;
    git) try_install 077 "git+file://$scratch/source" ;;
    node24) try_node_24 ;;
    *) echo "usage: test/system/npm.sh [tarball|git|node24]..." >&2; exit 2 ;;
  esac
done
((failures == 0))
